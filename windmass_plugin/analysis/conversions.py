"""Power density and wind class from any raster, a strip at a time."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..core.geometry.layout import lay_out
from ..core.power import air_density, power_density, warn_of_thin_air
from ..core.progress import Progress
from ..core.settings import Settings
from ..core.wind_classes import wind_class
from ..reading.rasters.bands import RasterBands, Strips
from ..reading.rasters.raster import Raster, RasterReader
from ..reading.stations.station import MAX_SPEED_MS
from ..reading.terrain.dem import read_terrain

# Density changes by 1 % in 100 m of altitude, so the ground need not be known more finely.
_GROUND_COLUMNS = 2_000_000


def class_strips(power: RasterBands) -> Strips:
    """A function that gives the wind class of any strip of rows, from power density in W/m²."""
    return lambda index, rows: wind_class(power.strip(index, rows), power.heights[index])


def power_strips(
    speeds: RasterBands,
    metres_per_second: float,
    ground: Raster | float,
    settings: Settings,
    progress: Progress,
) -> Strips:
    """A function that gives the power density of any strip of rows, in W/m².

    `metres_per_second` is the size of the speeds' unit. `ground` is a DEM, or one altitude in m.
    """
    if isinstance(ground, Raster):
        altitudes, highest = _ground_under(speeds, ground, settings, progress)
    else:
        altitudes, highest = (lambda rows: np.array(ground)), ground
    warn_of_thin_air(highest + max(speeds.heights), settings.density, progress)

    def power(index: int, rows: slice) -> np.ndarray:
        speed = speeds.strip(index, rows, MAX_SPEED_MS / metres_per_second) * metres_per_second
        density = air_density(altitudes(rows) + speeds.heights[index], settings.density)
        return power_density(speed, density, settings.weibull_k)

    return power


def _ground_under(
    speeds: RasterBands, dem: Raster, settings: Settings, progress: Progress
) -> tuple[Callable[[slice], np.ndarray], float]:
    reader = speeds.reader
    layout = lay_out(reader.crs, reader.corners, reader.pixels, None, most_columns=_GROUND_COLUMNS)
    terrain = read_terrain(RasterReader(dem, "The DEM"), layout, settings, progress)

    def altitudes(rows: slice) -> np.ndarray:
        places = reader.place(
            np.arange(speeds.shape[1]) + 0.5, np.arange(rows.start, rows.stop)[:, None] + 0.5
        )
        ground = layout.lattice.interpolate(terrain.grid.ground, layout.in_frame(places).ravel())
        return np.where(terrain.covers(places, slack=1), ground.reshape(places.shape), np.nan)

    return altitudes, float(terrain.grid.ground.max())
