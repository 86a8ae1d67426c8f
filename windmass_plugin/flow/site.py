"""The terrain, surface and sensors on the grid, as plain arrays that need no GDAL.

A site may be a part of a larger one. It then still holds all sensors, and the ground under them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.geometry.grid import Grid
from ..core.geometry.lattice import Lattice
from ..core.progress import Progress
from ..core.settings import Settings
from ..reading.background import Background
from ..reading.stations.network import Network
from ..reading.surface.surface import Surface
from .relief import Relief

if TYPE_CHECKING:  # It needs GDAL, which a worker that solves tiles may lack.
    from ..reading.terrain.dem import Terrain


class SensorGround(NamedTuple):
    """The ground under each sensor. Arrays are (sensors,) unless noted."""

    columns: np.ndarray  # (sensors, 4) indices into the site's surface
    weights: np.ndarray  # (sensors, 4) shares of those columns
    altitudes: np.ndarray  # of the ground, in m
    ruggedness: np.ndarray  # this and the next are as in `Relief`, or 0 without the terrain effects
    hilliness: np.ndarray


@dataclass(frozen=True, eq=False)
class Site:
    """The terrain, surface and sensors on the grid: what the first guess is built from."""

    grid: Grid
    surface: Surface
    network: Network
    sensor_ground: SensorGround
    background: Background | None
    relief: Relief | None  # only with the terrain effects
    whole: Lattice  # of the whole region, if this site is a part of one
    latitude: float  # degrees
    turn: complex  # rotates u + iv from the chosen north into the frame, at the centre
    outlines: Sequence[np.ndarray] = ()  # closed rings round the open air between obstacles

    @classmethod
    def of(
        cls,
        terrain: Terrain,
        surface: Surface,
        network: Network,
        settings: Settings,
        background: Background | None = None,
        outlines: Sequence[np.ndarray] = (),
    ) -> Site:
        """Return the site of a whole map, still without its relief."""
        grid, layout, lattice = terrain.grid, terrain.layout, terrain.grid.lattice
        altitudes = lattice.interpolate(grid.ground, network.places)
        flat = np.zeros(len(network.names))
        ground = SensorGround(*surface.sensor_columns(network, lattice), altitudes, flat, flat)
        turn = 1 + 0j
        if settings.top_speed is not None:
            turn = complex(layout.frame.rotation(np.array([lattice.centre]), settings.north)[0])
        return cls(
            grid,
            surface,
            network,
            ground,
            background,
            None,
            lattice,
            layout.latitude,
            turn,
            outlines,
        )

    def with_relief(self, progress: Progress) -> Site:
        """Return the site with the steepness of its ground, which the terrain effects need."""
        relief, lattice, network = Relief.of(self.grid, progress), self.grid.lattice, self.network
        at_sensors = {
            name: lattice.interpolate(getattr(relief, name), network.places) * network.inside
            for name in ("ruggedness", "hilliness")
        }
        return replace(self, relief=relief, sensor_ground=self.sensor_ground._replace(**at_sensors))

    def with_surface(self, surface: Surface) -> Site:
        """Return the site with other roughness lengths and displacement heights."""
        columns, weights = surface.sensor_columns(self.network, self.grid.lattice)
        ground = self.sensor_ground._replace(columns=columns, weights=weights)
        return replace(self, surface=surface, sensor_ground=ground)

    def with_winds(self, winds: np.ndarray) -> Site:
        """Return the site with other measurements, given as (sensors,) u + iv in the frame."""
        return replace(self, network=replace(self.network, winds=winds))

    def of_sensors(self, kept: np.ndarray) -> Site:
        """Return the site with only the sensors in the mask `kept`."""
        sensor_ground = SensorGround(*(each[kept] for each in self.sensor_ground))
        network, background = self.network.of_sensors(kept), self.background
        if background:
            background = replace(background, at_stations=background.at_stations[kept])
        return replace(self, network=network, sensor_ground=sensor_ground, background=background)
