"""Reading a long imported GeoPackage straight from its table, in a quarter of QGIS's time."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Callable

from qgis.core import QgsMapLayer, QgsProviderRegistry, QgsVectorLayer, QgsWkbTypes

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.reading.stations.blocks import BLOCK_ROWS, Block
from ...windmass_plugin.reading.stations.coded import Coded
from ...windmass_plugin.reading.stations.point_blocks import BlockRows
from ...windmass_plugin.reading.stations.table import PointTable

_TIME = "time_utc"
# As QGIS gives it: in whole seconds, and with any offset.
_TIME_AS_TEXT = (
    "replace(substr(time_utc, 1, 19), 'T', ' ') || ltrim(substr(time_utc, 20), '.0123456789')"
)
_PLAIN_TYPES = ("String", "Real", "Integer", "Integer64")
# The bytes before a geometry's WKB, by the kind of envelope that its flags name.
_HEADER_BYTES = (8, 40, 56, 56, 72, 8, 8, 8)


def stored_table(
    layer: QgsMapLayer | None, rows: int, places_of: Callable[[bytes], list[complex]]
) -> PointTable | None:
    """Return a long layer's table; None unless it shows a GeoPackage just as that is stored.

    `rows` is how many of its features are given, which a selection or a limit makes fewer.
    """
    if layer is None or not (isinstance(layer, QgsVectorLayer) and _is_as_stored(layer)):
        return None
    if not BLOCK_ROWS < rows == layer.featureCount():
        return None
    source = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    path, names = Path(source["path"]), layer.fields().names()
    try:
        with closing(_opened(path)) as database:
            tables = dict(
                database.execute("SELECT table_name, column_name FROM gpkg_geometry_columns")
            )
            table = source.get("layerName") or (next(iter(tables)) if len(tables) == 1 else "")
            columns = [_TIME_AS_TEXT if name == _TIME else quoted(name) for name in names]
            chosen = ", ".join([*columns, quoted(tables[table])])
            query = f"SELECT {chosen} FROM {quoted(table)} ORDER BY rowid"  # noqa: S608  # nosec B608
            database.execute(f"{query} LIMIT 1").fetchall()
    except (sqlite3.Error, KeyError):
        return None  # QGIS may still read it, as from an archive.

    def place(shape: bytes | None) -> complex:
        return places_of(shape[_HEADER_BYTES[shape[3] >> 1 & 7] :] if shape else b"")[0]

    def column(batch: list[tuple[object, ...]], name: str) -> Coded:
        index = names.index(name)
        return Coded.of_cells([row[index] for row in batch])

    def blocks() -> Iterator[Block]:
        try:
            with closing(_opened(path)) as database:
                cursor = database.execute(query)
                while batch := cursor.fetchmany(BLOCK_ROWS):
                    places = Coded.of([row[-1] for row in batch]).map(place)
                    yield Block(names, len(batch), partial(column, batch)).placed(places)
        except sqlite3.Error as error:
            raise InputError(f"'{path.name}' cannot be read ({error}). Check the file.") from error

    return PointTable(names, BlockRows(blocks), rows)


def _is_as_stored(layer: QgsVectorLayer) -> bool:
    kinds = {each.name(): each.typeName() for each in layer.fields()}
    return bool(
        (layer.providerType(), layer.storageType()) == ("ogr", "GPKG")
        and layer.wkbType() == QgsWkbTypes.Type.Point
        and not (layer.isEditable() or layer.subsetString())
        # Joined and virtual fields are not in the file.
        and list(kinds) == layer.dataProvider().fields().names()
        and kinds.pop(_TIME, "") == "DateTime"
        and all(kind in _PLAIN_TYPES for kind in kinds.values())
    )


def _opened(path: Path) -> sqlite3.Connection:
    return sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)


def quoted(name: str) -> str:
    """Return a text in double quotes, as SQL has them for a name and CSV for a cell."""
    return '"{}"'.format(name.replace('"', '""'))
