"""Power density and wind class from any raster, a strip at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from .. import quantities
from ..errors import InputError
from ..files.geotiff import Strips
from ..quantities import HEIGHT_KEY, MONTH_KEY, Band, Quantity
from ..settings import Settings
from ..stations.station import MAX_SPEED_MS
from ..support.progress import Progress
from ..terrain.dem import read_terrain
from ..terrain.layout import lay_out
from ..terrain.raster import Raster, RasterReader
from .classes import wind_class
from .power import air_density, power_density, warn_of_thin_air

_ASSUMED_HEIGHT_M = 50.0
# Density changes by 1 % in 100 m of altitude, so the ground need not be known more finely.
_GROUND_COLUMNS = 2_000_000


class Bands:
    """All bands of a speed or power raster, each with its height above ground."""

    def __init__(
        self,
        rasters: Sequence[Raster],
        quantity: Quantity,
        height: float | None,
        progress: Progress,
    ) -> None:
        self.reader = RasterReader(rasters[0], "The raster", needs_crs=False)
        self._readers = [self.reader.for_band(raster) for raster in rasters]
        bands = [reader.band for reader in self._readers]
        for other in quantities.RASTERS:
            if other is not quantity and bands[0].GetDescription().startswith(other.title):
                raise InputError(
                    f"{self.reader.name} holds {other.title.lower()}. "
                    f"Give one of {quantity.title.lower()}."
                )
        recorded = [band.GetMetadataItem(HEIGHT_KEY) for band in bands]
        if height is None and not all(recorded):
            progress.warn(
                f"{self.reader.name} does not say its height above ground, so "
                f"{_ASSUMED_HEIGHT_M:g} m is assumed. Set HEIGHT if that is wrong."
            )
        self.heights = [float(text or height or _ASSUMED_HEIGHT_M) for text in recorded]
        if height is not None and set(self.heights) != {height}:
            progress.warn(
                f"{self.reader.name} records its own heights, which are used, not HEIGHT."
            )
        self.described = [
            Band(height, band.GetDescription().partition(" m, ")[2] * bool(text), month or "")
            for height, band, text in zip(self.heights, bands, recorded)
            for month in [band.GetMetadataItem(MONTH_KEY)]
        ]
        self.shape = bands[0].YSize, bands[0].XSize
        self._progress, self._warned = progress, False

    def strip(self, index: int, rows: slice, highest: float = math.inf) -> np.ndarray:
        """Values from 0 to `highest`; NaN for any other."""
        window = 0, rows.start, self.shape[1], rows.stop - rows.start
        values = self._readers[index].strip(window)
        impossible = (values < 0) | (values > highest)
        if impossible.any() and not self._warned:
            self._warned = True
            self._progress.warn(
                f"{self.reader.name} holds impossible values, such as {values[impossible][0]:g}. "
                "They are left empty."
            )
        return np.where(impossible, np.nan, values)


def class_strips(power: Bands) -> Strips:
    return lambda index, rows: wind_class(power.strip(index, rows), power.heights[index])


def power_strips(
    speeds: Bands,
    metres_per_second: float,
    ground: Raster | float,
    settings: Settings,
    progress: Progress,
) -> Strips:
    """W/m², over a DEM or over ground of one altitude."""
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
    speeds: Bands, dem: Raster, settings: Settings, progress: Progress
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
