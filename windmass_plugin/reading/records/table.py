"""Reading a record's table into each sensor's usable readings, in order of UTC."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..stations.coded import Coded
from ..stations.sense import check_directions, check_mean_speed
from ..stations.station import COLLIDING, DUPLICATE, Station, fastest_speed
from ..stations.table import PointTable
from ..stations.times.clock import zone_named
from ..stations.times.columns import with_clock_times
from ..stations.times.utc import to_utc
from ..stations.weather import WEATHER, overcast_value
from .omissions import Omissions
from .positions import joined_stations, stations_at_points
from .readings import Readings, labels_of
from .rows import RecordFields, RowReader, SensorColumns

_MOST_COLLIDING = 0.25


def read_readings(
    stations: PointTable,
    records: PointTable | None,
    fields: RecordFields,
    left_out: Omissions,
    progress: Progress,
) -> list[Readings]:
    """Return each sensor's usable readings, and count the others in `left_out`.

    `stations` has a point for each reading, unless `records` are given to join to it by name.
    """
    reader = RowReader(records or stations, records is not None, fields, progress)
    collected = reader.collect(progress.part(0, 0.7))
    placed: Sequence[Station | str | None]
    if records is None:
        placed = stations_at_points(list(collected), reader.default_height, progress)
    else:
        placed = joined_stations(
            list(collected), stations, fields.wind, reader.name, reader.default_height, progress
        )
    sensors: dict[Station, SensorColumns] = {}
    unlisted = []
    for (key, columns), station in zip(collected.items(), placed):
        if station is None:
            unlisted.append(key.name)
        elif isinstance(station, str):
            left_out.add(station, key.name or "unnamed", len(columns.times))
        elif sensors.setdefault(station, columns) is not columns:
            for name, values in vars(columns).items():
                getattr(sensors[station], name).extend(values)
    if unlisted:
        names = listed(dict.fromkeys(name or "(no name)" for name in unlisted))
        progress.warn(f"The records of {names} are not used: no station has such a name.")
    codes = np.concatenate([np.zeros(0, np.int32), *(each.times for each in sensors.values())])
    texts = with_clock_times(Coded(list(reader.time_texts), codes).only(slice(None)))
    lengths = [len(each.times) for each in sensors.values()]
    owners = np.repeat(np.arange(len(sensors), dtype=np.int32), lengths)
    zone = zone_named(fields.zone) if fields.zone else None
    if reader.time.zone and zone:
        progress.log("The time field's name gives its zone, so TIME_ZONE is not used.")
    zone = reader.time.zone or zone
    times = to_utc(texts, owners, zone, fields.date_order, progress.part(0.7, 0.9))
    faults: list[Counter[str]] = [Counter() for _ in sensors]
    for row, fault in times.faults.items():
        faults[owners[row]][fault] += 1
    readings, parts = [], zip(np.split(times.seconds, np.cumsum(lengths, dtype=int)), faults)
    for (station, columns), label in zip(sensors.items(), labels_of(list(sensors))):
        progress.check()
        seconds, own_faults = next(parts)
        for fault, count in own_faults.items():
            left_out.add(fault, label, count)
        readings.append(usable_readings(station, label, seconds, columns, left_out))
    readings = [each for each in readings if len(each.times)]
    if sum(left_out.by_reason.get(COLLIDING, {}).values()) > _MOST_COLLIDING * len(texts) > 1:
        raise InputError(
            "Many readings of one sensor have the same time but different winds. "
            + (
                "Check that the name and height fields tell the sensors apart."
                if reader.time.has_clock and not all(t.endswith(" 00:00:00") for t in texts.values)
                else "Their time has no time of day; QGIS drops it from some text files. Read the "
                "file with 'Import stations from a file' instead, or choose TIME_FIELD."
            )
        )
    if not readings:
        raise InputError(
            f"There is no usable reading: {'; '.join(left_out.lines()) or 'there are no rows'}. "
            "Check the fields, and the layer's filter and selection."
        )
    for each, label in zip(readings, labels_of([each.station for each in readings])):
        check_directions(label, each.speeds, each.directions, reader.units, progress)
        span, height = np.ptp(each.times), each.station.height
        check_mean_speed(label, each.speeds, span, height, reader.units, progress)
    return readings


def usable_readings(
    station: Station, label: str, seconds: np.ndarray, columns: SensorColumns, left_out: Omissions
) -> Readings:
    """Return a sensor's possible readings in order of time, and count the others in `left_out`."""
    speeds, directions = np.array(columns.speeds), np.array(columns.directions)
    kept = np.isfinite(seconds)
    possible = (speeds >= 0) & (speeds <= fastest_speed(station.height))
    left_out.add("no speed", label, (kept & np.isnan(speeds)).sum())
    left_out.add("an impossible speed", label, (kept & ~possible & ~np.isnan(speeds)).sum())
    directions[~((directions >= 0) & (directions <= 360) & (speeds > 0))] = np.nan
    times = np.nan_to_num(seconds).astype(np.int64)
    stabilities, errors = np.array(columns.stabilities), np.array(columns.longterm_errors)
    # Rows without the mark were added to a long record afterwards, and are not checked yet.
    error = float(errors.max()) if len(errors) and (errors >= 0).all() else None
    weather, model = _weather(columns), next(iter(columns.models), None)
    readings = Readings(station, times, speeds, directions, stabilities, weather, error, model)
    order = np.argsort(times, kind="stable")
    readings = readings.only(order[(kept & possible)[order]])

    repeated = np.diff(readings.times, prepend=readings.times[:1] - 1) == 0
    same = np.diff(readings.speeds, prepend=np.nan) == 0
    left_out.add(DUPLICATE, label, (repeated & same).sum())
    left_out.add(COLLIDING, label, (repeated & ~same).sum())
    return readings.only(~repeated)


def _weather(columns: SensorColumns) -> np.ndarray | None:
    """Return the sensor's (readings, `WEATHER`), with its cloud as a share of the sky."""
    weather = np.array(columns.weather).reshape(-1, len(WEATHER))
    if not np.isfinite(weather).any():
        return None
    cloud = weather[:, 0]
    # A 99 for no value must not make oktas look like per cent.
    overcast = overcast_value(np.nan_to_num(cloud[cloud != 99]).max(initial=0))
    weather[:, 0] = np.where(cloud > 1.2 * overcast, np.nan, np.minimum(cloud / overcast, 1))
    return weather
