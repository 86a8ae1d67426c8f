"""Giving a file's readings their times in UTC, by the zone that the file or the user states."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import timedelta, timezone, tzinfo
from functools import cache

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..stations.coded import Coded, alike, members
from ..stations.tally import SkippedRows
from ..stations.times.clock import standard_time, zone_named
from ..stations.times.columns import with_clock_times
from ..stations.times.dates import refuse_rounded
from ..stations.times.utc import to_utc
from .imported import ReadingColumns
from .options import ImportOptions, Position
from .places import longitude_of
from .schema import Schema

# A time of day, a spreadsheet's day with a fraction, or a Unix time.
_HAS_CLOCK = re.compile(r":|^\d{5}[.,]\d*[1-9]|^\d{9,10}$")


def timed(
    readings: ReadingColumns,
    texts: Coded,
    schema: Schema,
    options: ImportOptions,
    left_out: SkippedRows,
    progress: Progress,
) -> ReadingColumns:
    """Return the readings whose time `texts` can be read, and count the others in `left_out`."""
    if not any(texts.values):
        return readings
    texts, layout = with_clock_times(texts), schema.layout
    series, first = readings.shared("name", "height").codes, texts.only(slice(99)).tolist()
    has_clock = (
        schema.columns_of_time.has_clock
        if schema.columns_of_time
        else any(map(_HAS_CLOCK.search, first))
    )
    if not has_clock:
        refuse_rounded(first[:9])
    if not has_clock and len(alike(series, texts.codes)[1]) < 0.6 * len(texts):
        raise InputError(
            "The file has several readings a day, but no time of day is recognised. Name its "
            "column as TIME_FIELD."
        )
    zone = _stated_zone(schema, options, has_clock, progress)
    zones = Coded.constant(zone, len(readings))
    if layout and layout.is_standard_time and has_clock:
        zones = _in_standard_time(readings, texts, zone, progress)
    order, seconds = (layout and layout.date_order) or options.date_order, np.empty(len(readings))
    for own, rows in zip(zones.values, members(zones.codes)):
        own_texts = texts if len(rows) == len(texts) else texts.only(rows)
        seconds[rows], faults = to_utc(own_texts, series[rows], own, order, progress)
        for k, fault in faults.items():
            left_out.add(fault, f"'{own_texts.at(k)}' in line {readings.lines[rows[k]]}")
    return replace(readings, seconds=seconds).only(np.isfinite(seconds))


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
    readings: ReadingColumns, texts: Coded, zone: tzinfo | None, progress: Progress
) -> Coded:
    """Return each reading's zone. Without a given one, it is that of its station's longitude."""

    @cache
    def by_longitude(position: Position) -> tzinfo | None:
        hours = longitude_of(position) / 15
        return timezone(timedelta(hours=round(hours))) if math.isfinite(hours) else None

    @cache
    def in_year(year: str) -> tzinfo | None:
        return zone and standard_time(zone, int(year) if re.fullmatch(r"[12]\d{3}", year) else 2020)

    if zone:
        return texts.map(lambda text: in_year(text[:4])).merged()
    zones = readings.origins.map(lambda origin: by_longitude(origin.position)).merged()
    if not all(re.search(r"[+-]\d\d:\d\d$", text) for text in texts.values):
        progress.warn_once(
            "The times are local standard time, taken from the longitude as "
            f"{listed(map(str, zones.values))}. "
            "Set TIME_ZONE if the station's zone is another."
        )
    return zones
