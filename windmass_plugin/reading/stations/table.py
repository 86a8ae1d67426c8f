"""From the rows of a point layer to stations, saying what was taken and what was left out."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import timedelta, timezone
from itertools import islice
from typing import NamedTuple

from ...core.choices import DateOrder
from ...core.errors import InputError, SeveralTimesError
from ...core.progress import Progress, listed
from .columns import WIND_MODEL, find_column, has_column, height_in, is_time_name
from .sensors import Cells, LengthReader, WindReader
from .station import DUPLICATE, MAX_STATIONS, Station, StationFields, fault_of, radius_of
from .tally import SkippedRows
from .times.dates import parse_time
from .units import words
from .values import text_of

_TIME_PARTS = ("year", "month", "day", "hour", "minute")
_ONE_MOMENT = timedelta(hours=3)


class Row(NamedTuple):
    """One feature of a point layer: its place as x + iy, and its cells by field name."""

    place: complex  # NaN without a geometry
    cells: Cells  # None for a null


class PointTable(NamedTuple):
    """The field names and rows of a point layer or a table. A `crs` of None is the DEM's."""

    names: Sequence[str]
    rows: Iterable[Row]
    size: int = 0  # for the progress bar only
    crs: str | None = None


def stations_in(table: PointTable, fields: StationFields, progress: Progress) -> list[Station]:
    """Return the usable stations of a table that holds one moment."""
    names, rows, _, crs = table
    pair, are_components = wind_pair(names, fields)
    read_wind = WindReader(pair, are_components, names, fields, progress)
    read_height = LengthReader("height", fields.height, fields.height_unit, names, progress)
    read_radius = LengthReader("radius", fields.radius, 0, names, progress)
    name_field = find_column("name", fields.name, names)
    default_height = height_in(pair[0]) or fields.default_height
    taken = [
        read_wind.described,
        read_height.described if read_height.column else f"height {default_height:g} m for all",
        *([read_radius.described] if read_radius.column else []),
        f"name '{name_field}'" if name_field else "named by row",
    ]
    progress.log(f"Station fields: {', '.join(taken)}.")

    stations: dict[tuple[complex, float, float, float], Station] = {}
    left_out, no_height, moments = SkippedRows(), [], _Moments(names)
    for index, (place, cells) in enumerate(_not_too_many(rows), 1):
        name = (text_of(cells[name_field]) if name_field else "") or f"row {index}"
        speed, direction = read_wind(cells)
        height = read_height(cells)
        radius = read_radius(cells)
        direction = direction if speed else 0.0
        is_missing = not (read_height.column and text_of(cells[read_height.column]))
        height = default_height if is_missing else height
        moments.check(name, place, height, cells)
        key = place, height, speed, direction
        fault = fault_of(place, speed, direction, height) or (key in stations and DUPLICATE)
        if fault:
            left_out.add(fault, name)
            continue
        if is_missing and read_height.column:
            no_height.append(name)
        reach = radius_of(radius)
        if text_of(cells.get(WIND_MODEL)):
            raise SeveralTimesError(
                f"{name} is a node of a weather model, and no station on this terrain. Give its "
                "record to 'Wind resource from records', which can also animate single hours."
            )
        stations[key] = Station(name, place.real, place.imag, speed, direction, height, crs, reach)

    if not stations:
        raise InputError(
            f"There is no usable station: {left_out or 'the layer has no features'}. "
            "Check the layer's fields, filter and selection."
        )
    if left_out:
        progress.warn(f"Stations left out: {left_out}.")
    moments.warn_if_apart(progress)
    from .sense import check_stations  # It needs numpy, and QGIS loads this module at its start.

    check_stations(list(stations.values()), read_wind.units, progress)
    if no_height:
        progress.warn(
            f"No height is given for {listed(no_height)}; {default_height:g} m is assumed."
        )
    return list(stations.values())


def wind_pair(names: Sequence[str], fields: StationFields) -> tuple[tuple[str, str], bool]:
    """Return the columns of speed and direction, or of u and v, and True if they are u and v."""
    polar = (
        fields.speed
        or fields.direction
        or (has_column("speed", names) and has_column("direction", names))
    )
    if fields.u or fields.v or (not polar and has_column("u", names) and has_column("v", names)):
        return (_required("u", fields.u, names), _required("v", fields.v, names)), True
    return (
        _required("speed", fields.speed, names),
        _required("direction", fields.direction, names),
    ), False


class _Moments:
    """Checks that the rows are of one moment, since they are mapped as if they were."""

    def __init__(self, names: Sequence[str]) -> None:
        self._columns = [name for name in names if is_time_name(name) or words(name) in _TIME_PARTS]
        self._times: dict[tuple[complex, float], list[str]] = {}

    def check(self, name: str, place: complex, height: float, cells: Cells) -> None:
        time = [text_of(cells[column]) for column in self._columns]
        if self._times.setdefault((place, height), time) != time:
            raise SeveralTimesError(
                f"Station {name} has readings of several times. Filter or pick the rows of one "
                f"moment by '{self._columns[0]}', or use 'Wind resource from records'."
            )

    def warn_if_apart(self, progress: Progress) -> None:
        for column, texts in zip(self._columns, zip(*self._times.values())):
            parsed = (parse_time(text, DateOrder.DAY_FIRST)[0] for text in texts)
            times = [time.replace(tzinfo=time.tzinfo or timezone.utc) for time in parsed if time]
            if times and max(times) - min(times) > _ONE_MOMENT:
                progress.warn(
                    f"The stations' '{column}' runs from {min(times):%Y-%m-%d %H:%M} to "
                    f"{max(times):%Y-%m-%d %H:%M}, but they are mapped as one moment."
                )
                return


def _not_too_many(rows: Iterable[Row]) -> list[Row]:
    first = list(islice(rows, MAX_STATIONS + 1))
    if len(first) > MAX_STATIONS:
        raise SeveralTimesError(
            f"There are more than {MAX_STATIONS:,} station rows. Filter or pick the readings of "
            "one moment, near the area. For a record, use 'Wind resource from records'."
        )
    return first


def _required(quantity: str, chosen: str | None, names: Sequence[str]) -> str:
    column = find_column(quantity, chosen, names)
    if column is None:
        raise InputError(
            f"No field of the stations is named like a wind {quantity}. Choose the {quantity} "
            f"field from: {', '.join(names) or '(the layer has no fields)'}."
        )
    return column
