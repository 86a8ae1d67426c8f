"""A class raster as one dissolved polygon for each class, with its area."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal, ogr, osr

from ..errors import OutputError
from ..gdal_calls import cancellable, gdal_failures
from ..progress import Progress
from ..terrain.crs import equal_area
from ..terrain.frame import Frame
from ..terrain.layout import bounds
from ..terrain.raster import RasterReader
from .classes import class_labels


class ClassArea(NamedTuple):
    wkb: bytes
    band: int
    height: float
    wind_class: int
    label: str
    square_km: float


def class_areas(
    classes: Path, like: RasterReader, heights: Sequence[float], progress: Progress
) -> Iterator[ClassArea]:
    frame = Frame.for_area(like.crs, *bounds(like.corners))
    for index, height in enumerate(heights):
        with gdal_failures(OutputError, "The classes cannot be turned into polygons."):
            shapes = _dissolved(classes, index + 1, progress)
            areas = {k: _square_metres(shape, frame, like) for k, shape in shapes.items()}
        for number, shape in sorted(shapes.items()):
            label, wkb = class_labels(height)[number - 1], bytes(shape.ExportToWkb())
            yield ClassArea(wkb, index + 1, height, number, label, areas[number] / 1e6)
        progress.advance((index + 1) / len(heights))


def _dissolved(classes: Path, band_number: int, progress: Progress) -> dict[int, ogr.Geometry]:
    raster = gdal.Open(str(classes))
    band = raster.GetRasterBand(band_number)
    driver = "MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory"
    scratch = gdal.GetDriverByName(driver).Create("", 0, 0, 0, gdal.GDT_Unknown)
    layer = scratch.CreateLayer("patches", None, ogr.wkbPolygon)
    layer.CreateField(ogr.FieldDefn("class", ogr.OFTInteger))
    with cancellable(progress) as callback:
        gdal.Polygonize(band, band.GetMaskBand(), layer, 0, callback=callback)
    # Patches of one class meet only at corners, so collecting them is dissolving them.
    shapes: dict[int, ogr.Geometry] = defaultdict(lambda: ogr.Geometry(ogr.wkbMultiPolygon))
    for patch in layer:
        progress.check()
        shapes[patch.GetField(0)].AddGeometry(patch.GetGeometryRef())
    return shapes


def _square_metres(shape: ogr.Geometry, frame: Frame, like: RasterReader) -> float:
    if frame.is_map_crs:
        return float(shape.GetArea())
    low, high = bounds(like.corners)
    copy = shape.Clone()
    copy.Segmentize(abs(high - low) / 200)
    copy.Transform(osr.CoordinateTransformation(frame.map_crs, equal_area(frame.crs)))
    return float(copy.GetArea())
