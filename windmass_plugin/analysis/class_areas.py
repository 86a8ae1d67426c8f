"""Turning a raster of wind classes into one dissolved polygon for each class, with its area."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal, ogr, osr

from ..core.errors import InputError, OutputError
from ..core.gdal_calls import cancellable, gdal_failures, scratch_layers
from ..core.geometry.crs import geographic, spatial_reference, transform
from ..core.geometry.frame import Frame
from ..core.geometry.layout import bounds
from ..core.progress import Progress
from ..core.wind_classes import class_labels
from ..reading.rasters.raster import RasterReader


class ClassArea(NamedTuple):
    """The multipolygon and the area of one wind class in one band. Bands count from 1."""

    wkb: bytes
    band: int
    height: float
    wind_class: int
    label: str
    square_km: float


def class_areas(
    classes: Path, like: RasterReader, heights: Sequence[float], progress: Progress
) -> Iterator[ClassArea]:
    """Yield the area of each class in each band of `classes`, which has the cells of `like`."""
    measured_in = _equal_area(like)
    for index, height in enumerate(heights):
        with gdal_failures(OutputError, "The classes cannot be turned into polygons."):
            shapes = _dissolved(classes, index + 1, progress)
            areas = {k: _square_metres(shape, like, measured_in) for k, shape in shapes.items()}
        for number, shape in sorted(shapes.items()):
            label, wkb = class_labels(height)[number - 1], bytes(shape.ExportToWkb())
            yield ClassArea(wkb, index + 1, height, number, label, areas[number] / 1e6)
        progress.advance((index + 1) / len(heights))


def _dissolved(classes: Path, band_number: int, progress: Progress) -> dict[int, ogr.Geometry]:
    raster = gdal.Open(str(classes))
    band = raster.GetRasterBand(band_number)
    scratch = scratch_layers()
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


def _equal_area(like: RasterReader) -> osr.SpatialReference | None:
    """A CRS in which to measure areas; None if the raster's own is true to scale."""
    crs, (low, high) = like.crs, bounds(like.corners)
    with suppress(InputError):
        if Frame.for_area(crs, low, high).is_map_crs:
            return None
    areas = geographic(crs)
    centre = transform(np.array([(low + high) / 2]), crs, areas)[0]
    # A cylinder holds the whole Earth, even from 0° to 360°, but not a raster round a pole.
    if crs.IsGeographic():
        areas.SetCEA(0.0, 0.0, 0.0, 0.0)
        return spatial_reference(f"{areas.ExportToProj4()} +over")
    if abs(centre.imag) > 60:
        areas.SetLAEA(float(centre.imag), float(centre.real), 0.0, 0.0)
    else:
        areas.SetCEA(0.0, float(centre.real), 0.0, 0.0)
    return spatial_reference(areas.ExportToWkt())


def _square_metres(
    shape: ogr.Geometry, like: RasterReader, areas: osr.SpatialReference | None
) -> float:
    if areas is not None:
        shape = shape.Clone()
        shape.Segmentize(abs(like.corners[3] - like.corners[0]) / 200)
        shape.Transform(osr.CoordinateTransformation(like.crs, areas))
    return float(shape.GetArea())
