"""Giving a file's readings their times in UTC, by the zone that the file or the user states."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import timedelta, timezone, tzinfo
from functools import cache

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..stations.tally import SkippedRows
from ..stations.times.clock import standard_time, to_utc, zone_named
from ..stations.times.columns import with_clock_times
from ..stations.times.dates import refuse_rounded
from .options import ImportOptions, Position
from .places import longitude_of
from .readings import Reading
from .schema import Schema

# A time of day, a spreadsheet's day with a fraction, or a Unix time.
_HAS_CLOCK = re.compile(r":|^\d{5}[.,]\d*[1-9]|^\d{9,10}$")


def timed(
    readings: list[Reading],
    texts: list[str],
    schema: Schema,
    options: ImportOptions,
    left_out: SkippedRows,
    progress: Progress,
) -> list[Reading]:
    """Return the readings whose time `texts` can be read, and count the others in `left_out`."""
    if not any(texts):
        return readings
    texts, layout = with_clock_times(texts), schema.layout
    series = [(reading.name, reading.height) for reading in readings]
    has_clock = (
        schema.columns_of_time.has_clock
        if schema.columns_of_time
        else any(map(_HAS_CLOCK.search, texts[:99]))
    )
    if not has_clock:
        refuse_rounded(texts[:9])
    if not has_clock and len(set(zip(series, texts))) < 0.6 * len(texts):
        raise InputError(
            "The file has several readings a day, but no time of day is recognised. Name its "
            "column as TIME_FIELD."
        )
    zone = _stated_zone(schema, options, has_clock, progress)
    groups: dict[tzinfo | None, Sequence[int]] = {zone: range(len(readings))}
    if layout and layout.is_standard_time and has_clock:
        groups = dict(_in_standard_time(readings, texts, zone, progress))
    order = (layout and layout.date_order) or options.date_order
    for own, members in groups.items():
        own_texts = [texts[k] for k in members]
        times = to_utc(own_texts, [series[k] for k in members], own, order, progress)
        for k, time in zip(members, times):
            if isinstance(time, str):
                left_out.add(time, f"'{texts[k]}' in line {readings[k].line}")
            else:
                readings[k].time = time
    return [reading for reading in readings if reading.time]


def _stated_zone(
    schema: Schema, options: ImportOptions, has_clock: bool, progress: Progress
) -> tzinfo | None:
    chosen = zone_named(options.time_zone) if options.time_zone else None
    if not has_clock and (schema.layout or (schema.notes.zone and not chosen)):
        # A day's mean keeps its date.
        return timezone.utc
    own = (
        schema.layout.zone
        if schema.layout
        else schema.columns_of_time and schema.columns_of_time.zone
    )
    if own and chosen:
        progress.log(f"The file's times are in {own}, so TIME_ZONE is not used.")
    if own or chosen or not schema.notes.zone:
        return own or chosen
    progress.log(f"The notes give the time zone as {schema.notes.zone}.")
    return zone_named(schema.notes.zone)


def _in_standard_time(
    readings: Sequence[Reading], texts: Sequence[str], zone: tzinfo | None, progress: Progress
) -> Mapping[tzinfo | None, list[int]]:
    """Group the readings by their zone. Without one, it is that of each station's longitude."""

    @cache
    def by_longitude(position: Position) -> tzinfo | None:
        hours = longitude_of(position) / 15
        return timezone(timedelta(hours=round(hours))) if math.isfinite(hours) else None

    @cache
    def in_year(year: str) -> tzinfo | None:
        return zone and standard_time(zone, int(year) if re.fullmatch(r"[12]\d{3}", year) else 2020)

    groups: dict[tzinfo | None, list[int]] = defaultdict(list)
    for index, (reading, text) in enumerate(zip(readings, texts)):
        groups[in_year(text[:4]) if zone else by_longitude(reading.position)].append(index)
    if not zone and not all(re.search(r"[+-]\d\d:\d\d$", text) for text in texts):
        progress.warn_once(
            "The times are local standard time, taken from the longitude as "
            f"{listed(map(str, groups))}. "
            "Set TIME_ZONE if the station's zone is another."
        )
    return groups
