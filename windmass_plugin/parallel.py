"""Running blocks of numpy work on threads. Processes would open new QGIS windows."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Callable, TypeVar

from .progress import Progress

# Beyond this the threads mostly wait for the interpreter's lock.
_MAX_THREADS = 4

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")


def for_each(items: Iterable[_Item], work: Callable[[_Item], None], progress: Progress) -> None:
    """Call `work` on every item, in any order. Only the calling thread touches `progress`."""
    waiting = deque(items)

    def drain(check: Callable[[], None]) -> None:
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

    helpers = min(_cores(), _MAX_THREADS, len(waiting) // 2) - 1
    if helpers < 1:
        drain(progress.check)
        return
    with ThreadPoolExecutor(helpers) as pool:
        futures = [pool.submit(drain, lambda: None) for _ in range(helpers)]
        drain(progress.check)
    for future in futures:
        future.result()


def map_each(
    items: Iterable[_Item], work: Callable[[_Item], _Result], progress: Progress
) -> list[_Result]:
    """`for_each`, with the results in the items' order."""
    results: dict[int, _Result] = {}
    for_each(enumerate(items), lambda pair: results.update({pair[0]: work(pair[1])}), progress)
    return [results[index] for index in range(len(results))]


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
