"""From a station file to clean readings, with a count of what was left out."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np

from ...core.errors import InputError, NoTableError
from ...core.geometry.crs import spatial_reference, transform
from ...core.progress import Progress, listed
from ..stations.coded import alike
from ..stations.doubts import UnitDoubts
from ..stations.station import COLLIDING, DUPLICATE, MAX_STATIONS
from ..stations.tally import SkippedRows
from .checks import check_readings
from .dialects.known import DESCRIPTIONS, known_table
from .dialects.text import Text
from .documents import Document, documents_in
from .files import as_text, ways_to_read, ways_to_split
from .guessing.header import find_table
from .imported import Origin, ReadingColumns
from .options import MAX_READINGS, ImportOptions, Position
from .readings import FileReader
from .schema import Schema
from .table import WindTable
from .timing import timed

# A station's reports give its position with differing precision, and after small moves.
_SAME_STATION_DEGREES = 0.03


def import_readings(
    files: list[Path], options: ImportOptions, progress: Progress
) -> tuple[ReadingColumns, str | None]:
    """Return the files' readings, all in one CRS, and that CRS; None if it is unknown."""
    loaders = [load for path in files for load in documents_in(path)]
    found, passed_over = _Import(options), []
    for index, load in enumerate(loaders):
        try:
            found.add(
                load(),
                progress.part(index / len(loaders), (index + 1) / len(loaders)),
                len(loaders) > 1,
            )
        except NoTableError as error:
            passed_over.append(error)
    if passed_over and not found.schemas:
        raise passed_over[0]
    for reason in passed_over:
        progress.warn(f"A file is passed over. {reason}")
    left_out = found.left_out
    readings = _without_duplicates(found.all_readings(), left_out, progress)
    if not readings:
        raise InputError(
            f"There is no usable reading: {left_out or 'the table has no rows'}. Check the file."
        )
    if left_out:
        progress.warn(f"Readings left out: {left_out}.")
    doubts = [channel.read.units for schema in found.schemas for channel in schema.channels]
    check_readings(readings, UnitDoubts(*map(any, zip(*doubts))), progress)
    names = dict.fromkeys(origin.name for origin in readings.origins.values)
    progress.log(f"Imported {len(readings):,} readings of {listed(names)}.")
    return _in_one_crs(readings, options.crs)


def begins_as_record(files: list[Path], options: ImportOptions, progress: Progress) -> bool:
    """Return whether the first rows already hold more readings than one moment may have."""
    if not files:
        return False
    try:
        document = documents_in(files[0])[0]()
        table = _table_in(document, options, progress)
        table = replace(table, rows=islice(table.rows, 4 * MAX_STATIONS))
        schema = Schema(document.name, table, options, progress)
        readings, times = FileReader(schema, "", options, SkippedRows(), progress).read()
    except InputError:
        return False  # The import itself will say what is wrong.
    return len(alike(readings.shared("name", "height").codes, times.codes)[1]) > MAX_STATIONS


class _Import:
    """The readings of the files so far."""

    def __init__(self, options: ImportOptions) -> None:
        self._options = options
        self._parts: list[ReadingColumns] = []  # one for each of the schemas
        self.schemas: list[Schema] = []
        self.left_out = SkippedRows()
        self._sites: dict[Position, str] = {}
        self._names: dict[Position, dict[str, None]] = defaultdict(dict)

    def add(self, document: Document, progress: Progress, is_one_of_many: bool) -> None:
        if is_one_of_many and DESCRIPTIONS.search(document.name):
            return
        options = self._options
        table = _table_in(document, options, progress.part(0, 0.7))
        schema = Schema(document.name, table, options, progress)
        sensors = len({(channel.station, channel.height) for channel in schema.channels})
        if sum(map(len, self._parts)) + sensors * document.line_count > MAX_READINGS:
            raise InputError(
                f"There are over {MAX_READINGS:,} readings. Split the file by year or by station."
            )
        site = table.notes.site or Path(document.name).stem
        if schema.location and not table.notes.site and site.casefold() not in options.positions:
            # Files without a name at one place are the parts of one record.
            site = self._sites.setdefault(schema.location, site)
        readings, texts = FileReader(schema, site, options, self.left_out, progress).read()
        if schema.location:
            self._check_one_mast(schema.location, readings)
        readings = timed(readings, texts, schema, options, self.left_out, progress.part(0.7, 1))
        self._parts.append(readings)
        self.schemas.append(schema)

    def all_readings(self) -> ReadingColumns:
        """Hand over the readings. A service's station has its usual place for any close to it."""
        parts, self._parts = self._parts, []
        of_services = [k for k, schema in enumerate(self.schemas) if schema.layout]
        counts: Counter[tuple[str, Position]] = Counter()
        for origins in (parts[k].origins for k in of_services):
            for origin, count in zip(origins.values, np.bincount(origins.codes).tolist()):
                counts[origin.name, origin.position] += count
        usual = {name: position for (name, position), _ in reversed(counts.most_common())}

        def settled(origin: Origin) -> Origin:
            own, other = origin.position, usual[origin.name]
            is_close = own.crs == other.crs and abs(own.place - other.place) < _SAME_STATION_DEGREES
            return origin._replace(position=other) if is_close else origin

        for k in of_services:
            parts[k] = replace(parts[k], origins=parts[k].origins.map(settled))
        return ReadingColumns.joined(parts)

    def _check_one_mast(self, location: Position, readings: ReadingColumns) -> None:
        names = self._names[location] if location is self._options.location else {}
        names.update((o.name, None) for o in readings.origins.values if o.position is location)
        if len(names) > 1:
            raise InputError(
                f"There are several stations ({listed(names)}), but only one position. Give "
                "POSITIONS, a table of their names and places."
            )


def _table_in(document: Document, options: ImportOptions, progress: Progress) -> WindTable:
    if document.is_spreadsheet:
        sheets = ways_to_read(document, options, progress)
        # A service's file is often opened in a spreadsheet, and saved as one.
        texts = [Text(as_text(document, lines()), None, progress) for lines in sheets.values()]
        known = [text for text in texts if known_table(text, options, progress.muted())]
        table = known_table(known[0], options, progress) if len(known) == 1 else None
        if len(known) > 1:
            raise InputError(
                f"'{document.name}' has wind data in several sheets. Choose one as SHEET."
            )
        return table or find_table(document.name, sheets, options, progress)
    text = Text(document, options.encoding, progress)
    return known_table(text, options, progress) or find_table(
        document.name, ways_to_split(text.content, progress), options, progress
    )


def _without_duplicates(
    readings: ReadingColumns, left_out: SkippedRows, progress: Progress
) -> ReadingColumns:
    """A sensor has one reading at a time. Without times, only identical rows are duplicates."""
    sensors = readings.origins.map(lambda o: (o.name, o.position.place, o.height)).merged()
    winds, undated = (readings.speeds, readings.directions), np.isnan(readings.seconds)
    untimed = [np.where(undated, each, 0) for each in winds if undated.any()]
    groups, firsts = alike(sensors.codes, readings.seconds, *untimed)
    is_first = firsts[groups] == np.arange(len(readings))
    repeats = np.flatnonzero(~is_first)
    for block in progress.blocks(len(repeats)):
        rows = repeats[block]
        own, first = (
            np.nan_to_num([each[k] for each in winds], nan=-1) for k in (rows, firsts[groups[rows]])
        )
        for line, same in zip(readings.lines[rows].tolist(), (own == first).all(axis=0).tolist()):
            left_out.add(DUPLICATE if same else COLLIDING, f"line {line}")
    return readings.only(is_first)


def _in_one_crs(readings: ReadingColumns, chosen: str | None) -> tuple[ReadingColumns, str | None]:
    positions = {origin.position: origin.position for origin in readings.origins.values}
    if any(position.crs is None for position in positions):
        return readings, None
    target = chosen or str(next(iter(positions)).crs)
    for crs in {str(position.crs) for position in positions} - {target}:
        these = [position for position in positions if position.crs == crs]
        moved = transform(
            np.array([p.place for p in these]), spatial_reference(crs), spatial_reference(target)
        )
        if not np.isfinite(moved).all():
            raise InputError(
                "Some stations lie outside the area of the CRS that you chose. Check CRS."
            )
        positions.update({p: Position(complex(place), target) for p, place in zip(these, moved)})
    origins = readings.origins.map(lambda each: each._replace(position=positions[each.position]))
    return replace(readings, origins=origins), target
