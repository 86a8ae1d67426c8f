"""Waiting between requests: to keep to a service's rate limit, and before asking again."""

from __future__ import annotations

import threading
import time
from collections import defaultdict
from email.utils import parsedate_to_datetime

from ...core.progress import Progress
from .transport import CANCEL_CHECK_S

MINUTE_S = 60.0
_NOTABLE_PAUSE_S = 5

# For each address, when its calls of the last minute are sent, and what each counts for.
# The runs of a batch share it.
_calls: dict[str, list[tuple[float, float]]] = defaultdict(list)
_lock = threading.Lock()


def pause(seconds: float, progress: Progress) -> None:
    """Wait, but raise as soon as the user cancels."""
    end = time.monotonic() + seconds
    while (left := end - time.monotonic()) > 0:
        progress.check()
        time.sleep(min(left, CANCEL_CHECK_S))


def keep_pace(address: str, weight: float, most_a_minute: float, progress: Progress) -> None:
    """Wait until a call of this weight keeps every span of a minute within the limit."""
    with _lock:
        now, calls = time.monotonic(), _calls[address]
        start = max([now, *(sent for sent, _ in calls)])
        while calls and weight + sum(counted for _, counted in calls) > most_a_minute:
            start = max(start, calls.pop(0)[0] + MINUTE_S)
        calls.append((start, weight))
    if start - now > _NOTABLE_PAUSE_S:
        progress.log(f"Waiting {start - now:.0f} s, to keep to the service's rate limit.")
    pause(start - now, progress)


def asked_pause(retry_after: str) -> float | None:
    """Return the seconds that a Retry-After header asks for, as a number or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    try:
        return max(parsedate_to_datetime(retry_after).timestamp() - time.time(), 0)
    except (TypeError, ValueError):
        return None
