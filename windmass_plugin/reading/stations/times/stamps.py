"""Reading many times at once, by reading each date and each time of day only once."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from functools import lru_cache

import numpy as np

from ....core.choices import DateOrder
from ..coded import Coded
from .dates import parse_time

_DATE = re.compile(r"\d{1,4}[./-]\d\d?[./-]\d{1,4}", re.ASCII)
_CLOCK = re.compile(
    r"[ T]\d\d?:\d\d(:\d\d(\.\d+)?)?( ?[AP]M)?( ?(Z|UTC|[+-]\d\d(:?\d\d)?))?", re.ASCII
)
_EPOCH = datetime(1970, 1, 1)


def plain_seconds(
    texts: Sequence[str], order: DateOrder, zone: tzinfo
) -> tuple[np.ndarray, np.ndarray]:
    """Return each text's seconds since 1970, and a mask of those that `zone` was needed for.

    The seconds are NaN unless it is a date in numbers and a clock time, with nothing to settle.
    """
    rests = [text.lstrip("0123456789./-") for text in texts]
    dates, clocks = Coded.of(map(str.removesuffix, texts, rests)), Coded.of(rests)
    days = dates.map(lambda text: _midnight(text, order))
    since_midnight, is_local = np.array(list(map(_clock, clocks.values)))[clocks.codes].T
    seconds, local = days.array() + since_midnight, is_local > 0
    if local.any():
        seconds[local] -= days.map(lambda day: _steady_offset(day, zone)).array()[local]
    return seconds, local & np.isfinite(seconds)


@lru_cache(maxsize=16_384)
def _midnight(text: str, order: DateOrder) -> float:
    day = parse_time(f"{text} 0:00", order)[0] if _DATE.fullmatch(text) else None
    return (day - _EPOCH).total_seconds() if day and 1000 < day.year < 9000 else math.nan


def _clock(text: str) -> tuple[float, bool]:
    """Return the seconds after the date's midnight in UTC, and whether the text has no offset."""
    time, label = None, ""
    if _CLOCK.fullmatch(text):
        time, label = parse_time(f"1970-01-01{text}", DateOrder.DETECT)
    if time is None or label:
        return math.nan, False
    return time.replace(tzinfo=time.tzinfo or timezone.utc).timestamp(), time.tzinfo is None


def _steady_offset(midnight: float, zone: tzinfo) -> float:
    """Return a zone's seconds ahead of UTC on a day; NaN if its clocks change about then."""
    if math.isnan(midnight):
        return math.nan
    day = _EPOCH + timedelta(seconds=midnight)
    around = (0,) if isinstance(zone, timezone) else (-1, 0, 1, 2)
    first, *others = (zone.utcoffset(day + timedelta(days)) for days in around)
    is_steady = first is not None and all(each == first for each in others)
    return first.total_seconds() if first is not None and is_steady else math.nan
