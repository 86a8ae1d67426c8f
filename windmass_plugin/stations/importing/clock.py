"""A table's times, turned into UTC."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import datetime, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ...errors import InputError
from ...progress import Progress
from ..columns import find_column
from ..sensors import Cells
from ..units import words
from ..values import number, text_of
from .dates import fixed_zone, is_day_first, parse_time
from .options import DateOrder

_PARTS = ("year|yr|yyyy|yy", "month|mon|mo", "day|dy", "hour|hr|hh", "minute|min|mn")


class TimeColumns:
    """One column, a date and a time, or a column for each of year, month, day, hour and minute."""

    def __init__(self, names: Sequence[str], chosen: str | None) -> None:
        time, date = find_column("time", chosen, names), find_column("date", None, names)
        parts = [
            next((n for n in names if re.fullmatch(spelt, words(n))), None) for spelt in _PARTS
        ]
        self._parts = [part for part in parts if part] if all(parts[:3]) else []
        self._time = time or (parts[3] if date and not parts[4] else None)
        self._date, self._hour_and_minute = date, parts[3:] if date and all(parts[3:]) else []
        self.names = [name for name in dict.fromkeys((date, self._time)) if name] or self._parts
        self.say_utc = any(re.search(r"\b(utc|gmt)\b", words(name)) for name in self.names)

    def __call__(self, cells: Cells) -> str:
        """The row's time as one text."""
        time = text_of(cells[self._time]) if self._time else ""
        if len(time) > 8 and not re.match(r"\d\d?:", time):
            return time
        parts = [text_of(cells[part]) for part in self._parts]
        clock = [text_of(cells[part]) for part in self._hour_and_minute if part] or parts[3:]
        if not time and clock:
            time = ":".join(part.zfill(2) for part in [*clock, "0"][:2])
        date = text_of(cells[self._date]) if self._date else "-".join(parts[:3])
        if not self._date and parts and len(parts[0]) == 2:
            date = ("20" if parts[0] < "70" else "19") + date
        return f"{date} {_as_clock(time) if date else time}".strip()


def _as_clock(time: str) -> str:
    """From 14, 1430, or a spreadsheet's share of a day."""
    if time.isdigit():
        return f"{time}:00" if len(time) <= 2 else f"{time[:-2]}:{time[-2:]}"
    share = number(time)
    if 0 < share < 1:
        seconds = round(share * 86_400)
        return f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    return time


def zone_named(name: str) -> tzinfo:
    zone: tzinfo | None = fixed_zone(name.strip())
    try:
        return zone or ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        # Windows has no zone database of its own, but QGIS ships dateutil's.
        try:
            from dateutil.zoneinfo import get_zonefile_instance

            zone = get_zonefile_instance().get(name.strip())
        except ImportError:
            zone = None
    if zone is None:
        raise InputError(
            f"The time zone '{name}' is unknown. Give one such as Europe/Berlin or UTC-7."
        )
    return zone


def to_utc(
    texts: Sequence[str],
    series: Sequence[Hashable],
    zone: tzinfo | None,
    order: DateOrder,
    progress: Progress,
) -> list[datetime | str]:
    """Each text's UTC time, or why it has none. `series` says which sensor each is of."""
    distinct = list(dict.fromkeys(texts))
    day_first = is_day_first(distinct, order)
    candidates: dict[str, tuple[datetime, datetime] | str] = {}
    assumed = False
    for block in progress.blocks(len(distinct)):
        progress.advance(block.start / len(distinct))
        for text in distinct[block]:
            time, label = parse_time(text, day_first)
            if label and zone is None:
                raise InputError(
                    f"The zone in '{text}' is not understood. "
                    "Set TIME_ZONE, such as America/Denver."
                )
            assumed |= time is not None and time.tzinfo is None and zone is None
            candidates[text] = (
                _candidates(time, zone or timezone.utc, label) if time else "an unreadable time"
            )
    if assumed:
        progress.warn(
            "The file's times have no time zone, and are taken as UTC. If they are local, set "
            "TIME_ZONE, such as Europe/Berlin, or UTC+1 for a logger that ignores daylight saving."
        )
    found = [candidates[text] for text in texts]
    times = [each if isinstance(each, str) else each[0] for each in found]
    _settle_repeated_hours(found, series, times, progress)
    return times


def _candidates(time: datetime, zone: tzinfo, label: str) -> tuple[datetime, datetime] | str:
    """The earlier and the later UTC time that a clock reading could be."""
    local = [time] * 2 if time.tzinfo else [time.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    local = [each for each in local if each.tzname() == label] or local
    early, late = (each.astimezone(timezone.utc) for each in (local[0], local[-1]))
    if time.tzinfo is None and early.astimezone(zone).replace(tzinfo=None) != time:
        return (
            "a time that daylight saving skips; if the logger ignores it, give a zone such as UTC+1"
        )
    return early, late


def _settle_repeated_hours(
    found: Sequence[tuple[datetime, datetime] | str],
    series: Sequence[Hashable],
    times: list[datetime | str],
    progress: Progress,
) -> None:
    """In the hour that autumn repeats, a sensor's second pass begins where its clock steps back."""
    passes: dict[Hashable, list[tuple[int, datetime, datetime]]] = defaultdict(list)
    for index, each in enumerate(found):
        if not isinstance(each, str) and each[0] != each[1]:
            passes[series[index], each[0].year].append((index, *each))
    stamps = [each[0] for each in found if not isinstance(each, str)] if passes else []
    newest_first = sum(a > b for a, b in zip(stamps, stamps[1:])) > sum(
        a < b for a, b in zip(stamps, stamps[1:])
    )
    undecided = 0
    for readings in passes.values():
        readings = readings[::-1] if newest_first else readings
        steps_back = (k for k in range(1, len(readings)) if readings[k][1] <= readings[k - 1][1])
        second = next(steps_back, math.inf)
        undecided += len(readings) * (second == math.inf)
        for position, (index, _, late) in enumerate(readings):
            if position >= second:
                times[index] = late
    if undecided:
        progress.warn(
            f"{undecided:,} readings are in the hour that the end of daylight saving repeats, but "
            "it stands only once. They are taken as the first, in summer time."
        )
