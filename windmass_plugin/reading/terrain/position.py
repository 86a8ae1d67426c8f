"""Whether a DEM's coordinates make sense in the CRS that it claims."""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from osgeo import osr

from ...core.errors import InputError
from ...core.formats import WGS84
from ...core.geometry.crs import spatial_reference, transform
from ...core.progress import Progress
from ..rasters.raster import RasterReader

_KM_PER_DEGREE = 111.2
# Countries stretch one UTM zone over all their land: Norway's by 500 km.
_FARTHEST_KM = 800
_FINEST_PIXEL_M = 0.05
_FIX = (
    "If so, its slopes, its north and the stations' places on it are wrong: assign its real CRS "
    "(Raster > Projections > Assign Projection)."
)


def warn_of_wrong_crs(dem: RasterReader, progress: Progress) -> None:
    """Warn if the DEM's coordinates are degrees in a projected CRS, or lie far from its area."""
    corners, crs = dem.corners, dem.crs
    pixel = abs(dem.place(1, 0) - dem.place(0, 0)) * crs.GetLinearUnits()
    could_be_degrees = abs(corners.real).max() <= 361 and abs(corners.imag).max() <= 91
    if crs.IsProjected() and could_be_degrees and pixel < _FINEST_PIXEL_M:
        progress.warn(
            f"{dem.name} has coordinates that look like degrees, so its CRS '{crs.GetName()}' is "
            f"probably wrong. {_FIX}"
        )
        return
    area = _area_of_use(crs)
    if area is None:
        return
    centre = transform(np.array([corners.mean()]), crs, spatial_reference(WGS84))[0]
    # Coordinates that are impossible in the CRS are refused when the map is laid out.
    if abs(centre.imag) <= 90 and (distance := _km_outside(centre, area)) > _FARTHEST_KM:
        progress.warn(
            f"{dem.name} lies at latitude {centre.imag:.1f}°, longitude {centre.real:.1f}°, which "
            f"is {distance:,.0f} km outside the area of its CRS '{crs.GetName()}', so that CRS is "
            f"probably wrong. {_FIX}"
        )


def _area_of_use(crs: osr.SpatialReference) -> osr.AreaOfUse | None:
    """The area that the CRS is meant for. A file seldom holds it, so it is looked up by code."""
    authority, code = crs.GetAuthorityName(None), crs.GetAuthorityCode(None)
    with suppress(InputError):
        area = (spatial_reference(f"{authority}:{code}") if code else crs).GetAreaOfUse()
        # GDAL gives -1000 for an area that is only described in words.
        return area if area and area.south_lat_degree >= -90 else None
    return None


def _km_outside(place: complex, area: osr.AreaOfUse) -> float:
    """Roughly how far longitude + i latitude lies from an area, which may span 180°."""
    width = (area.east_lon_degree - area.west_lon_degree) % 360 or 360
    eastward = (place.real - area.west_lon_degree) % 360
    across = max(0, min(eastward - width, 360 - eastward)) * math.cos(math.radians(place.imag))
    along = max(0, area.south_lat_degree - place.imag, place.imag - area.north_lat_degree)
    return _KM_PER_DEGREE * math.hypot(across, along)
