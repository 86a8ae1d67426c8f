"""The readings in one file's table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime
from itertools import chain, islice
from pathlib import Path

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..stations.station import fault_of, radius_of
from ..stations.tally import SkippedRows
from ..stations.times.clock import to_utc
from ..stations.times.columns import with_clock_times
from ..stations.units import words
from ..stations.values import VARIABLE, text_of
from .channels import Channel
from .files import line_count
from .header import read_table
from .options import MAX_READINGS, ImportOptions, Position
from .schema import Schema

_ASSUMED_HEIGHT_M = 10.0
_SUMMARY = re.compile(r"(grand )?totals?:?|sum(me)?:?|mean:?|average:?", re.IGNORECASE)
_SAMPLE_ROWS = 20
# Beyond this share, and 1 m/s, one of two anemometers is in the mast's wake, iced or dead.
_AGREEMENT = 0.2
_NOWHERE = Position(complex(math.nan), None)


@dataclass
class Reading:
    """One sensor's wind at one time, in metres, m/s, degrees and UTC.

    `direction` is None in a variable wind, and in a calm for which the file gives none.
    """

    __slots__ = (
        "direction",
        "extras",
        "height",
        "line",
        "name",
        "position",
        "radius",
        "speed",
        "time",
    )
    line: int
    name: str
    position: Position
    height: float
    speed: float
    direction: float | None
    radius: float | None
    time: datetime | None
    extras: Mapping[str, object]  # what else its row says, by the imported layer's field names


class FileReader:
    """Reads one file's rows into readings, and counts the unusable ones in `left_out`."""

    def __init__(
        self, path: Path, options: ImportOptions, left_out: SkippedRows, progress: Progress
    ) -> None:
        self._path, self._options = path, options
        self._left_out, self._progress = left_out, progress
        table = read_table(path, options, progress.part(0, 0.7))
        first = list(islice(table.rows, _SAMPLE_ROWS))
        self._rows = chain(first, table.rows)
        sample = {n: next((row[n] for _, row in first if row[n].strip()), "") for n in table.names}
        self._schema = Schema(path, table, sample, options, progress)
        self._by_words = {words(name): position for name, position in options.positions.items()}
        self._without_height: dict[str, None] = {}
        self._disagreements = 0

    def read(self, most: int) -> list[Reading]:
        """Return the usable readings, or refuse a file that could hold more than `most`."""
        sensors = len({(channel.station, channel.height) for channel in self._schema.channels})
        if sensors * line_count(self._path) > most:
            raise InputError(
                f"There are over {MAX_READINGS:,} readings. Split the file by year or by station."
            )
        readings, times = [], []
        for line, cells in self._rows:
            labels = next(iter(cells.values())), cells.get(self._schema.name or "", "")
            if any(_SUMMARY.fullmatch(label.strip()) for label in labels):
                self._left_out.add("totals or means", f"line {line}")
                continue
            time = self._schema.time(cells) if self._schema.time.names else ""
            for reading in self._in_row(line, cells):
                readings.append(reading)
                times.append(time)
            if line % 1000 == 0:
                self._progress.check()
        if self._without_height:
            self._progress.warn(
                f"No height is given for {listed(self._without_height)}; {_ASSUMED_HEIGHT_M:g} m "
                "is assumed. Set HEIGHT if that is wrong."
            )
        if self._disagreements:
            self._progress.warn(
                f"In {self._disagreements:,} readings, anemometers at one height disagree. "
                "The faster is taken."
            )
        self._check_one_mast(readings)
        return self._timed(readings, with_clock_times(times)) if any(times) else readings

    def _in_row(self, line: int, cells: dict[str, str]) -> Iterator[Reading]:
        at_height: dict[tuple[str, float], list[Reading]] = {}
        own_place = self._schema.place(cells)
        row_name = self._name_in(cells, own_place)
        for channel in self._schema.channels:
            reading = self._of_channel(channel, channel.station or row_name, own_place, line, cells)
            if reading:
                at_height.setdefault((reading.name, reading.height), []).append(reading)
        # Masts carry two anemometers at a height.
        for readings in at_height.values():
            speeds = [reading.speed for reading in readings]
            agree = max(speeds) - min(speeds) <= max(1, _AGREEMENT * max(speeds))
            self._disagreements += not agree
            readings[0].speed = sum(speeds) / len(speeds) if agree else max(speeds)
            yield readings[0]

    def _of_channel(
        self,
        channel: Channel,
        name: str,
        own_place: Position | None,
        line: int,
        cells: dict[str, str],
    ) -> Reading | None:
        schema = self._schema
        known = self._options.positions.get(name.casefold()) or self._by_words.get(words(name))
        position = own_place or known or schema.location or _NOWHERE
        if channel.height is None and cells.get(schema.height.column or "", "").strip():
            height: float | None = schema.height(cells)
        else:
            height = channel.height or (known.height if known else None) or self._options.height
        if height is None:
            self._without_height[name], height = None, _ASSUMED_HEIGHT_M
        speed, direction = channel.read(cells)
        needs_direction = bool(speed) and direction != VARIABLE
        fault = fault_of(position.place, speed, direction if needs_direction else 0, height)
        if fault:
            self._left_out.add(fault, f"line {line}")
            return None
        steady = direction if 0 <= direction <= 360 else None
        return Reading(
            line,
            name,
            position,
            height,
            speed,
            steady,
            radius_of(schema.radius(cells)),
            None,
            schema.extras(cells),
        )

    def _name_in(self, cells: dict[str, str], own_place: Position | None) -> str:
        name = text_of(cells.get(self._schema.name or ""))
        if not name and own_place:
            # Rows that bring their own place are different stations, even without names.
            return f"{own_place.place.real:.7g} {own_place.place.imag:.7g}"
        return name or self._schema.site

    def _check_one_mast(self, readings: list[Reading]) -> None:
        names = {
            reading.name: None for reading in readings if reading.position is self._schema.location
        }
        if len(names) > 1:
            raise InputError(
                f"'{self._path.name}' holds several stations ({listed(names)}), but there is only "
                "one position. Give POSITIONS, a table of their names and places."
            )

    def _timed(self, readings: list[Reading], texts: list[str]) -> list[Reading]:
        series = [(reading.name, reading.height) for reading in readings]
        if not self._schema.time.has_clock and len(set(zip(series, texts))) < 0.6 * len(texts):
            raise InputError(
                f"'{self._path.name}' has several readings a day, but no time of day is "
                "recognised. Name its column as TIME_FIELD."
            )
        times = to_utc(
            texts, series, self._schema.zone, self._options.date_order, self._progress.part(0.7, 1)
        )
        for reading, time, text in zip(readings, times, texts):
            if isinstance(time, str):
                self._left_out.add(time, f"'{text}' in line {reading.line}")
            else:
                reading.time = time
        return [reading for reading in readings if reading.time]
