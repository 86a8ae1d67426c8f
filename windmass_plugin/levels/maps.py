"""The field's maps at fixed heights above ground."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..errors import InputError
from ..field import WindField
from ..progress import Progress
from ..resource.classes import wind_class
from ..resource.power import air_density, power_density, warn_of_thin_air
from ..settings import Settings
from ..terrain.crs import as_wkt
from ..terrain.dem import Terrain
from ..terrain.layout import Layout
from ..wind import wind_direction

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


def wind_quantities(
    wind: np.ndarray, rotations: np.ndarray, altitudes: np.ndarray, settings: Settings
) -> np.ndarray:
    """`QUANTITIES`, stacked, from u, v and w in the frame."""
    u, v, w = wind
    turned, speed = (u + 1j * v) / rotations, np.sqrt(u**2 + v**2 + w**2)
    power = power_density(speed, air_density(altitudes, settings.density), settings.weibull_k)
    return np.stack([turned.real, turned.imag, w, speed, wind_direction(turned), power])


def extract_levels(
    field: WindField,
    terrain: Terrain,
    settings: Settings,
    progress: Progress,
) -> WindMaps:
    layout, lattice, levels = terrain.layout, terrain.layout.lattice, np.array(settings.levels)
    in_columns = np.empty((3, lattice.size, len(levels)))
    for block in progress.blocks(lattice.size):
        columns = np.arange(block.start, block.stop)
        in_columns[:, block] = field.in_columns(columns, np.tile(levels, (len(columns), 1)))
        progress.advance(0.6 * block.stop / lattice.size)

    places = layout.pixel_places().ravel()
    rotations = layout.pixel_rotations(settings.north).ravel()
    mapped, ground = terrain.mapped.ravel(), terrain.grid.ground.ravel()
    warn_of_thin_air(ground.max() + levels[-1], settings.density, progress)
    values = np.full((6, len(levels), len(places)), np.nan, dtype=np.float32)
    classes = np.empty(values.shape[1:], dtype=np.uint8)
    for block in progress.blocks(len(places)):
        corners, weights = lattice.corners(places[block])
        wind = np.einsum("cpkl,pk->clp", in_columns[:, corners], weights)
        altitude = (ground[corners] * weights).sum(axis=1) + levels[:, None]
        quantities = wind_quantities(wind, rotations[block], altitude, settings)
        values[:, :, block] = np.where(mapped[block], quantities, np.nan)
        classes[:, block] = [wind_class(*pair) for pair in zip(values[5, :, block], levels)]
        progress.advance(0.6 + 0.4 * block.stop / len(places))
    u, v, w, speed, direction, power = values.reshape(6, -1, *layout.shape)
    classes = classes.reshape(speed.shape)
    return WindMaps(settings, u, v, w, speed, direction, power, classes, {}, layout)
