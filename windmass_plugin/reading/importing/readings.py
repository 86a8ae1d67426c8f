"""The readings in one file's table."""

from __future__ import annotations

import math
import re
from functools import partial
from operator import itemgetter
from typing import Callable

import numpy as np

from ...core.progress import Progress, listed
from ..stations.blocks import Block
from ..stations.coded import Coded, alike
from ..stations.station import fastest_speed, fault_of, radius_of
from ..stations.tally import SkippedRows
from ..stations.units import words
from ..stations.values import text_of
from .channel import Channel, ChannelWinds, as_flagged
from .gathering import gathered
from .imported import Origin, ReadingColumns
from .options import ImportOptions, Position
from .pairs import without_pairs
from .schema import Schema
from .table import TextCells

_ASSUMED_HEIGHT_M = 10.0
_SUMMARY = re.compile(r"(grand )?totals?:?|sum(me)?:?|mean:?|average:?", re.IGNORECASE)
_TIME = "\0time"  # the column of a layout's times; no file has such a name
_NOWHERE = Position(complex(math.nan), None)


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

    def read(self) -> tuple[ReadingColumns, Coded]:
        """Return the usable readings without their times, and each one's time as text."""
        parts, times = [], []
        schema = self._schema
        columns: dict[str, Callable[[TextCells], str]] = {
            name: itemgetter(name) for name in schema.used_columns
        }
        if schema.layout:
            columns[_TIME] = schema.layout.time
        for lines, block in gathered(schema.rows, columns):
            readings, texts = block.in_order(partial(self._in_block, lines))
            parts.append(readings)
            times.append(texts)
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
        return ReadingColumns.joined(parts), Coded.joined(times)

    def _in_block(self, lines: np.ndarray, block: Block) -> tuple[ReadingColumns, Coded]:
        schema, is_summary = self._schema, np.zeros(len(block), bool)
        for label in filter(None, (next(iter(block.names)), schema.name)):
            is_summary |= block[label].map(str.strip).map(_SUMMARY.fullmatch).array(bool)
        usual = block.only(~is_summary)
        winds = [self._of_channel(*each) for each in zip(schema.channels, self._in_use(usual))]
        # Row by row, as the file has them.
        order = np.argsort(np.concatenate([each.rows for each in winds]), kind="stable")
        rows, speeds, directions = (
            np.concatenate([getattr(each, name) for each in winds])[order]
            for name in ("rows", "speeds", "directions")
        )
        sensors = Coded.joined([each.sensors for each in winds]).only(order)
        faults = Coded.joined([each.faults for each in winds]).only(order)
        self._without_height.update(
            (o.name, None) for o, is_assumed in sensors.values if is_assumed
        )
        faulty = faults.array(bool)
        unusable = list(zip(rows[faulty].tolist(), faults.only(faulty).tolist()))
        unusable += [(row, "totals or means") for row in np.flatnonzero(is_summary).tolist()]
        for row, fault in sorted(unusable, key=lambda each: each[0]):
            self._left_out.add(fault, f"line {lines[row]}")

        is_used = np.bincount(rows[~faulty], minlength=len(block)) > 0
        used, rows = block.only(is_used), (np.cumsum(is_used) - 1)[rows[~faulty]]
        readings = ReadingColumns(
            self._origins(sensors.only(~faulty), used, rows),
            lines[used.rows[rows]],
            speeds[~faulty],
            directions[~faulty],
            np.full(len(rows), np.nan),
            {field: values[rows] for field, values in schema.weather.values(used).items()},
        )
        if len(winds) > 1:
            readings, kept, disagreements = without_pairs(readings, rows)
            rows, self._disagreements = rows[kept], self._disagreements + disagreements
        times = self._times(used)
        return readings, Coded(times.values, times.codes[rows])

    def _in_use(self, block: Block) -> list[Block]:
        """Return the rows in which each channel counts."""
        channels = self._schema.channels
        if not self._schema.layout or len(channels) == 1:
            return [block] * len(channels)
        # A service's file has columns for sensors that most of its stations lack.
        given = np.array([block[each.read.speed].map(str.strip).array(bool) for each in channels])
        given[0] |= ~given.any(axis=0)
        return list(map(block.only, given))

    def _of_channel(self, channel: Channel, block: Block) -> ChannelWinds:
        self._progress.check()
        schema, layout = self._schema, self._schema.layout
        labels = schema.name, layout.code if layout else None
        sensors = block.each(
            partial(self._sensor, channel), *labels, *schema.place.sources, *schema.height.sources
        )
        speeds, directions = channel.read.in_block(block)
        directions[~((directions >= 0) & (directions <= 360))] = np.nan
        # Any usual speed is as good as a calm here, which leaves few cases to judge.
        unusual = np.where((speeds >= 0) & (speeds <= fastest_speed(0)), 0, speeds)
        cases, firsts = alike(sensors.codes, unusual)
        origins = ((sensors.at(row)[0], unusual[row]) for row in firsts)
        faults = Coded([fault_of(o.position.place, s, 0, o.height) for o, s in origins], cases)
        winds = ChannelWinds(block.rows, sensors, speeds, directions, faults)
        return as_flagged(winds, block, channel, layout) if layout else winds

    def _sensor(self, channel: Channel, cells: TextCells) -> tuple[Origin, bool]:
        """Return a row's sensor, and whether its height is only assumed."""
        schema, layout = self._schema, self._schema.layout
        own_place = schema.place(cells)
        name = channel.station or self._name_in(cells, own_place)
        known = self._listed_as(name, cells.get(layout.code, "") if layout else "")
        position = own_place or known or schema.location or _NOWHERE
        if channel.height is None and cells.get(schema.height.column or "", "").strip():
            height: float | None = schema.height(cells)
        else:
            given = (known.height if known else None) or self._options.height
            height = channel.height or given or schema.notes.height
        role = (("role", known.role),) if known and known.role else ()
        origin = Origin(
            name, position, self._usual_height if height is None else height, None, role
        )
        return origin, height is None

    def _origins(self, sensors: Coded, block: Block, rows: np.ndarray) -> Coded:
        """Return each reading's sensor, with the radius and the marks of its row in the block."""
        schema = self._schema
        marks = block.each(
            lambda cells: (radius_of(schema.radius(cells)), schema.extras(cells)),
            *schema.radius.sources,
            *schema.extra_sources,
        )
        groups, firsts = alike(sensors.codes, marks.codes[rows])
        origins = [
            origin._replace(radius=radius, extras=tuple({**dict(origin.extras), **extras}.items()))
            for (origin, _), (radius, extras) in (
                (sensors.at(k), marks.at(rows[k])) for k in firsts
            )
        ]
        return Coded(origins, groups)

    def _times(self, block: Block) -> Coded:
        columns = self._schema.columns_of_time
        if columns and columns.names:
            return columns.in_block(block)
        return block[_TIME] if self._schema.layout else Coded.constant("", len(block))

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
