"""A table's times, turned into UTC."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime, timezone, tzinfo
from typing import NamedTuple, TypeVar

import numpy as np

from ....core.choices import DateOrder
from ....core.errors import InputError
from ....core.progress import Progress
from ..coded import Coded
from .dates import date_order, parse_time, refuse_rounded, spelt_out
from .stamps import plain_seconds

T = TypeVar("T")

_LOCAL = ("", "LST", "LT", "LOCAL")


class UtcTimes(NamedTuple):
    """Each row's seconds since 1970. Where they are NaN, `faults` says why, by row."""

    seconds: np.ndarray
    faults: Mapping[int, str]


def to_utc(
    texts: Coded, series: np.ndarray, zone: tzinfo | None, order: DateOrder, progress: Progress
) -> UtcTimes:
    """Return the time of each row's text. `series` numbers each row's sensor."""
    distinct = texts.values
    refuse_rounded(distinct[:9])
    spelt = spelt_out(distinct)
    order = date_order(spelt.values() or distinct, order)
    early = np.empty(len(distinct))
    # These are by the texts' codes, and only for the few that have one.
    faults: dict[int, str] = {}
    repeated: dict[int, tuple[datetime, datetime]] = {}
    assumed = False
    for block in progress.blocks(len(distinct)):
        progress.advance(block.start / len(distinct))
        own = [spelt.get(text, text) for text in distinct[block]] if spelt else distinct[block]
        early[block], are_local = plain_seconds(own, order, zone or timezone.utc)
        assumed |= bool(are_local.any()) and zone is None
        for code in (block.start + np.flatnonzero(np.isnan(early[block]))).tolist():
            text = distinct[code]
            time, label = parse_time(spelt.get(text, text), order)
            if label and zone is None:
                raise InputError(
                    f"The zone in '{text}' is not understood. "
                    "Set TIME_ZONE, such as America/Denver."
                )
            assumed |= time is not None and time.tzinfo is None and zone is None
            found = _candidates(time, zone or timezone.utc, label) if time else "an unreadable time"
            if isinstance(found, str):
                faults[code] = found
                continue
            early[code] = found[0].timestamp()
            if found[0] != found[1]:
                repeated[code] = found
    if assumed:
        progress.warn_once(
            "The times have no time zone, and are taken as UTC. If they are local, set "
            "TIME_ZONE, such as Europe/Berlin, or UTC+1 for a logger that ignores daylight saving."
        )
    seconds = early[texts.codes]
    if repeated:
        _settle_repeated_hours(_by_row(repeated, texts), series, seconds, progress)
    return UtcTimes(seconds, _by_row(faults, texts))


def _by_row(by_code: Mapping[int, T], texts: Coded) -> dict[int, T]:
    rows = np.flatnonzero(np.isin(texts.codes, list(by_code)))
    return dict(zip(rows.tolist(), map(by_code.__getitem__, texts.codes[rows].tolist())))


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
    repeated: Mapping[int, tuple[datetime, datetime]],
    series: np.ndarray,
    seconds: np.ndarray,
    progress: Progress,
) -> None:
    """In the hour that autumn repeats, a sensor's second pass begins where its clock steps back."""
    passes: dict[tuple[int, int], list[tuple[int, datetime, datetime]]] = defaultdict(list)
    for index, each in repeated.items():
        passes[series[index], each[0].year].append((index, *each))
    newest_first = np.sign(np.diff(seconds[np.isfinite(seconds)])).sum() < 0
    undecided = 0
    for readings in passes.values():
        readings = readings[::-1] if newest_first else readings
        steps_back = (k for k in range(1, len(readings)) if readings[k][1] <= readings[k - 1][1])
        second = next(steps_back, math.inf)
        undecided += len(readings) * (second == math.inf)
        for position, (index, _, late) in enumerate(readings):
            if position >= second:
                seconds[index] = late.timestamp()
    if undecided:
        progress.warn(
            f"{undecided:,} readings are in the hour that the end of daylight saving repeats, but "
            "it stands only once. They are taken as the first, in summer time."
        )
