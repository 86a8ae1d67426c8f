"""The measurement times of the stations of one moment."""

from __future__ import annotations

import time
from collections.abc import Sequence
from datetime import datetime, timedelta, timezone

import numpy as np

from ...core.choices import DateOrder
from ...core.progress import Progress, listed
from ..stations.coded import Coded
from ..stations.sensors import WindReader
from ..stations.station import Station
from ..stations.table import PointTable, wind_pair
from ..stations.times.clock import zone_named
from ..stations.times.columns import TimeColumns, with_clock_times
from ..stations.times.utc import to_utc
from .rows import RecordFields, first_values

_CLOCK_SLACK_S = 900


def measuring_times(
    stations: Sequence[Station], layer: PointTable, fields: RecordFields, progress: Progress
) -> dict[Station, float]:
    """Return when each station measured, in seconds since 1970, if readable and not future."""
    rows = list(layer.rows)
    columns = TimeColumns(layer.names, fields.time, first_values(rows))
    if not columns.names:
        progress.warn("The stations have no time, so the page shows them as undated. Give one.")
        return {}
    progress.log(f"The readings' ages are from {' and '.join(map(repr, columns.names))}.")
    zone = columns.zone or (zone_named(fields.zone) if fields.zone else None)
    texts = with_clock_times(Coded.of(columns(cells) for _, cells in rows))
    times = to_utc(texts, np.arange(len(rows)), zone, fields.date_order, progress.part(0, 0))
    read = WindReader(*wind_pair(layer.names, fields.wind), layer.names, fields.wind, Progress())
    stamps = ((own, k) for k, own in enumerate(times.seconds.tolist()) if k not in times.faults)
    # Names may be missing or repeated. Of rows that are alike, the oldest counts.
    by_reading = {
        (rows[index].place, read(rows[index].cells)[0]): seconds
        for seconds, index in sorted(stamps, reverse=True)
        if seconds < time.time() + _CLOCK_SLACK_S
    }
    found = {s: by_reading.get((complex(s.x, s.y), s.speed)) for s in stations}
    undated = [station.name for station, seconds in found.items() if seconds is None]
    if undated:
        progress.warn(
            f"The time of {listed(undated)} is unreadable or in the future, so the page shows them "
            "as undated. Check TIME_FIELD and TIME_ZONE."
        )
    return {station: seconds for station, seconds in found.items() if seconds is not None}


def time_of_moment(layer: PointTable, progress: Progress) -> str | None:
    """Return the latest time of a layer's stations as text, or None if they have none."""
    rows = list(layer.rows)
    columns = TimeColumns(layer.names, None, first_values(rows))
    texts = with_clock_times(Coded.of(columns(cells) for _, cells in rows if columns.names))
    times = to_utc(
        texts, np.arange(len(texts)), columns.zone, DateOrder.DETECT, progress.part(0, 0)
    )
    if len(times.faults) == len(texts):
        return None
    epoch = datetime(1970, 1, 1, tzinfo=timezone.utc)
    return str(epoch + timedelta(seconds=float(np.nanmax(times.seconds))))
