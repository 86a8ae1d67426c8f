"""Progress, log lines and cancellation, all through the caller's one callback."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Callable, NamedTuple, Optional

from .errors import CancelledError

# Small enough for a block's temporaries to stay in cache, and for Cancel to answer at once.
BLOCK_COLUMNS = 8192


class Report(NamedTuple):
    """What the callback receives. `message` is empty if only `fraction` (0 to 1) changed."""

    fraction: float
    message: str = ""
    is_warning: bool = False


Callback = Callable[[Report], Optional[bool]]


def listed(names: Iterable[str], most: int = 10) -> str:
    """Join names with commas for a message, and only count those beyond the first `most`."""
    names = list(names)
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


class Progress:
    """One stretch of the progress bar. Every call raises if the callback returns True."""

    def __init__(self, callback: Callback | None = None) -> None:
        self._callback = callback
        self._root = self
        self._start, self._span = 0.0, 1.0
        self._reached = 0.0
        self.warnings: list[str] = []

    @classmethod
    def of(cls, callback: Callback | Progress | None) -> Progress:
        """Wrap a callback. A `Progress` is returned as it is, with its warnings so far."""
        return callback if isinstance(callback, Progress) else cls(callback)

    def part(self, start: float, end: float) -> Progress:
        """Return the stretch between two fractions of this one."""
        part = Progress()
        part._root, part.warnings = self._root, self.warnings
        part._start = self._start + start * self._span
        part._span = (end - start) * self._span
        return part

    def muted(self) -> Progress:
        """Return a progress that reports nothing, but still raises on Cancel."""
        return Progress(lambda _: self.check())

    def advance(self, fraction: float) -> None:
        """Move the bar to `fraction` of this stretch; it never moves back."""
        position = self._start + min(fraction, 1.0) * self._span
        self._root._reached = max(self._root._reached, position)
        self.check()

    def check(self) -> None:
        """Raise `CancelledError` if the user has cancelled."""
        self._send("", False)

    def log(self, message: str) -> None:
        self._send(message, False)

    def warn(self, message: str) -> None:
        """Report a warning, and keep it in `warnings`."""
        self.warnings.append(message)
        self._send(message, True)

    def warn_once(self, message: str) -> None:
        """Report a warning, unless this run has already given the same one."""
        if message not in self.warnings:
            self.warn(message)

    def blocks(self, count: int, size: int = BLOCK_COLUMNS) -> Iterator[slice]:
        """Yield slices that cover `range(count)`, with a chance to cancel before each."""
        for start in range(0, count, size):
            self.check()
            yield slice(start, min(start + size, count))

    def _send(self, message: str, is_warning: bool) -> None:
        root = self._root
        if root._callback is not None and root._callback(
            Report(root._reached, message, is_warning)
        ):
            raise CancelledError("Cancelled.")
