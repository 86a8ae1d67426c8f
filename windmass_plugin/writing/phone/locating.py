"""What lets a page put its reader on a map in any CRS, with no projection library."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polyvander2d

from ...core.formats import WGS84
from ...core.geometry.crs import spatial_reference, transform
from ...core.geometry.layout import Layout

_EARTH_RADIUS_M = 6_371_000
_DEGREE, _SAMPLES_A_SIDE = 5, 12


def locator(layout: Layout) -> dict[str, Any]:
    """The polynomials with which `position.js` turns a position into the map's pixels.

    They take the metres east and north of the map's centre, along great circles, as shares of
    `reach`. Unlike degrees, those are smooth across 180° and near a pole.
    """
    crs, wgs84 = layout.frame.map_crs, spatial_reference(WGS84)
    edges = (np.linspace(-0.5, count - 0.5, _SAMPLES_A_SIDE) for count in layout.shape)
    places = layout.map_places(*edges).ravel()
    degrees = transform(np.append(places, places.mean()), crs, wgs84)
    centre, sphere = degrees[-1], f"+R={_EARTH_RADIUS_M}"
    offsets = transform(
        degrees[:-1],
        spatial_reference(f"+proj=longlat {sphere}"),
        spatial_reference(f"+proj=aeqd {sphere} +lon_0={centre.real} +lat_0={centre.imag}"),
    )
    # A little beyond the samples, since the map's edges may bulge between them.
    reach = [1.02 * abs(offsets.real).max(), 1.02 * abs(offsets.imag).max()]
    terms = polyvander2d(offsets.real / reach[0], offsets.imag / reach[1], [_DEGREE] * 2)
    fitted = np.linalg.lstsq(terms, layout.in_pixels(places), rcond=1e-9)[0]
    return {
        "centre": [centre.real, centre.imag],
        "earthRadius": _EARTH_RADIUS_M,
        "reach": reach,
        "pixels": [part.reshape(_DEGREE + 1, -1).tolist() for part in (fitted.real, fitted.imag)],
    }
