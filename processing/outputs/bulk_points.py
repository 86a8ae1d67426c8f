"""Writing very many points from columns. QGIS's sinks take ten times as long, a feature at a time.

QGIS still makes the file with its first row, and the rest follow that example.
"""

from __future__ import annotations

import csv
import re
import sqlite3
import struct
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import islice

import numpy as np
from osgeo import gdal

from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.gdal_calls import gdal_failures
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.importing.imported import ReadingColumns, time_texts
from ...windmass_plugin.reading.stations.coded import Coded
from ..call import Call
from ..parameters.long_layers import quoted
from .sinks import Features, Row, as_text, point, with_coordinates, write_through_sink

_TIME = "time_utc"
# The examples of a time, in case the first row has none.
_CSV_TIME, _GPKG_TIME = "2000/01/01 00:00:00", "2000-01-01T00:00:00.000Z"
_TRIGGERS = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
_MOST_VARIABLES = 999  # in one statement of an older SQLite
# Up to here a GeoPackage gets a spatial index. Longer tables have many rows at each of few places.
MOST_INDEXED = 20_000
# A number in quotes stays text when it is read again.
_NEEDS_QUOTES = re.compile(r'.*[",;\t\n\r].*|[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?', re.DOTALL)


def write_readings(
    readings: ReadingColumns, path: str, features: Features, call: Call, progress: Progress
) -> None:
    """Write the `features` that stand for these readings to a file."""
    first = features._replace(rows=lambda _: islice(features.rows(Progress()), 1))
    try:
        if path.lower().endswith(".csv"):
            write_through_sink(path, first, call, progress)
            _rewrite_csv(path, readings, features, call, progress)
        elif path.lower().endswith(".gpkg") and len(readings) > MOST_INDEXED:
            write_through_sink(path, first, call, progress)
            _drop_index(path)
            with closing(sqlite3.connect(path)) as database, database:
                _refill(database, readings, [each.name() for each in features.fields], progress)
        else:
            write_through_sink(path, features, call, progress)
    except (OSError, sqlite3.Error) as error:
        raise OutputError(f"The output cannot be written ({error}). Check the disk.") from error


def parts_of(readings: ReadingColumns, progress: Progress) -> Iterator[ReadingColumns]:
    """Yield the readings in parts, and move the bar after each."""
    done = 0
    for part in readings.parts():
        yield part
        done += len(part)
        progress.advance(done / len(readings))


def _rewrite_csv(
    path: str, readings: ReadingColumns, features: Features, call: Call, progress: Progress
) -> None:
    with open(path, encoding="latin-1", newline="") as file:
        header, example = csv.reader(file)
    names = [each.name() for each in features.fields]
    places = list(dict.fromkeys(origin.position.place for origin in readings.origins.values))
    located = with_coordinates(features._replace(rows=lambda _: map(_bare, places)), call)
    coordinates = dict(zip(places, (_line(cells) for _, cells in located.rows(progress))))

    def texts(part: ReadingColumns, name: str) -> Coded:
        if name != _TIME:
            return part.column(name).map(_csv_cell)
        own = example[names.index(_TIME)] or _CSV_TIME
        times = time_texts(part.column(name), own[10], own[19:])
        return times.map(lambda text: text.replace("-", own[4], 2) if text else "")

    with open(path, "w", encoding="utf-8") as file:
        file.write(f"{','.join(header)}\n")
        for part in parts_of(readings, progress):
            columns = [*(texts(part, name) for name in names), part.places.map(coordinates.get)]
            file.write("\n".join(map(",".join, zip(*map(Coded.tolist, columns)))) + "\n")


def _bare(place: complex) -> Row:
    return point(place), []


def _line(cells: Iterable[object]) -> str:
    return ",".join(map(_csv_cell, cells))


def _csv_cell(cell: object) -> str:
    if not isinstance(cell, str):
        return "" if cell is None else f"{cell:.15g}"
    text = str(as_text(cell))
    return quoted(text) if _NEEDS_QUOTES.fullmatch(text) else text


def _drop_index(path: str) -> None:
    with gdal_failures(OutputError, "The output cannot be written. Check the disk."):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_UPDATE | gdal.OF_VERBOSE_ERROR)
        try:
            table = dataset.GetLayer(0).GetName().replace("'", "''")
            query = f"SELECT DisableSpatialIndex('{table}', 'geom')"
            dataset.ReleaseResultSet(dataset.ExecuteSQL(query))
        finally:
            del dataset


def _refill(
    database: sqlite3.Connection, readings: ReadingColumns, names: Sequence[str], progress: Progress
) -> None:
    # The file is moved into place only when it is whole, so it needs no journal.
    database.execute("PRAGMA journal_mode = OFF")
    name = database.execute("SELECT table_name FROM gpkg_geometry_columns").fetchone()[0]
    table = quoted(name)
    _, shape, *example = database.execute(f"SELECT * FROM {table}").fetchone()  # noqa: S608  # nosec B608
    ending = (dict(zip(names, example)).get(_TIME) or _GPKG_TIME)[19:]
    start = bytearray(shape[:-16])  # A point's last bytes are its x and y.
    # These count the features one by one.
    triggers = database.execute(_TRIGGERS, [name]).fetchall()
    for trigger, _ in triggers:
        database.execute(f"DROP TRIGGER {quoted(trigger)}")
    for part in parts_of(readings.only(slice(1, None)), progress):
        shapes = part.places.map(lambda p: start + struct.pack("<dd", p.real, p.imag))
        columns = [
            time_texts(part.column(n), "T", ending) if n == _TIME else part.column(n) for n in names
        ]
        _insert(database, table, [shapes, *columns])
    for _, definition in triggers:
        database.execute(definition)
    if triggers:
        database.execute("UPDATE gpkg_ogr_contents SET feature_count = ?", [len(readings)])
    places = np.array(readings.places.values)
    database.execute(
        "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ?",
        (places.real.min(), places.imag.min(), places.real.max(), places.imag.max()),
    )


def _insert(database: sqlite3.Connection, table: str, columns: Sequence[Coded]) -> None:
    """Append the rows, many in each statement, which takes half the time."""
    width = len(columns)
    cells: list[object] = [None] * (width * len(columns[0]))
    for k, column in enumerate(columns):
        cells[k::width] = column.tolist()
    step = _MOST_VARIABLES // width * width
    for start in range(0, len(cells), step):
        some = cells[start : start + step]
        rows = ", ".join([f"(NULL{', ?' * width})"] * (len(some) // width))
        database.execute(f"INSERT INTO {table} VALUES {rows}", some)  # noqa: S608  # nosec B608
