"""Writing a downloaded record as a GeoPackage, with a point for each reading."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from itertools import groupby, islice, repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr

from ...core.errors import OutputError
from ...core.formats import WGS84
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import spatial_reference
from ...core.geometry.layout import bounds
from ...core.progress import Progress
from ...reading.importing.imported import Reading
from ...reading.importing.options import KEPT_AS_TEXT
from ...reading.records.readings import Readings
from ...reading.records.stored_nodes import NODE_FIELDS, TABLE

_KINDS = {"time_utc": ogr.OFTDateTime, **dict.fromkeys(("name", *KEPT_AS_TEXT), ogr.OFTString)}
# GeoPackage's header for EPSG:4326 without an envelope, then a point as little-endian WKB.
_POINT = struct.Struct("<2sBBiBIdd")
_INSERT = "INSERT INTO readings VALUES (NULL, ?{})"
_BLOCK_ROWS = 20_000


class ReadingTable(NamedTuple):
    """A record's field names, and its rows as runs at one longitude + i latitude each."""

    fields: Sequence[str]
    runs: Sequence[tuple[complex, int, Iterable[tuple[object, ...]]]]  # with their lengths

    @classmethod
    def of_nodes(cls, sensors: Sequence[Readings]) -> ReadingTable:
        """The table of a weather model's sensors, which all have the same times."""
        times = np.datetime_as_string(
            sensors[0].times.astype("datetime64[s]"), "ms", "UTC"
        ).tolist()

        def rows(sensor: Readings) -> Iterator[tuple[object, ...]]:
            labels = repeat(sensor.station.name), repeat(sensor.station.height)
            winds = sensor.speeds.tolist(), sensor.directions.tolist()
            yield from zip(*labels, *winds, times, repeat(sensor.model))

        runs = [(complex(s.station.x, s.station.y), len(times), rows(s)) for s in sensors]
        return cls(NODE_FIELDS, runs)

    @classmethod
    def of_stations(cls, readings: Sequence[Reading]) -> ReadingTable:
        """The table of imported readings, with the weather that any of them has."""
        extras = list(dict.fromkeys(name for each in readings for name in each.extras))

        def row(r: Reading) -> tuple[object, ...]:
            time = f"{r.time:%Y-%m-%dT%H:%M:%S}.000Z"
            return r.name, r.height, r.speed, r.direction, time, *map(r.extras.get, extras)

        runs = [(p, list(run)) for p, run in groupby(readings, lambda r: r.position.place)]
        return cls([*NODE_FIELDS[:-1], *extras], [(p, len(run), map(row, run)) for p, run in runs])

    @property
    def first_rows(self) -> list[int]:
        """The feature id of the first reading at each place."""
        firsts, row = dict[complex, int](), 1
        for place, length, _ in self.runs:
            firsts.setdefault(place, row)
            row += length
        return list(firsts.values())


def write_readings(
    path: Path, table: ReadingTable, metadata: Mapping[str, str], progress: Progress
) -> None:
    """Write the table. OGR makes the layer, and SQLite fills it, which is far quicker."""
    message = f"'{path.name}' cannot be written. Check the disk's space."
    with gdal_failures(OutputError, message):
        dataset = gdal.GetDriverByName("GPKG").Create(
            str(path), 0, 0, 0, gdal.GDT_Unknown, ["ADD_GPKG_OGR_CONTENTS=NO"]
        )
        try:
            # An index is of no use to a few places, and only GDAL could keep it up to date.
            options = ["SPATIAL_INDEX=NO"]
            layer = dataset.CreateLayer(TABLE, spatial_reference(WGS84), ogr.wkbPoint, options)
            for name in table.fields:
                layer.CreateField(ogr.FieldDefn(name, _KINDS.get(name, ogr.OFTReal)))
            layer.SetMetadata(dict(metadata))
        finally:
            del dataset
    try:
        with closing(sqlite3.connect(path)) as database, database:
            _fill(database, table, progress)
    except sqlite3.Error as error:
        raise OutputError(f"{message} ({error})") from error


def _fill(database: sqlite3.Connection, table: ReadingTable, progress: Progress) -> None:
    # The file is moved into place only when it is whole, so it needs no journal.
    database.execute("PRAGMA journal_mode = OFF")
    insert = _INSERT.format(", ?" * len(table.fields))
    total, done = sum(length for _, length, _ in table.runs), 0
    for place, length, rows in table.runs:
        point = (_POINT.pack(b"GP", 0, 1, 4326, 1, 1, place.real, place.imag),)
        placed = map(point.__add__, rows)
        for block in progress.blocks(length, _BLOCK_ROWS):
            database.executemany(insert, islice(placed, _BLOCK_ROWS))
            progress.advance((done + block.stop) / total)
        done += length
    if table.runs:
        low, high = bounds(np.array([place for place, _, _ in table.runs]))
        database.execute(
            "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?",
            (low.real, low.imag, high.real, high.imag),
        )
