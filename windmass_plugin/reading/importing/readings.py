"""The readings in one file's table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime

from ...core.progress import Progress, listed
from ..stations.station import fault_of, radius_of
from ..stations.tally import SkippedRows
from ..stations.units import words
from ..stations.values import number, text_of
from .channel import Channel
from .options import ImportOptions, Position
from .schema import Schema
from .table import TextCells

_ASSUMED_HEIGHT_M = 10.0
_SUMMARY = re.compile(r"(grand )?totals?:?|sum(me)?:?|mean:?|average:?", re.IGNORECASE)
# Beyond this share, and 1 m/s, one of two anemometers is in the mast's wake, iced or dead.
_AGREEMENT = 0.2
_NOWHERE = Position(complex(math.nan), None)


@dataclass
class Reading:
    """One sensor's wind at one time, in metres, m/s, degrees and UTC.

    `direction` is None where the file gives none: in a calm, in a variable wind, or from a dead
    vane.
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
    """Reads one file's rows into readings, and counts the unusable ones in `left_out`.

    `site` is the name of its station if neither its rows nor its notes give one.
    """

    def __init__(
        self,
        schema: Schema,
        site: str,
        options: ImportOptions,
        left_out: SkippedRows,
        progress: Progress,
    ) -> None:
        self._schema, self._site, self._options = schema, site, options
        self._left_out, self._progress = left_out, progress
        self._listed = {_loosely(name): position for name, position in options.positions.items()}
        self._known: dict[tuple[str, str], Position | None] = {}
        self._usual_height = schema.layout.usual_height if schema.layout else _ASSUMED_HEIGHT_M
        self._without_height: dict[str, None] = {}
        self._disagreements = 0

    def read(self) -> tuple[list[Reading], list[str]]:
        """Return the usable readings without their times, and each one's time as text."""
        readings, times, schema = [], [], self._schema
        for line, cells in schema.rows:
            labels = next(iter(cells.values())), cells.get(schema.name or "", "")
            if any(_SUMMARY.fullmatch(label.strip()) for label in labels):
                self._left_out.add("totals or means", f"line {line}")
                continue
            time = schema.time(cells) if schema.time else ""
            for reading in self._in_row(line, cells):
                readings.append(reading)
                times.append(time)
            if line % 1000 == 0:
                self._progress.check()
        if self._without_height:
            self._progress.warn_once(
                f"No height is given for {listed(self._without_height)}; "
                f"{self._usual_height:.3g} m "
                "is assumed. Set HEIGHT if that is wrong."
            )
        if self._disagreements:
            self._progress.warn(
                f"In {self._disagreements:,} readings, anemometers at one height disagree. "
                "The faster is taken."
            )
        return readings, times

    def _in_row(self, line: int, cells: TextCells) -> Iterator[Reading]:
        at_height: dict[tuple[str, float], list[Reading]] = {}
        own_place = self._schema.place(cells)
        row_name = self._name_in(cells, own_place)
        channels = self._schema.channels
        if self._schema.layout and len(channels) > 1:
            # A service's file has columns for sensors that most of its stations lack.
            channels = [each for each in channels if cells[each.read.speed].strip()] or channels[:1]
        for channel in channels:
            reading = self._of_channel(channel, channel.station or row_name, own_place, line, cells)
            if reading:
                at_height.setdefault((reading.name, reading.height), []).append(reading)
        # Masts carry two anemometers at a height.
        for first, *others in at_height.values():
            if others:
                speeds = [reading.speed for reading in (first, *others)]
                agree = max(speeds) - min(speeds) <= max(1, _AGREEMENT * max(speeds))
                self._disagreements += not agree
                first.speed = sum(speeds) / len(speeds) if agree else max(speeds)
                first.direction = next(
                    (r.direction for r in (first, *others) if r.direction is not None), None
                )
            yield first

    def _of_channel(
        self, channel: Channel, name: str, own_place: Position | None, line: int, cells: TextCells
    ) -> Reading | None:
        schema, layout = self._schema, self._schema.layout
        known = self._listed_as(name, cells.get(layout.code, "") if layout else "")
        position = own_place or known or schema.location or _NOWHERE
        if channel.height is None and cells.get(schema.height.column or "", "").strip():
            height: float | None = schema.height(cells)
        else:
            given = (known.height if known else None) or self._options.height
            height = channel.height or given or schema.notes.height
        if height is None:
            self._without_height[name], height = None, self._usual_height
        speed, direction = channel.read(cells)
        fault = fault_of(position.place, speed, 0, height)
        if layout:
            speed_flag, direction_flag = (cells.get(flag, "").strip() for flag in channel.flags)
            if speed_flag in layout.bad_flags:
                fault = "a speed that the service marks as doubtful"
            says_none = not layout.zero_is_north and number(cells.get(channel.read.direction)) == 0
            if says_none or direction_flag in layout.bad_flags:
                direction = math.nan
        if fault:
            self._left_out.add(fault, f"line {line}")
            return None
        extras = schema.extras(cells)
        return Reading(
            line,
            name,
            position,
            height,
            speed,
            direction if 0 <= direction <= 360 else None,
            radius_of(schema.radius(cells)),
            None,
            {"role": known.role, **extras} if known and known.role else extras,
        )

    def _listed_as(self, name: str, code: str) -> Position | None:
        if (name, code) not in self._known:
            found = (
                self._options.positions.get(key.casefold()) or self._listed.get(_loosely(key))
                for key in (name, code)
                if key
            )
            self._known[name, code] = next(filter(None, found), None)
        return self._known[name, code]

    def _name_in(self, cells: TextCells, own_place: Position | None) -> str:
        name = text_of(cells.get(self._schema.name or ""))
        if not name and own_place:
            # Rows that bring their own place are different stations, even without names.
            return f"{own_place.place.real:.7g} {own_place.place.imag:.7g}"
        return name or self._site


def _loosely(name: str) -> str:
    """Return a name without its case, punctuation and leading zeros."""
    return words(name).lstrip("0")
