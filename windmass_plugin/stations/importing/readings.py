"""The readings in one file's table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, islice
from pathlib import Path

from ...errors import InputError
from ...progress import Progress, listed
from ...terrain.crs import spatial_reference
from ..columns import find_column, wind_column
from ..sensors import LengthReader
from ..station import fault_of
from ..tally import Tally
from ..units import words
from ..values import VARIABLE, text_of
from .channels import find_channels
from .clock import to_utc, zone_named
from .files import line_count
from .header import Table, read_table
from .options import MAX_READINGS, ImportOptions, Position
from .places import PlaceReader, place_in_notes
from .time_columns import TimeColumns, settled

_ASSUMED_HEIGHT_M = 10.0
_SUMMARY = re.compile(r"(grand )?totals?:?|sum(me)?:?|mean:?|average:?", re.IGNORECASE)
_SAMPLE_ROWS = 20
# Beyond this share, and 1 m/s, one of two anemometers is in the mast's wake, iced or dead.
_AGREEMENT = 0.2
_NAME_NOTES = ("site name", "site description", "station name", "station", "site number")


@dataclass
class Reading:
    """`direction` is None in a variable wind, and in a calm that the file gives none for."""

    __slots__ = ("direction", "height", "line", "name", "position", "radius", "speed", "time")
    line: int
    name: str
    position: Position
    height: float
    speed: float
    direction: float | None
    radius: float | None
    time: datetime | None


class FileReader:
    def __init__(
        self, path: Path, options: ImportOptions, left_out: Tally, progress: Progress
    ) -> None:
        self._path, self._options, self._left_out, self._progress = (
            path,
            options,
            left_out,
            progress,
        )
        self._table: Table = read_table(path, options, progress.part(0, 0.7))
        names, notes, fields = self._table.names, self._table.notes, options.fields
        first = list(islice(self._table.rows, _SAMPLE_ROWS))
        self._rows = chain(first, self._table.rows)
        sample = {
            name: next((row[name] for _, row in first if row[name].strip()), "") for name in names
        }
        self._channels = find_channels(names, options, progress)
        self._height = LengthReader("height", fields.height, fields.height_unit, names, progress)
        self._radius = LengthReader("radius", fields.radius, 0, names, progress)
        self._name, self._time = (
            find_column("name", fields.name, names),
            TimeColumns(names, options.time_field, sample),
        )
        self._site = next((notes[key] for key in _NAME_NOTES if notes.get(key)), path.stem)
        geographic = bool(options.crs and spatial_reference(options.crs).IsGeographic())
        self._place = PlaceReader(
            names, options.crs, geographic, (options.x_field, options.y_field)
        )
        self._fixed = options.location or place_in_notes(notes)
        self._by_words = {words(name): position for name, position in options.positions.items()}
        zone = options.time_zone or notes.get("time zone")
        self._zone = self._time.zone or (zone_named(zone) if zone else None)
        if len(self._place.columns) < 2 and not self._fixed and not options.positions:
            raise InputError(
                f"'{path.name}' does not say where it was measured: "
                "it has no longitude and latitude, "
                "or x and y. Give LOCATION for one mast, or POSITIONS for several stations."
            )
        self._disagreements = 0
        self._assumed: dict[str, None] = {}
        taken = [
            *(
                c.read.described + (f" at {c.height:g} m" if c.height else "")
                for c in self._channels
            ),
            *(reader.described for reader in (self._height, self._radius) if reader.column),
            *(
                f"{role} '{', '.join(columns)}'"
                for role, columns in (
                    ("name", [self._name] if self._name else []),
                    ("position", self._place.columns),
                    ("time", self._time.names),
                )
                if columns
            ),
        ]
        if any(channel.read.assumes_unit for channel in self._channels) and not any(
            re.search(r"\d\s*[a-z]", text, re.IGNORECASE)
            for name, text in sample.items()
            if wind_column(name)
        ):
            progress.warn(
                f"'{path.name}' names no unit of speed, so m/s is assumed. "
                "Set SPEED_UNIT if that is wrong."
            )
        if self._time.passed_over:
            progress.warn(
                f"No time can be read from {listed(self._time.passed_over)}. "
                "Set TIME_FIELD, or check its form."
            )
        progress.log(f"Columns: {'; '.join(taken)}.")

    def read(self, most: int) -> list[Reading]:
        sensors = len({(channel.station, channel.height) for channel in self._channels})
        if sensors * line_count(self._path) > most:
            raise InputError(
                f"There are over {MAX_READINGS:,} readings. Split the file by year or by station."
            )
        readings, times = [], []
        for line, cells in self._rows:
            if any(
                _SUMMARY.fullmatch(cell.strip())
                for cell in (next(iter(cells.values())), cells.get(self._name or "", ""))
            ):
                self._left_out.add("totals or means", f"line {line}")
                continue
            time = self._time(cells) if self._time.names else ""
            for reading in self._in_row(line, cells):
                readings.append(reading)
                times.append(time)
            if line % 1000 == 0:
                self._progress.check()
        if self._assumed:
            self._progress.warn(
                f"No height is given for {listed(self._assumed)}; "
                f"{_ASSUMED_HEIGHT_M:g} m is assumed. "
                "Set HEIGHT if that is wrong."
            )
        if self._disagreements:
            self._progress.warn(
                f"In {self._disagreements:,} readings, anemometers at one height disagree. "
                "The faster is taken."
            )
        self._check_one_mast(readings)
        return self._timed(readings, settled(times)) if any(times) else readings

    def _in_row(self, line: int, cells: dict[str, str]) -> Iterator[Reading]:
        own_place, own_height, radius = self._place(cells), self._height(cells), self._radius(cells)
        has_height = self._height.column and cells[self._height.column].strip()
        row_name = text_of(cells[self._name]) if self._name else ""
        # Rows that bring their own place are different stations, even without names.
        row_name = row_name or (
            f"{own_place.place.real:.7g} {own_place.place.imag:.7g}" if own_place else self._site
        )
        at_height: dict[tuple[str, float], list[Reading]] = {}
        for channel in self._channels:
            name = channel.station or row_name
            known = self._options.positions.get(name.casefold()) or self._by_words.get(words(name))
            position = own_place or known or self._fixed or Position(complex(math.nan), None)
            height = channel.height or (
                own_height if has_height else (known and known.height) or self._options.height
            )
            speed, direction = channel.read(cells)
            steady = bool(speed) and direction != VARIABLE
            fault = fault_of(
                position.place,
                speed,
                direction if steady else 0,
                _ASSUMED_HEIGHT_M if height is None else height,
            )
            if fault:
                self._left_out.add(fault, f"line {line}")
                continue
            if height is None:
                self._assumed[name], height = None, _ASSUMED_HEIGHT_M
            reach = radius if 0 < radius < math.inf else None
            reading = Reading(
                line,
                name,
                position,
                height,
                speed,
                direction if 0 <= direction <= 360 else None,
                reach,
                None,
            )
            at_height.setdefault((name, height), []).append(reading)
        for first, *others in at_height.values():
            # Masts carry two anemometers at a height.
            speeds = [first.speed, *(other.speed for other in others)]
            agree = max(speeds) - min(speeds) <= max(1, _AGREEMENT * max(speeds))
            self._disagreements += not agree
            first.speed = sum(speeds) / len(speeds) if agree else max(speeds)
            yield first

    def _check_one_mast(self, readings: list[Reading]) -> None:
        names = {reading.name: None for reading in readings if reading.position is self._fixed}
        if len(names) > 1:
            raise InputError(
                f"'{self._path.name}' holds several stations ({listed(names)}), but there is only "
                "one position. Give POSITIONS, a table of their names and places."
            )

    def _timed(self, readings: list[Reading], texts: list[str]) -> list[Reading]:
        series = [(reading.name, reading.height) for reading in readings]
        if not self._time.has_clock and len(set(zip(series, texts))) < 0.6 * len(texts):
            raise InputError(
                f"'{self._path.name}' has several readings a day, but no time of day is "
                "recognised. "
                "Name its column as TIME_FIELD."
            )
        times = to_utc(
            texts, series, self._zone, self._options.date_order, self._progress.part(0.7, 1)
        )
        for reading, time, text in zip(readings, times, texts):
            if isinstance(time, str):
                self._left_out.add(time, f"'{text}' in line {reading.line}")
            else:
                reading.time = time
        return [reading for reading in readings if reading.time]
