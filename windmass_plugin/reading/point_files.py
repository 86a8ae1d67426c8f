"""The rows of a vector file that GDAL opens."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from osgeo import gdal, ogr

from ..core.errors import InputError
from ..core.gdal_calls import gdal_failures
from ..core.geometry.crs import as_wkt
from .stations.blocks import PLACE, Block, batches, block_rows
from .stations.coded import Coded
from .stations.station import NOWHERE


class PointFile(NamedTuple):
    """A file's first layer. Its `crs` is None if it names none."""

    names: list[str]
    blocks: list[Block]
    has_geometry: bool
    crs: str | None


def read_point_file(path: str, most: int | None) -> PointFile:
    """Read at `most` so many features. One with several points gives a row for each."""
    with gdal_failures(InputError, f"The stations '{path}' cannot be read. Check the file."):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layer = dataset.GetLayer(0)
        names, reference = [field.GetName() for field in layer.schema], layer.GetSpatialRef()
        blocks = [
            _block_of(batch, names) for batch in batches(_rows(layer, most), block_rows(names))
        ]
        has_geometry = layer.GetGeomType() != ogr.wkbNone
    return PointFile(names, blocks, has_geometry, as_wkt(reference) if reference else None)


def _rows(layer: ogr.Layer, most: int | None) -> Iterator[list[object]]:
    """Yield each point's cells, and then its place."""
    # `GetField` would work out the field's type for every cell.
    typed = {
        ogr.OFTReal: ogr.Feature.GetFieldAsDouble,
        ogr.OFTDateTime: ogr.Feature.GetFieldAsString,
    }
    getters = [typed.get(field.GetType(), ogr.Feature.GetField) for field in layer.schema]
    for feature in islice(layer, most):
        is_set = feature.IsFieldSetAndNotNull
        cells = [get(feature, k) if is_set(k) else None for k, get in enumerate(getters)]
        yield from ([*cells, place] for place in _places(feature))


def _block_of(rows: Sequence[Sequence[object]], names: Sequence[str]) -> Block:
    columns = dict(zip([*names, PLACE], map(Coded.of_cells, zip(*rows))))
    return Block(columns, len(rows), columns.__getitem__)


def _places(feature: ogr.Feature) -> Iterator[complex]:
    geometry = feature.GetGeometryRef()
    if geometry is None or geometry.IsEmpty() or geometry.GetDimension() > 0:
        yield NOWHERE
        return
    parts = [geometry.GetGeometryRef(k) for k in range(geometry.GetGeometryCount())]
    yield from (complex(part.GetX(), part.GetY()) for part in parts or [geometry])
