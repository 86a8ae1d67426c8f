"""Moving maps and arrows from any CRS to WGS 84's longitude and latitude, which KML needs."""

from __future__ import annotations

import math
from typing import NamedTuple, cast

import numpy as np
from osgeo import gdal

from ...core.errors import OutputError
from ...core.formats import WGS84
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import spatial_reference, transform
from ...core.geometry.layout import outline
from ...flow.levels.vectors import VectorPoints
from ...reading.rasters.raster import GeoTransform, in_memory
from .geotiff import Georeference

_DEGREE_M = 111_200
# Several pixels to a cell keep its edges in place. Google Earth takes this many on any computer.
_PIXELS_A_CELL, _FEWEST_PIXELS, _MOST_PIXELS = 4, 256, 2048
# Tail, tip, one barb, tip again and the other barb, for an arrow of length 1 that points along x.
_ARROW = np.array([-0.5, 0.5, 0.2 + 0.15j, 0.5, 0.2 - 0.15j])


class GlobeBox(NamedTuple):
    """Edges in degrees. Across the date line, `east` is over 180."""

    north: float
    south: float
    east: float
    west: float


def in_wgs84(places: np.ndarray, crs: str) -> np.ndarray:
    """Return x + iy in the WKT `crs` as longitude + i latitude."""
    return transform(places, spatial_reference(crs), spatial_reference(WGS84))


def globe_box(georeference: Georeference) -> GlobeBox:
    """Return the smallest box of longitudes and latitudes that holds a north-up map."""
    (x, dx, _, y, _, dy), (ny, nx) = georeference.geotransform, georeference.shape
    rim = in_wgs84(outline(complex(x, y + ny * dy), complex(x + nx * dx, y)), georeference.crs)
    east_of_first = (rim.real - rim.real[0] + 180) % 360 - 180
    west = (rim.real[0] + east_of_first.min() + 180) % 360 - 180
    south, north, width = rim.imag.min(), rim.imag.max(), np.ptp(east_of_first)
    if width > 180:  # The map holds a pole.
        return GlobeBox(90, south, 180, -180) if south > 0 else GlobeBox(north, -90, 180, -180)
    return GlobeBox(*(float(edge) for edge in (north, south, west + width, west)))


def on_globe(
    values: np.ndarray, georeference: Georeference, box: GlobeBox, *, blended: bool
) -> np.ndarray:
    """Return the map on pixels that divide the box evenly, with NaN beyond it."""
    ny, nx = np.clip(_PIXELS_A_CELL * np.array(values.shape), _FEWEST_PIXELS, _MOST_PIXELS)
    result = np.full((ny, nx), np.nan, np.float32)
    position = box.west, (box.east - box.west) / nx, 0, box.north, 0, (box.south - box.north) / ny
    with gdal_failures(OutputError, "The map cannot be placed on the globe. Check the DEM's CRS."):
        source = in_memory(
            values,
            cast(GeoTransform, georeference.geotransform),
            spatial_reference(georeference.crs),
        )
        target = in_memory(result, position, spatial_reference(WGS84))
        gdal.Warp(target, source, resampleAlg="bilinear" if blended else "near")
        target.FlushCache()
    return result


def arrow_lines(vectors: VectorPoints, lengths: np.ndarray) -> np.ndarray:
    """Return each arrow's (points, 5) line in degrees, for its length in metres."""
    step = 1e-5 if spatial_reference(vectors.crs).IsGeographic() else 1
    middles, ahead = (in_wgs84(vectors.places + up, vectors.crs) for up in (0, 1j * step))
    shrink, shift = np.cos(np.radians(middles.imag)), ahead - middles
    grid_north = np.angle(((shift.real + 180) % 360 - 180) * shrink + 1j * shift.imag)
    heading = np.exp(1j * (grid_north - vectors.fields["arrow_deg"] * math.pi / 180))
    offsets = (lengths * heading / _DEGREE_M)[:, None] * _ARROW
    return middles[:, None] + offsets.real / shrink[:, None] + 1j * offsets.imag
