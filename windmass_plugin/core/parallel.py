"""Running blocks of numpy work on threads. Processes would open new QGIS windows."""

from __future__ import annotations

import itertools
import os
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from typing import Callable, TypeVar

from .errors import CancelledError
from .progress import Progress

# Beyond this the threads mostly wait for the interpreter's lock.
_MAX_THREADS = 4

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


class _Payoff:
    """Pauses threading while the threads do not overlap: on busy cores they only cost time."""

    _SAMPLE_S, _PAUSE_S, _LEAST_OVERLAP = 0.2, 3.0, 1.15

    def __init__(self) -> None:
        self._wall = self._cpu = self._paused_until = 0.0

    def is_expected(self) -> bool:
        return time.monotonic() >= self._paused_until

    @contextmanager
    def measured(self) -> Iterator[None]:
        wall, cpu = time.monotonic(), time.process_time()
        yield
        self._wall += time.monotonic() - wall
        self._cpu += time.process_time() - cpu
        if self._wall > self._SAMPLE_S:
            if self._cpu < self._LEAST_OVERLAP * self._wall:
                self._paused_until = time.monotonic() + self._PAUSE_S
            self._wall = self._cpu = 0.0


class _Nesting(threading.local):
    """Marks a thread that is running shared-out work, which must start no threads itself."""

    is_set = False


_payoff, _nesting = _Payoff(), _Nesting()
# Its threads start on first use, and then wait: a solve shares out work hundreds of times.
_pool = ThreadPoolExecutor(_MAX_THREADS - 1, "WindMass")


def for_each(
    items: Iterable[_Item],
    work: Callable[[_Item], None],
    progress: Progress,
    at_once: int | None = None,
) -> None:
    """Call `work` on every item, in any order. Only the calling thread touches `progress`.

    Give `at_once` for items that take seconds each: it limits how many run at the same time.
    """
    waiting = deque(items)

    def drain(check: Callable[[], None], is_shared: bool = True) -> None:
        was_nested, _nesting.is_set = _nesting.is_set, _nesting.is_set or is_shared
        try:
            while True:
                check()
                try:
                    item = waiting.popleft()
                except IndexError:
                    return
                work(item)
        finally:
            waiting.clear()
            _nesting.is_set = was_nested

    most = min(at_once, len(waiting)) if at_once else (len(waiting) + 1) // 2
    helpers = min(_cores(), _MAX_THREADS, most) - 1
    if helpers < 1 or _nesting.is_set or not (at_once or _payoff.is_expected()):
        drain(progress.check, is_shared=False)
        return
    with _payoff.measured():
        futures = [_pool.submit(drain, lambda: None) for _ in range(helpers)]
        try:
            drain(progress.check)
        finally:
            # The pool may be busy with another run.
            started = [future for future in futures if not future.cancel()]
            wait(started)
    for future in started:
        future.result()


def map_each(
    items: Iterable[_Item],
    work: Callable[[_Item], _Result],
    progress: Progress,
    at_once: int | None = None,
) -> list[_Result]:
    """Run `work` like `for_each`, and return its results in the items' order."""
    results: dict[int, _Result] = {}
    for_each(
        enumerate(items), lambda pair: results.update({pair[0]: work(pair[1])}), progress, at_once
    )
    return [results[index] for index in range(len(results))]


def map_each_cancellable(
    items: Iterable[_Item],
    work: Callable[[_Item, Progress], _Result],
    progress: Progress,
    at_once: int | None = None,
) -> list[_Result]:
    """Run long `work` like `map_each`, passing it a silent progress that raises on Cancel."""
    items, caller, stop = list(items), threading.get_ident(), threading.Event()
    done = itertools.count(1)

    def relay(_: object) -> bool:
        if threading.get_ident() == caller:
            progress.check()
        return stop.is_set()

    def one(item: _Item) -> _Result:
        try:
            result = work(item, Progress(relay))
            share = next(done) / len(items)
            if threading.get_ident() == caller:
                progress.advance(share)
        except CancelledError:
            stop.set()
            raise
        return result

    return map_each(items, one, progress, at_once)


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
