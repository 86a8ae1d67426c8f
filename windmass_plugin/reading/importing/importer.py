"""From a station file to clean readings, with a count of what was left out."""

from __future__ import annotations

from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from ...core.errors import InputError, NoTableError
from ...core.geometry.crs import spatial_reference, transform
from ...core.progress import Progress, listed
from ..stations.doubts import UnitDoubts
from ..stations.station import COLLIDING, DUPLICATE
from ..stations.tally import SkippedRows
from .checks import check_readings
from .dialects.known import DESCRIPTIONS, known_table
from .dialects.text import Text
from .documents import Document, documents_in
from .files import as_text, ways_to_read, ways_to_split
from .guessing.header import find_table
from .options import MAX_READINGS, ImportOptions, Position
from .readings import FileReader, Reading
from .schema import Schema
from .table import WindTable
from .timing import timed

# A station's reports give its position with differing precision, and after small moves.
_SAME_STATION_DEGREES = 0.03


def import_readings(
    files: list[Path], options: ImportOptions, progress: Progress
) -> tuple[list[Reading], str | None]:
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
    _one_place_each(found.of_services)
    readings, left_out = (
        _without_duplicates(found.readings, found.left_out, progress),
        found.left_out,
    )
    if not readings:
        raise InputError(
            f"There is no usable reading: {left_out or 'the table has no rows'}. Check the file."
        )
    if left_out:
        progress.warn(f"Readings left out: {left_out}.")
    doubts = [channel.read.units for schema in found.schemas for channel in schema.channels]
    check_readings(readings, UnitDoubts(*map(any, zip(*doubts))), progress)
    progress.log(
        f"Imported {len(readings):,} readings of {listed(dict.fromkeys(r.name for r in readings))}."
    )
    return readings, _in_one_crs(readings, options.crs)


class _Import:
    """The readings of the files so far."""

    def __init__(self, options: ImportOptions) -> None:
        self._options = options
        self.readings: list[Reading] = []
        self.of_services: list[Reading] = []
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
        if len(self.readings) + sensors * document.line_count > MAX_READINGS:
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
        self.readings += readings
        self.of_services += readings if table.layout else []
        self.schemas.append(schema)

    def _check_one_mast(self, location: Position, readings: list[Reading]) -> None:
        names = self._names[location] if location is self._options.location else {}
        names.update((reading.name, None) for reading in readings if reading.position is location)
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


def _one_place_each(readings: list[Reading]) -> None:
    """Give each station its most frequent position, in place of any that lie close to it."""
    counts = Counter((reading.name, reading.position) for reading in readings)
    usual = {name: position for (name, position), _ in reversed(counts.most_common())}
    for reading in readings if len(counts) > len(usual) else ():
        own, other = reading.position, usual[reading.name]
        if own.crs == other.crs and abs(own.place - other.place) < _SAME_STATION_DEGREES:
            reading.position = other


def _without_duplicates(
    readings: list[Reading], left_out: SkippedRows, progress: Progress
) -> list[Reading]:
    """A sensor has one reading at a time. Without times, only identical rows are duplicates."""
    kept: dict[tuple[object, ...], Reading] = {}
    for block in progress.blocks(len(readings)):
        for reading in readings[block]:
            wind = reading.speed, reading.direction
            key = reading.name, reading.position.place, reading.height, reading.time or wind
            first = kept.setdefault(key, reading)
            if first is not reading:
                same = wind == (first.speed, first.direction)
                left_out.add(DUPLICATE if same else COLLIDING, f"line {reading.line}")
    return list(kept.values())


def _in_one_crs(readings: list[Reading], chosen: str | None) -> str | None:
    positions = {reading.position: reading.position for reading in readings}
    if any(position.crs is None for position in positions):
        return None
    target = chosen or str(readings[0].position.crs)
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
    for reading in readings:
        reading.position = positions[reading.position]
    return target
