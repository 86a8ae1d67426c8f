"""Points, lines and polygons in any CRS, read only where they lie near the map."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from typing import Callable, NamedTuple

from osgeo import gdal, ogr

from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.gdal_calls import gdal_failures
from ..core.geometry.crs import as_wkt
from ..core.geometry.layout import Box
from ..core.progress import listed


class Shapes(NamedTuple):
    """A layer. `near` yields at least those of its geometries that reach into a box, as WKB."""

    name: str
    crs: str
    near: Callable[[Box], Iterable[bytes]]
    files: tuple[FilePath, ...] = ()


def shapes_of(source: Shapes | FilePath | Iterable[str], crs: str, name: str) -> Shapes:
    """Return the shapes of a vector file, or of WKT texts in `crs`, which are called `name`."""
    if isinstance(source, Shapes):
        return source
    if isinstance(source, (str, os.PathLike)):
        return _file_shapes(os.fspath(source))
    with gdal_failures(InputError, f"The {name} are not all WKT. Give texts such as POINT(1 2)."):
        shapes = [_parsed(text) for text in source]
    return Shapes(name, crs, lambda _: shapes)


def _parsed(text: str) -> bytes:
    shape = ogr.CreateGeometryFromWkt(text)
    if shape is None:
        raise RuntimeError(f"'{text[:40]}' cannot be read")
    return bytes(shape.ExportToIsoWkb())


def _file_shapes(path: str) -> Shapes:
    name = os.path.basename(path)
    unreadable = f"'{name}' cannot be read. Give a vector file, or a list of WKT texts."
    with gdal_failures(InputError, unreadable):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layers = map(dataset.GetLayer, range(dataset.GetLayerCount()))
        spatial = [layer for layer in layers if layer.GetGeomType() != ogr.wkbNone]
    if len(spatial) != 1:
        found = listed(layer.GetName() for layer in spatial) or "none"
        raise InputError(
            f"'{name}' must have one layer of shapes, and has {found}. Save one apart."
        )
    if spatial[0].GetSpatialRef() is None:
        raise InputError(f"'{name}' has no CRS. Assign its real one.")

    def near(box: Box) -> Iterator[bytes]:
        layer = dataset.GetLayerByName(spatial[0].GetName())
        layer.SetSpatialFilterRect(box[0].real, box[0].imag, box[1].real, box[1].imag)
        for feature in layer:
            if feature.GetGeometryRef():
                yield bytes(feature.GetGeometryRef().ExportToIsoWkb())

    return Shapes(name, as_wkt(spatial[0].GetSpatialRef()), near, tuple(dataset.GetFileList()))
