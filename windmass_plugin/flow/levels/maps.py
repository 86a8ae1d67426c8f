"""The field's maps at fixed heights above ground."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from ...core.datasets import dataset, map_axes
from ...core.errors import InputError
from ...core.geometry.crs import as_wkt
from ...core.geometry.grid import Grid
from ...core.geometry.layout import Layout
from ...core.power import warn_of_thin_air
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind_classes import wind_class
from ...reading.terrain.dem import Terrain
from ..field import WindField
from .pixels import Pixels
from .values import QUANTITIES, level_values

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, eq=False)
class WindMaps:
    """The wind's maps at each level, as arrays of (levels, rows from the north, columns).

    u, v, w and `speed` are in m/s, `direction` in degrees, and `power` in W/m². They are NaN where
    the DEM has no data. u, v and `direction` refer to the north chosen in `settings`.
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
    _is_tiled: bool = False

    @property
    def crs(self) -> str:
        """The DEM's CRS, as WKT."""
        return as_wkt(self._layout.frame.map_crs)

    @property
    def geotransform(self) -> tuple[float, ...]:
        """The maps' affine transform from pixels to the CRS, in GDAL's order."""
        return self._layout.geotransform

    def to_xarray(self) -> xarray.Dataset:
        """Return every map as (height, y, x), with the metadata and the CRS as attributes."""
        units = dict.fromkeys(QUANTITIES, "m/s") | {
            "direction": "degrees",
            "power": "W/m2",
            "wind_class": "",
        }
        return dataset(
            {
                name: (["height", "y", "x"], getattr(self, name), unit)
                for name, unit in units.items()
            },
            {
                "height": (["height"], list(self.settings.levels), "m"),
                **map_axes(self.geotransform, self._layout.shape),
            },
            {"crs": self.crs, **self.metadata},
        )


def in_memory(maps: WindMaps) -> WindMaps:
    """Return the maps as plain arrays, reading every level from the tiles if the run was tiled."""
    if not maps._is_tiled:
        return maps
    levels = range(len(maps.settings.levels))
    arrays: dict[str, Any] = {
        name: np.array([getattr(maps, name)[level] for level in levels])
        for name in (*QUANTITIES, "wind_class")
    }
    return replace(maps, **arrays)


def check_levels(grid: Grid, settings: Settings, progress: Progress) -> None:
    """Refuse a level above the lid, and warn if one is too high for the air density formula."""
    highest = settings.levels[-1]
    if highest > grid.headroom:
        raise InputError(
            f"The level {highest:g} m is above the lid, which is {grid.headroom:g} m above the "
            "highest ground. Lower the level, or raise the lid (LID_HEIGHT)."
        )
    warn_of_thin_air(grid.ground.max() + highest, settings.density, progress)


def extract_levels(
    field: WindField, terrain: Terrain, settings: Settings, progress: Progress
) -> WindMaps:
    """Return the field's maps at the levels in `settings`, still without metadata."""
    pixels = Pixels.of(terrain, settings.north, progress)
    u, v, w, speed, direction, power = level_values(field, pixels, settings, progress)
    classes = np.empty(power.shape, np.uint8)
    for index, height in enumerate(settings.levels):
        progress.check()
        classes[index] = wind_class(power[index], height)
    return WindMaps(settings, u, v, w, speed, direction, power, classes, {}, terrain.layout)
