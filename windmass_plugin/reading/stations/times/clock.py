"""A table's times, turned into UTC."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ....core.choices import DateOrder
from ....core.errors import InputError
from ....core.progress import Progress
from .dates import date_order, fixed_zone, parse_time, refuse_rounded, spelt_out

_LOCAL = ("", "LST", "LT", "LOCAL")


def zone_named(name: str) -> tzinfo:
    """Return the time zone of a name such as "Europe/Berlin" or "UTC-7"."""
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


def standard_time(zone: tzinfo, year: int) -> tzinfo:
    """Return a zone as it would be in that year without daylight saving."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return timezone(min(offset or timedelta() for offset in offsets))


def to_utc(
    texts: Sequence[str],
    series: Sequence[Hashable],
    zone: tzinfo | None,
    order: DateOrder,
    progress: Progress,
) -> list[datetime | str]:
    """Return each text's UTC time, or why it has none. `series` identifies each text's sensor."""
    distinct = list(dict.fromkeys(texts))
    refuse_rounded(distinct[:9])
    spelt = spelt_out(distinct)
    order = date_order(spelt.values() or distinct, order)
    candidates: dict[str, tuple[datetime, datetime] | str] = {}
    assumed = False
    for block in progress.blocks(len(distinct)):
        progress.advance(block.start / len(distinct))
        for text in distinct[block]:
            time, label = parse_time(spelt.get(text, text), order)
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
        progress.warn_once(
            "The times have no time zone, and are taken as UTC. If they are local, set "
            "TIME_ZONE, such as Europe/Berlin, or UTC+1 for a logger that ignores daylight saving."
        )
    found = [candidates[text] for text in texts]
    times = [each if isinstance(each, str) else each[0] for each in found]
    _settle_repeated_hours(found, series, times, progress)
    return times


def _candidates(time: datetime, zone: tzinfo, label: str) -> tuple[datetime, datetime] | str:
    """The earlier and the later UTC time that a clock reading could be."""
    local = [time] * 2 if time.tzinfo else [time.replace(tzinfo=zone, fold=fold) for fold in (0, 1)]
    if label.upper() not in _LOCAL:
        local = [each for each in local if each.tzname() == label.upper()]
        if not local:
            raise InputError(
                f"The time {time} is marked {label}, which TIME_ZONE is not in then. Set the zone "
                "that the file uses, such as America/Denver, or America/Phoenix for MST all year."
            )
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


def utc_seconds(
    time: object, name: str, zone: str | None = None, order: DateOrder = DateOrder.DETECT
) -> float:
    """Return the seconds since 1970 of one time that a user gave as the parameter `name`."""
    found = to_utc([str(time)], [0], zone_named(zone or "UTC"), order, Progress())[0]
    if isinstance(found, str):
        raise InputError(f"{name} is {found}: '{time}'. Write it as in 2010-07-01 12:00.")
    return found.timestamp()
