"""A raster's bilinear values at places that lie close together."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import map_coordinates

from .raster import RasterReader


def circles_the_earth(reader: RasterReader) -> bool:
    """Return whether a raster spans all 360° of longitude."""
    span = reader.geotransform[1] * reader.band.XSize
    return bool(reader.crs.IsGeographic()) and abs(span - 360) < 1e-3


def sample(reader: RasterReader, places: np.ndarray) -> np.ndarray:
    """Interpolate a raster bilinearly to places (x + iy) in its CRS; NaN beyond it."""
    i, j = (index - 0.5 for index in reader.pixels_at(places))
    nx, ny, wraps = reader.band.XSize, reader.band.YSize, circles_the_earth(reader)
    covered = (abs(j - (ny - 1) / 2) <= ny / 2) & ((abs(i - (nx - 1) / 2) <= nx / 2) | wraps)
    result = np.full(places.shape, np.nan)
    if covered.any():
        i, j = (i[covered] % nx if wraps else i[covered]), j[covered]
        left, top = 0 if wraps else max(0, int(i.min())), max(0, int(j.min()))
        right, bottom = nx if wraps else min(nx, int(i.max()) + 2), min(ny, int(j.max()) + 2)
        values = reader.strip((left, top, right - left, bottom - top))
        values = np.hstack([values, values[:, :1]]) if wraps else values
        result[covered] = map_coordinates(values, [j - top, i - left], order=1, mode="nearest")
    return result
