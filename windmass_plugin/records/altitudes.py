"""The ground's altitude under stations, from a DEM."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import InputError
from ..settings import Settings
from ..stations.station import Station
from ..support.progress import Progress, listed
from ..terrain.crs import spatial_reference, transform
from ..terrain.heights import heights_in_metres
from ..terrain.raster import Raster, RasterReader
from ..terrain.sampling import sample


def ground_at(
    dem: Raster, stations: Sequence[Station], settings: Settings, progress: Progress
) -> np.ndarray:
    """The stations' x and y are longitude and latitude."""
    reader = RasterReader(dem, "The DEM")
    degrees = np.array([complex(station.x, station.y) for station in stations])
    places = transform(degrees, spatial_reference("EPSG:4326"), reader.crs)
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
