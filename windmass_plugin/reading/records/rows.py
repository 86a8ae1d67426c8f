"""A record's rows, sorted by sensor into compact columns."""

from __future__ import annotations

import cmath
import math
import re
from array import array
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, islice

from ...core.choices import DateOrder, Stability
from ...core.errors import InputError
from ...core.progress import Progress
from ..importing.options import LONG_TERM_ERROR, MAX_READINGS
from ..stations.columns import WIND_MODEL, find_column, height_in
from ..stations.sensors import Cells, LengthReader, WindReader
from ..stations.station import MAX_STATIONS, StationFields
from ..stations.table import PointTable, Row, wind_pair
from ..stations.times.columns import TimeColumns
from ..stations.values import number, text_of
from ..stations.weather import WeatherReader
from .positions import SensorKey
from .readings import NO_STABILITY

_SAMPLE_ROWS = 200


@dataclass(frozen=True)
class RecordFields:
    """Which fields of a record hold what. `key` joins a table of records to the stations."""

    wind: StationFields = field(default_factory=StationFields)
    time: str | None = None
    stability: str | None = None
    key: str | None = None
    zone: str | None = None
    date_order: DateOrder = DateOrder.DETECT


@dataclass
class SensorColumns:
    """One sensor's raw readings in compact columns, since a record may have millions of rows."""

    times: list[str] = field(default_factory=list)
    speeds: array[float] = field(default_factory=lambda: array("d"))
    directions: array[float] = field(default_factory=lambda: array("d"))
    stabilities: array[int] = field(default_factory=lambda: array("b"))
    weather: array[float] = field(default_factory=lambda: array("f"))  # `WEATHER` for each row
    longterm_errors: array[float] = field(default_factory=lambda: array("d"))
    models: list[str] = field(default_factory=list)  # each weather model that its rows name


class RowReader:
    """Finds a record's fields, and reads its rows."""

    def __init__(
        self, layer: PointTable, is_joined: bool, fields: RecordFields, progress: Progress
    ) -> None:
        names, wind, rows = layer.names, fields.wind, iter(layer.rows)
        sample = list(islice(rows, _SAMPLE_ROWS))
        self._rows: Iterator[Row] = chain(sample, rows)
        self._count = layer.size
        pair, are_components = wind_pair(names, wind)
        self.time = _time_columns(names, fields.time, sample)
        self._wind = WindReader(pair, are_components, names, wind, progress)
        self.units = self._wind.units
        self._named_height = height_in(pair[0])
        self.default_height = self._named_height or wind.default_height

        def own(chosen: str | None) -> str | None:
            """With a join, a field may be the stations' and not the records'."""
            return chosen if not is_joined or chosen in names else None

        self._height = LengthReader("height", own(wind.height), wind.height_unit, names, progress)
        self._radius = LengthReader("radius", own(wind.radius), 0, names, progress)
        self.name = find_column("name", (is_joined and fields.key) or own(wind.name), names)
        self._stability = fields.stability and find_column("stability", fields.stability, names)
        self._weather = WeatherReader(names)
        # A shapefile cuts its fields' names to ten letters.
        self._error = next((n for n in names if n in (LONG_TERM_ERROR, LONG_TERM_ERROR[:10])), None)
        self._model = WIND_MODEL if WIND_MODEL in names else None
        taken = [
            f"time {' and '.join(repr(name) for name in self.time.names)}",
            self._wind.described,
            *(each.described for each in (self._height, self._radius) if each.column),
            *([f"name '{self.name}'"] if self.name else []),
            *([f"stability '{self._stability}'"] if self._stability else []),
            *(f"weather '{name}'" for name in self._weather.columns),
        ]
        progress.log(f"Record fields: {', '.join(taken)}.")
        self.time.warn_of_unused(progress)

    def collect(self, progress: Progress) -> dict[SensorKey, SensorColumns]:
        """Read all rows, and return them grouped by sensor."""
        collected: dict[SensorKey, SensorColumns] = {}
        by_cells: dict[tuple[object, ...], SensorColumns] = {}
        keys = list(
            filter(None, (self.name, self._height.column, self._radius.column, self._model))
        )
        texts: dict[str, str] = {}
        for index, (place, cells) in enumerate(self._rows):
            if index % 1000 == 0:
                progress.advance(index / max(self._count, 1))
                _check_size(index, len(collected))
            key = (None if cmath.isnan(place) else place, *(cells[name] for name in keys))
            if key not in by_cells:
                by_cells[key] = collected.setdefault(
                    self._sensor_key(place, cells), SensorColumns()
                )
                if self._model and text_of(cells[self._model]):
                    by_cells[key].models.append(text_of(cells[self._model]))
            columns, text = by_cells[key], self.time(cells)
            speed, direction = self._wind(cells)
            columns.times.append(texts.setdefault(text, text))
            columns.speeds.append(speed)
            columns.directions.append(direction)
            columns.stabilities.append(
                _stability_of(cells[self._stability]) if self._stability else NO_STABILITY
            )
            if self._weather.columns:
                columns.weather.extend(self._weather(cells))
            if self._error:
                columns.longterm_errors.append(number(cells[self._error]))
        _check_size(0, len(collected))
        return collected

    def _sensor_key(self, place: complex, cells: Cells) -> SensorKey:
        has_height = self._height.column and text_of(cells[self._height.column])
        height, radius = self._height(cells), self._radius(cells)
        return SensorKey(
            text_of(cells[self.name]) if self.name else "",
            place if math.isfinite(abs(place)) else None,
            (math.inf if math.isnan(height) else height) if has_height else self._named_height,
            None if math.isnan(radius) else radius,
        )


def _check_size(rows: int, sensors: int) -> None:
    if rows > MAX_READINGS:
        raise InputError(f"There are over {MAX_READINGS:,} readings. Filter or select fewer.")
    if sensors > MAX_STATIONS:
        raise InputError(
            f"There are over {MAX_STATIONS:,} sensors. Select those near the area, and check that "
            "a station keeps one name, position and height in all its rows."
        )


def first_values(sample: Iterable[Row]) -> Cells:
    """Return the first non-empty value in each column, since the first row may have gaps."""
    first: dict[str, object] = {}
    for _, cells in sample:
        first = {name: cell for name, cell in cells.items() if text_of(cell)} | first
    return first


def _time_columns(names: Sequence[str], chosen: str | None, sample: Iterable[Row]) -> TimeColumns:
    first = first_values(sample)
    if not first:
        raise InputError("There are no readings. Check the layer's filter and selection.")
    columns = TimeColumns(names, chosen, first)
    if not columns.names:
        raise InputError(
            "No field of the readings holds a date and time. Choose TIME_FIELD from: "
            f"{', '.join(names)}. For one moment, use 'Wind field from stations'."
        )
    return columns


def _stability_of(cell: object) -> int:
    """Parse a Pasquill class written as A to F, or 1 to 6. The rare seventh counts as F."""
    text = text_of(cell).upper()
    if re.fullmatch(r"|NA|N/A|NAN|NULL|-+|-9+", text):
        return NO_STABILITY
    match = re.fullmatch(r"([A-G])(?:[-/:].*|[A-G])?|([1-7])(?:\.0)?", text)
    if match is None:
        raise InputError(
            f"The stability '{cell}' is unknown. Give Pasquill classes as A to F, or as 1 to 6."
        )
    return min(ord(match[1]) - ord("A") if match[1] else int(match[2]) - 1, Stability.F)
