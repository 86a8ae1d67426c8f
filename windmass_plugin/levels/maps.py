"""The field's maps at fixed heights above ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..field import WindField
from ..progress import Progress
from ..resource.classes import NO_CLASS, wind_class
from ..resource.power import air_density, power_density, warn_of_thin_air
from ..settings import Settings
from ..terrain.crs import as_wkt
from ..terrain.dem import Terrain
from ..terrain.layout import Layout
from ..wind import wind_direction
from .pixels import Pixels

QUANTITIES = ("u", "v", "w", "speed", "direction", "power")


@dataclass(frozen=True, eq=False)
class WindMaps:
    """Arrays of (levels, rows from the north, columns), NaN where the DEM has no data.

    u, v and `direction` are against the north of `settings`.
    """

    settings: Settings
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray
    speed: np.ndarray
    direction: np.ndarray
    power: np.ndarray
    wind_class: np.ndarray
    metadata: dict[str, str]
    _layout: Layout

    @property
    def crs(self) -> str:
        """The DEM's CRS, as WKT."""
        return as_wkt(self._layout.frame.map_crs)

    @property
    def geotransform(self) -> tuple[float, ...]:
        """Where the pixels lie, in GDAL's order."""
        return self._layout.geotransform


def check_below_lid(heights: Sequence[float], headroom: float) -> None:
    if max(heights) > headroom:
        raise InputError(
            f"The level {max(heights):g} m is above the lid, which is {headroom:g} m above the "
            "highest ground. Lower the level, or raise the lid (LID_HEIGHT)."
        )


def wind_quantities(wind: np.ndarray, altitudes: np.ndarray, settings: Settings) -> np.ndarray:
    """`QUANTITIES`, stacked, from u, v and w against the chosen north."""
    u, v, w = wind
    speed = np.sqrt(u**2 + v**2 + w**2)
    power = power_density(speed, air_density(altitudes, settings.density), settings.weibull_k)
    return np.stack([u, v, w, speed, wind_direction(u + 1j * v), power])


def extract_levels(
    field: WindField, terrain: Terrain, settings: Settings, progress: Progress
) -> WindMaps:
    layout, levels = terrain.layout, np.array(settings.levels)
    pixels = Pixels(terrain, settings.north, progress)
    winds = pixels.winds(field, levels, progress.part(0, 0.7))
    warn_of_thin_air(terrain.grid.ground.max() + levels[-1], settings.density, progress)
    values = np.full((6, len(levels), terrain.mapped.size), np.nan, dtype=np.float32)
    classes = np.full(values.shape[1:], NO_CLASS, dtype=np.uint8)
    for block in progress.blocks(len(pixels.indices)):
        these, altitudes = pixels.indices[block], pixels.ground[block] + levels[:, None]
        values[:, :, these] = wind_quantities(winds[:, :, block], altitudes, settings)
        classes[:, these] = [wind_class(*pair) for pair in zip(values[5][:, these], levels)]
        progress.advance(0.7 + 0.3 * block.stop / len(pixels.indices))
    u, v, w, speed, direction, power = values.reshape(6, -1, *layout.shape)
    classes = classes.reshape(speed.shape)
    return WindMaps(settings, u, v, w, speed, direction, power, classes, {}, layout)
