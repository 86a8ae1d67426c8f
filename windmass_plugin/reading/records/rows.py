"""A record's rows, sorted by sensor into compact columns."""

from __future__ import annotations

import cmath
import math
import re
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, count, islice
from typing import cast

from ...core.choices import DateOrder, Stability
from ...core.errors import InputError
from ...core.progress import Progress
from ..importing.options import LONG_TERM_ERROR, MAX_READINGS
from ..stations.blocks import PLACE, Block
from ..stations.coded import Coded, members
from ..stations.columns import WIND_MODEL, find_column, height_in
from ..stations.point_blocks import blocks_of, rows_of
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


@dataclass(eq=False)
class SensorColumns:
    """One sensor's raw readings in compact columns, since a record may have millions of rows."""

    times: array[int] = field(default_factory=lambda: array("i"))  # indices of `time_texts`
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
        names, wind, blocks = layer.names, fields.wind, blocks_of(layer)
        first = list(islice(blocks, 1))
        sample = [row for each in first for row in rows_of(each.only(each.rows < _SAMPLE_ROWS))]
        self._blocks = chain(first, blocks)
        self._collected: dict[SensorKey, SensorColumns] = {}
        self._by_cells: dict[tuple[object, ...], SensorColumns] = {}
        self.time_texts: dict[str, int] = defaultdict(count().__next__)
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
        done = 0
        for block in self._blocks:
            block.in_order(self._add)
            done += len(block)
            progress.advance(done / max(self._count, 1))
            # The rows are counted in whole thousands.
            _check_size((done - 1) // 1000 * 1000, len(self._collected))
        return self._collected

    def _add(self, block: Block) -> None:
        lengths = *self._height.sources, *self._radius.sources
        sensors = block.each(self._sensor_of, PLACE, self.name, self._model, *lengths)
        texts = self.time.in_block(block).map(self.time_texts.__getitem__)
        speeds, directions = self._wind.in_block(block)
        stabilities = Coded.constant(NO_STABILITY, len(block))
        if column := self._stability:
            stabilities = block.each(lambda cells: _stability_of(cells[column]), column)
        values = {
            "times": texts.array(int),
            "speeds": speeds,
            "directions": directions,
            "stabilities": stabilities.array(int),
        }
        if self._weather.columns:
            values["weather"] = self._weather(block)
        if self._error:
            values["longterm_errors"] = block[self._error].map(number).array()
        sensors = sensors.merged()
        for sensor, rows in zip(sensors.values, members(sensors.codes)):
            for name, own in values.items():
                kept = getattr(sensor, name)
                kept.frombytes(own[rows].astype(kept.typecode).tobytes())

    def _sensor_of(self, cells: Cells) -> SensorColumns:
        place = cast(complex, cells[PLACE])
        names = filter(None, (self.name, self._height.column, self._radius.column, self._model))
        key = (None if cmath.isnan(place) else place, *(cells[name] for name in names))
        if key not in self._by_cells:
            sensor = self._collected.setdefault(self._sensor_key(place, cells), SensorColumns())
            self._by_cells[key] = sensor
            if self._model and text_of(cells[self._model]):
                sensor.models.append(text_of(cells[self._model]))
        return self._by_cells[key]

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
