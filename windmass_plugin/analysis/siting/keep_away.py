"""The plots that come nearer to a layer's shapes than a distance, in true metres."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from osgeo import ogr, osr

from ...core.errors import InputError
from ...core.gdal_calls import box_polygon, gdal_failures
from ...core.geometry.crs import spatial_reference, transform
from ...core.geometry.layout import Box, bounds, outline
from ...core.progress import Progress
from ...reading.shapes import Shapes
from .plots import Plots

_EARTH_RADIUS_M = 6_371_000.0
# A buffer's arcs are chords, of which the longest span 1.5 of these steps of a right angle.
_ARC_STEPS = 12
_CHORD_FACTOR = 1 / math.cos(0.75 * math.pi / 2 / _ARC_STEPS)
# A straight line in one CRS is a curve in another, so it is cut into pieces of about this length.
_PIECE_M = 500.0


def too_near(shapes: Shapes, distance: float, plots: Plots, progress: Progress) -> np.ndarray:
    """Return a mask of the plots of which any part lies within `distance` metres of a shape."""
    with gdal_failures(InputError, f"The shapes of '{shapes.name}' cannot be used. Check its CRS."):
        return plots.touched_by(_zones(shapes, distance, plots, progress), progress)


def _zones(
    shapes: Shapes, distance: float, plots: Plots, progress: Progress
) -> Iterator[ogr.Geometry]:
    """Yield the ground within `distance` of each shape, in the map's CRS."""
    crs, map_crs, corners = (
        spatial_reference(shapes.crs),
        plots.resource.crs,
        plots.resource.corners,
    )
    low, high = bounds(transform(outline(*bounds(corners)), map_crs, plots.metric))
    # The stereographic metre shrinks away from the centre.
    scale = 1 + ((abs(high - low) / 2 + distance) / (2 * _EARTH_RADIUS_M)) ** 2
    radius = distance * scale * _CHORD_FACTOR
    reach = (radius + 0.05 * abs(high - low)) * (1 + 1j)
    boxes = _boxes((low - reach, high + reach), plots.metric, crs)
    to_metres = osr.CoordinateTransformation(crs, plots.metric)
    to_map = osr.CoordinateTransformation(plots.metric, map_crs)
    unit = _EARTH_RADIUS_M * crs.GetAngularUnits() if crs.IsGeographic() else crs.GetLinearUnits()
    wraps = map_crs.IsGeographic() and abs(corners.real).max() > 170
    for box in boxes:
        for wkb in shapes.near(box):
            progress.check()
            for part in _clipped(ogr.CreateGeometryFromWkb(wkb), box):
                part.Segmentize(_PIECE_M / unit)
                part.Transform(to_metres)
                zone = part.Buffer(radius, _ARC_STEPS) if radius else part
                zone.Segmentize(_PIECE_M)
                zone.Transform(to_map)
                if wraps:
                    _unwrap(zone, corners.mean().real)
                yield zone


def _boxes(box: Box, metric: osr.SpatialReference, crs: osr.SpatialReference) -> list[Box]:
    """Return what covers a box in another CRS. Longitudes may be written a whole turn off."""
    places = transform(outline(*box), metric, crs)
    if not np.isfinite(places).all():
        return []
    if not crs.IsGeographic():
        return [bounds(places)]
    turn = 2 * math.pi / crs.GetAngularUnits()
    low, high = bounds(places - turn * np.round((places - places[0]).real / turn))
    if (high - low).real > turn / 2:  # round a pole
        south, north = (low.imag, turn / 4) if high.imag > 0 else (-turn / 4, high.imag)
        return [(complex(-turn, south), complex(turn, north))]
    return [(low + shift, high + shift) for shift in (-turn, 0, turn)]


def _clipped(shape: ogr.Geometry, box: Box, is_mended: bool = False) -> Iterator[ogr.Geometry]:
    """Yield the parts within a box as valid, flat shapes without curves."""
    if shape.IsEmpty():
        return
    shape = shape.GetLinearGeometry(0.5) if shape.HasCurveGeometry() else shape
    if ogr.GT_IsSubClassOf(ogr.GT_Flatten(shape.GetGeometryType()), ogr.wkbGeometryCollection):
        # Parts may overlap, and mending them together would make a hole there.
        for part in shape:
            yield from _clipped(part.Clone(), box, is_mended)
        return
    (west, east, south, north), (low, high) = shape.GetEnvelope(), box
    if east < low.real or west > high.real or north < low.imag or south > high.imag:
        return
    shape.FlattenTo2D()
    if not (is_mended or shape.IsValid()):
        yield from _clipped(shape.MakeValid(), box, True)
    elif west < low.real or east > high.real or south < low.imag or north > high.imag:
        inside = shape.Intersection(box_polygon(low, high))
        yield from [] if inside.IsEmpty() else [inside]
    else:
        yield shape


def _unwrap(shape: ogr.Geometry, meridian: float) -> None:
    for index in range(shape.GetGeometryCount()):
        _unwrap(shape.GetGeometryRef(index), meridian)
    for index in range(0 if shape.GetGeometryCount() else shape.GetPointCount()):
        x, y = shape.GetPoint_2D(index)
        shape.SetPoint_2D(index, x - 360 * round((x - meridian) / 360), y)
