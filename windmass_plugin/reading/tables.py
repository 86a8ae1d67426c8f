"""Point tables from what a Python user has: files, columns of arrays, or stations."""

from __future__ import annotations

import math
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.geometry.crs import spatial_reference
from ..core.progress import Progress
from .importing.documents import station_files
from .importing.imported import ReadingColumns, time_texts
from .importing.importer import import_readings
from .importing.options import ARCHIVE_EXTENSIONS, TABLE_EXTENSIONS, ImportOptions, Position
from .importing.places import PlaceReader
from .point_files import read_point_file
from .stations.blocks import BLOCK_ROWS, PLACE, Block, batches, block_rows
from .stations.coded import Coded
from .stations.columns import find_column, has_column, is_time_name
from .stations.point_blocks import BlockRows, blocks_of
from .stations.sensors import Cells, LengthReader
from .stations.station import NOWHERE, Station
from .stations.table import PointTable
from .stations.values import text_of

Columns = Mapping[str, ArrayLike]
TableSource = Union[FilePath, Sequence[FilePath], Columns, Sequence[Station], PointTable]

_IMPORTED = ("name", "height_m", "speed_ms", "direction_deg", "radius_m", "time_utc")


def is_path(source: object) -> bool:
    """Return whether `source` names a file, rather than holding the data itself."""
    return isinstance(source, (str, os.PathLike))


def is_text_or_sheet(source: Any) -> bool:
    """Return whether `source` is for the importer: a table, an archive or a folder, or several."""
    if not is_path(source):
        return isinstance(source, Sequence) and bool(source) and all(map(is_path, source))
    path = Path(source)
    if path.is_dir():
        return path.suffix != ".gdb" and not any(path.glob("*.shp"))
    if path.suffix.lower()[1:] in TABLE_EXTENSIONS:
        return True
    # NOAA's raw files have no ending, and a zip file may hold either kind.
    return path.is_file() and not _is_layer(path)


def _is_layer(path: Path) -> bool:
    if path.suffix.lower()[1:] in ARCHIVE_EXTENSIONS:
        return path.stem.lower().endswith((".shp", ".gpkg", ".gdb", ".gml"))
    return bool(path.suffix)


def imported_table(path: Any, options: ImportOptions, progress: Progress) -> PointTable:
    """Import a text file or spreadsheet as a table with a row for each reading."""
    readings, crs = import_readings(station_files(path), options, progress)
    names = [*_IMPORTED, *readings.extra_fields]

    def column(part: ReadingColumns, name: str) -> Coded:
        if name == PLACE:
            return part.places
        return (
            time_texts(part.column(name), " ", "+00:00")
            if name == "time_utc"
            else part.column(name)
        )

    def blocks() -> Iterator[Block]:
        return (Block([*names, PLACE], len(p), partial(column, p)) for p in readings.parts())

    return PointTable(names, BlockRows(blocks), len(readings), crs)


def point_table(source: Any, crs: str | None = None, most: int | None = None) -> PointTable:
    """Return any `TableSource` as a table, without interpreting its winds.

    `crs` is that of x and y where the source names none. `most` limits the features of a file.
    """
    if isinstance(source, PointTable):
        return source
    if is_path(source):
        names, blocks, has_geometry, own_crs = read_point_file(os.fspath(source), most)
        return (
            _table_of(names, blocks, own_crs or crs)
            if has_geometry
            else _placed(names, blocks, crs)
        )
    if hasattr(source, "keys"):
        return _from_columns(source, crs)
    if not (isinstance(source, Sequence) and all(isinstance(each, Station) for each in source)):
        raise InputError(
            f"A {type(source).__name__} is no table of stations or readings. Give a path, a "
            "dictionary of columns, or a list of Station."
        )
    cells = [
        dict(zip(_IMPORTED, (s.name, s.height, s.speed, s.direction, s.radius))) for s in source
    ]
    positions = Coded.of(Position(complex(s.x, s.y), s.crs or crs) for s in source)
    return _in_one_crs(_IMPORTED[:-1], [(positions, Block.of_rows(cells))] if cells else [])


def positions_in(table: PointTable) -> dict[str, Position]:
    """Return each station's place and height, under every name that the table lists it by."""
    if all(place is NOWHERE for place, _ in table.rows):
        raise InputError("The stations' table has neither points nor coordinates. Check POSITIONS.")
    read_height = LengthReader("height", None, 0, table.names, Progress())
    marks = next((name for name in table.names if has_column("reference", [name])), "")
    rows = [
        (cells, Position(place, table.crs, height if math.isfinite(height) else None, role or None))
        for place, cells in table.rows
        for height, role in [(read_height(cells), text_of(cells.get(marks)))]
    ]
    positions: dict[str, Position] = {}
    # Any field whose values are all different may hold the names, but one called so wins.
    called = find_column("name", None, table.names)
    for name in sorted(table.names, key=lambda n: (n != called, not has_column("name", [n]))):
        keys = [text_of(cells[name]).casefold() for cells, _ in rows]
        if name not in ("fid", marks) and len(set(keys)) == len(keys):
            positions = {key: position for key, (_, position) in zip(keys, rows)} | positions
    return positions


def at_one_place(table: PointTable, mast: Position) -> PointTable:
    """Return a table with all its rows at the mast."""
    blocks = [block.placed(Coded.constant(mast.place, len(block))) for block in blocks_of(table)]
    return _table_of(table.names, blocks, mast.crs)


def placed_by_cells(names: Sequence[str], rows: Iterable[Cells], crs: str | None) -> PointTable:
    """Return a point table from rows without geometry, placed by any coordinate columns."""
    return _placed(names, map(Block.of_rows, batches(rows, block_rows(names))), crs)


def _placed(names: Sequence[str], blocks: Iterable[Block], crs: str | None) -> PointTable:
    read = PlaceReader(names, crs, bool(crs and spatial_reference(crs).IsGeographic()))
    placed = [
        (block.in_order(lambda own: own.each(read, *read.sources)), block) for block in blocks
    ]
    return _in_one_crs(names, placed)


def _in_one_crs(names: Sequence[str], parts: Sequence[tuple[Coded, Block]]) -> PointTable:
    """Return the table of blocks, each with the `Position` of its rows, or None."""
    systems = {position.crs for own, _ in parts for position in own.values if position}
    if len(systems) > 1:
        raise InputError("The stations are in several coordinate systems. Give all in one.")
    blocks = [block.placed(own.map(lambda p: p.place if p else NOWHERE)) for own, block in parts]
    return _table_of(names, blocks, next(iter(systems), None))


def _table_of(names: Sequence[str], blocks: Sequence[Block], crs: str | None) -> PointTable:
    return PointTable(names, BlockRows(blocks.__iter__), sum(map(len, blocks)), crs)


def _from_columns(columns: Any, crs: str | None) -> PointTable:
    """Beside (steps, sensors) arrays, a flat one runs along the sensors unless it holds times."""
    if getattr(getattr(columns, "index", None), "inferred_type", "") == "datetime64":
        columns = columns.rename_axis(columns.index.name or "time").reset_index()
    arrays = {str(name): np.asarray(columns[name]) for name in columns}
    is_wide = any(values.ndim == 2 for values in arrays.values())
    for name, values in arrays.items():
        if values.dtype.kind == "M":
            values = np.datetime_as_string(values, "s")
        is_time = arrays[name].dtype.kind == "M" or is_time_name(name)
        arrays[name] = values[:, None] if is_wide and is_time and values.ndim == 1 else values
    try:
        flat = dict(zip(arrays, (each.ravel() for each in np.broadcast_arrays(*arrays.values()))))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(columns[name])}" for name in columns)
        raise InputError(
            f"The columns differ in length ({shapes}). Give each one value, or one for each row."
        ) from None

    def column(start: int, name: str) -> Coded:
        cells = flat[name][start : start + BLOCK_ROWS].tolist()
        return Coded.of_cells([None if cell != cell else cell for cell in cells])

    size = max(map(len, flat.values()), default=0)
    blocks = (
        Block(flat, min(BLOCK_ROWS, size - start), partial(column, start))
        for start in range(0, size, BLOCK_ROWS)
    )
    return _placed(list(arrays), blocks, crs)
