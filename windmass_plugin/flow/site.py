"""The terrain, surface and sensors on the grid, as plain arrays that need no GDAL.

A site may be a part of a larger one. It then still holds all sensors, and the ground under them.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ..core.geometry.grid import Grid
from ..core.geometry.lattice import Lattice
from ..core.progress import Progress
from ..core.settings import Settings
from ..core.wind import DIRECTIONS, between_directions
from ..reading.background import Background
from ..reading.stations.network import Network
from ..reading.surface.surface import Surface
from .nodes import CORRECTION_FADES_M, ModelNodes
from .profiles.fetch import Fetch, UpwindSurface, reference_scale
from .profiles.hourly import AirPoints, HourlyAir
from .profiles.laws import LogarithmicLaw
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
    fetch: np.ndarray  # (sensors, directions) factors on the surface law, from the surface upwind
    water: np.ndarray  # (sensors, directions) shares of water upwind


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
    longitude: float = 0.0
    fetch: Fetch | None = None  # only where the surface has a map
    air: HourlyAir | None = None  # only for one moment that has a time
    nodes: ModelNodes | None = None  # of a gridded series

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
        ones = np.ones((len(flat), DIRECTIONS))
        water = ones * (surface.is_water)
        ground = SensorGround(
            *surface.sensor_columns(network, lattice), altitudes, flat, flat, ones, water
        )
        centre = complex(layout.frame.to_degrees(np.array([lattice.centre]))[0])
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
            centre.imag,
            turn,
            outlines,
            centre.real,
        )

    def with_relief(self, progress: Progress) -> Site:
        """Return the site with the steepness of its ground, which the terrain effects need."""
        relief, lattice, network = Relief.of(self.grid, progress), self.grid.lattice, self.network
        at_sensors = {
            name: lattice.interpolate(getattr(relief, name), network.places)
            for name in ("ruggedness", "hilliness")
        }
        for k in np.flatnonzero(~network.inside):
            at_sensors["ruggedness"][k] = relief.ruggedness_near(network.places[k], lattice)
        return replace(self, relief=relief, sensor_ground=self.sensor_ground._replace(**at_sensors))

    def with_fetch(self, progress: Progress, only: np.ndarray | None = None) -> Site:
        """Return the site with the upwind surface's effect in all columns, or in `only` some."""
        if self.fetch or not self.surface.surroundings:
            return self
        return replace(
            self, fetch=Fetch.of(self.surface, self.grid.lattice, self.latitude, progress, only)
        )

    def with_sensor_fetch(
        self, off_grid: Mapping[int, tuple[Surface, Lattice]], progress: Progress
    ) -> Site:
        """Return the site with each sensor's upwind surface. `off_grid` has distant ones' own."""
        ground, network, lattice = self.sensor_ground, self.network, self.grid.lattice
        fetch, water = ground.fetch.copy(), ground.water.copy()
        columns, heights = ground.columns.ravel(), np.repeat(network.heights, 4)[:, None]
        shapes = ground.weights * LogarithmicLaw(self.surface).shape(columns, heights).reshape(
            -1, 4
        )
        by_law = np.maximum(shapes.sum(axis=1), 1e-9)
        inside, corners = network.inside, np.repeat(network.inside, 4)
        if inside.any():
            near = Fetch.of(self.surface, lattice, self.latitude, progress, columns[corners])
            water[inside] = near.water_of(lattice.nearest(network.places[inside])).T
            for direction, wind in enumerate(
                np.exp(2j * np.pi * np.arange(DIRECTIONS) / DIRECTIONS)
            ):
                factors = near.factor(
                    np.full(corners.sum(), wind), columns[corners], heights[corners]
                )
                fetch[inside, direction] = (shapes[inside] * factors.reshape(-1, 4)).sum(
                    axis=1
                ) / by_law[inside]
        for k, (surface, cell) in off_grid.items():
            upwind = UpwindSurface(surface, cell, self.latitude, progress)
            above = np.full((1, 1), network.heights[k] - surface.mean_displacement)
            for direction in range(DIRECTIONS):
                winds, shares = upwind.winds(np.zeros(1, int), above, direction)
                fetch[k, direction], water[k, direction] = winds.item(), shares.item()
            fetch[k] /= reference_scale(self.surface, self.latitude) * by_law[k]
        return replace(
            self, sensor_ground=ground._replace(fetch=np.maximum(fetch, 0.05), water=water)
        )

    def air_points(self, places: np.ndarray, heights: np.ndarray) -> AirPoints:
        """Return places on the grid with the water upwind of them, for the air's factors."""
        water = self.fetch.water_of(self.grid.lattice.nearest(places)) if self.fetch else None
        return AirPoints(places, heights, water)

    @property
    def sensor_points(self) -> AirPoints:
        """The sensors, for the air's factors."""
        return AirPoints(self.network.places, self.network.heights, self.sensor_ground.water.T)

    def fetch_at_sensors(self, winds: np.ndarray) -> np.ndarray:
        """Return the upwind surface's factor for (..., sensors) u + iv; any value for NaN."""
        first, second, share = between_directions(np.nan_to_num(winds), DIRECTIONS)
        table, sensors = self.sensor_ground.fetch, np.arange(winds.shape[-1])
        return table[sensors, first] * (1 - share) + table[sensors, second] * share

    def with_surface(self, surface: Surface) -> Site:
        """Return the site with other roughness lengths and displacement heights."""
        columns, weights = surface.sensor_columns(self.network, self.grid.lattice)
        water = np.full(self.sensor_ground.water.shape, float(surface.is_water))
        ground = self.sensor_ground._replace(columns=columns, weights=weights, water=water)
        return replace(self, surface=surface, sensor_ground=ground)

    def with_nodes(self, nodes: ModelNodes) -> Site:
        """Return the site with a weather model's nodes, whose winds the stations then correct."""
        knots = nodes.knots + CORRECTION_FADES_M * bool(self.network.names)
        return replace(self, nodes=nodes, network=replace(self.network, more_knots=knots))

    def with_winds(self, winds: np.ndarray, gridded: np.ndarray | None = None) -> Site:
        """Return the site with other (sensors,) u + iv in the frame, and others at the nodes."""
        nodes = self.nodes
        if nodes and gridded is not None:
            nodes = replace(nodes, winds=gridded)
        return replace(self, network=replace(self.network, winds=winds), nodes=nodes)

    def of_sensors(self, kept: np.ndarray) -> Site:
        """Return the site with only the sensors in the mask `kept`."""
        sensor_ground = SensorGround(*(each[kept] for each in self.sensor_ground))
        network, background = self.network.of_sensors(kept), self.background
        if background:
            background = replace(background, at_stations=background.at_stations[kept])
        return replace(self, network=network, sensor_ground=sensor_ground, background=background)
