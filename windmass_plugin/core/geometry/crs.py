"""Coordinate transformations on places written as x + iy.

GDAL's own PROJ binding is used, so that the results agree with its warping and with QGIS.
"""

from __future__ import annotations

from contextlib import suppress

import numpy as np
from osgeo import osr

from ..errors import InputError
from ..gdal_calls import gdal_failures


def spatial_reference(text: str) -> osr.SpatialReference:
    """Return the horizontal CRS of WKT, "EPSG:4326" or a PROJ string, with x east, y north."""
    with gdal_failures(InputError, f"The CRS '{text[:60]}' is not understood."):
        reference = osr.SpatialReference()
        if reference.SetFromUserInput(text):
            raise RuntimeError("no such CRS")
        if reference.IsCompound():
            reference.DemoteTo2D(None)
        reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def transform(
    places: np.ndarray, source: osr.SpatialReference, target: osr.SpatialReference
) -> np.ndarray:
    """Return `places` (x + iy) in the `target` CRS; NaN where a place does not exist there."""
    if source.IsSame(target):
        return places
    with gdal_failures(
        InputError,
        f"Coordinates cannot be converted from '{source.GetName()}' to '{target.GetName()}'. "
        "Give each layer its real, georeferenced CRS.",
    ):
        transformation = osr.CoordinateTransformation(source, target)
    flat = places.ravel()
    moved = np.full((len(flat), 3), np.nan)
    with suppress(InputError), gdal_failures(InputError, "Some places have no image."):
        moved[:] = transformation.TransformPoints(np.column_stack([flat.real, flat.imag]).tolist())
    if len(flat) > 1 and np.isnan(moved).all():
        # With exceptions on, one bad place fails the whole call.
        halves = np.array_split(flat, 2)
        return np.concatenate([transform(h, source, target) for h in halves]).reshape(places.shape)
    moved[~np.isfinite(moved[:, :2]).all(axis=1)] = np.nan
    return (moved[:, 0] + 1j * moved[:, 1]).reshape(places.shape)


def geographic(reference: osr.SpatialReference) -> osr.SpatialReference:
    """Return the CRS of longitude and latitude on the same datum."""
    angles = reference.CloneGeogCS()
    angles.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return angles


def in_degrees(places: np.ndarray, source: osr.SpatialReference) -> np.ndarray:
    """Return longitude + i latitude on the same datum, in degrees even if its unit is grads."""
    angles = geographic(source)
    return transform(places, source, angles) * np.degrees(angles.GetAngularUnits())


def as_wkt(reference: osr.SpatialReference) -> str:
    """Return a CRS as WKT2."""
    return str(reference.ExportToWkt(["FORMAT=WKT2_2018"]))


def vertical_unit(text: str) -> float | None:
    """Return the metres in a CRS's unit of height, or None if it has no vertical part."""
    with gdal_failures(InputError, f"The CRS '{text[:60]}' is not understood."):
        reference = osr.SpatialReference()
        if text and not reference.SetFromUserInput(text) and reference.IsCompound():
            return float(reference.GetTargetLinearUnits("VERT_CS"))
    return None
