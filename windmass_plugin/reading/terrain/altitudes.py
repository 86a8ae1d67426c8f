"""The ground's altitude under stations, from a DEM."""

from __future__ import annotations

import os
from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.formats import WGS84, FilePath
from ...core.geometry.crs import spatial_reference, transform
from ...core.progress import Progress, listed
from ...core.settings import Settings
from ..rasters.raster import Raster, RasterReader
from ..rasters.sampling import sample
from ..stations.station import Station
from .heights import heights_in_metres


def ground_at(
    dem: Raster, stations: Sequence[Station], settings: Settings, progress: Progress
) -> np.ndarray:
    """Return the ground's metres above sea level at stations given in longitude and latitude."""
    reader = RasterReader(dem, "The DEM")
    degrees = np.array([complex(station.x, station.y) for station in stations])
    places = transform(degrees, spatial_reference(WGS84), reader.crs)
    values = np.array([sample(reader, places[k : k + 1])[0] for k in range(len(places))])
    if np.isnan(values).all():
        raise InputError(f"{reader.name} has no data at any station. Give ALTITUDE instead.")
    ground = heights_in_metres(values[None], reader, settings, progress)[0]
    beyond = np.isnan(ground)
    if beyond.any():
        names = dict.fromkeys(station.name for station, off in zip(stations, beyond) if off)
        progress.warn(
            f"The DEM has no data at {listed(names)}, so their air density is for the other "
            f"stations' mean altitude, {np.nanmean(ground):,.0f} m."
        )
    return np.where(beyond, np.nanmean(ground), ground)


def dem_or_altitude(ground: FilePath | Raster | float | None, progress: Progress) -> Raster | float:
    """Return the ground for air density: a DEM, or an altitude in metres. None is sea level."""
    if ground is None:
        progress.warn("Without a DEM or an altitude, the ground is taken to be at sea level.")
        return 0.0
    if isinstance(ground, (Raster, str, os.PathLike)):
        return Raster.of(ground)
    if not -500 <= ground <= 9000:
        raise InputError(f"The altitude is {ground:g} m. Give one from -500 to 9000 m.")
    return float(ground)
