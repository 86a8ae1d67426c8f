"""What the first guess needs of a situation, as plain numbers with no map behind them.

A scene may be a part of a larger one. It then still knows all stations, and the ground they are on.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .effects.steepness import Relief
from .settings import Settings
from .stations.network import Network
from .surface.surface import Surface
from .terrain.grid import Grid
from .terrain.lattice import Lattice

if TYPE_CHECKING:
    from .situation import Situation


@dataclass(frozen=True, eq=False)
class Background:
    winds: np.ndarray  # u + iv in the frame, for each column
    at_stations: np.ndarray
    height: float


class Footing(NamedTuple):
    """The ground at each sensor."""

    columns: np.ndarray  # (sensors, 4) of the scene's surface
    weights: np.ndarray
    altitudes: np.ndarray
    ruggedness: np.ndarray  # this and the next are 0 without the terrain effects
    hilliness: np.ndarray


@dataclass(frozen=True, eq=False)
class Scene:
    grid: Grid
    surface: Surface
    network: Network
    footing: Footing
    background: Background | None
    relief: Relief | None
    whole: Lattice
    latitude: float
    turn: complex  # from the chosen north into the frame, at the centre

    @classmethod
    def of(cls, situation: Situation, settings: Settings, relief: Relief | None = None) -> Scene:
        grid, layout = situation.terrain.grid, situation.terrain.layout
        surface, network, lattice = situation.surface, situation.network, grid.lattice
        rugged, hilly = (
            lattice.interpolate(getattr(relief, name), network.places) * network.inside
            if relief
            else np.zeros(len(network.names))
            for name in ("ruggedness", "hilliness")
        )
        altitudes = lattice.interpolate(grid.ground, network.places)
        footing = Footing(*surface.sensor_columns(network, lattice), altitudes, rugged, hilly)
        turn = 1 + 0j
        if settings.top_speed is not None:
            turn = complex(layout.frame.rotation(np.array([lattice.centre]), settings.north)[0])
        return cls(
            grid,
            surface,
            network,
            footing,
            situation.background,
            relief,
            lattice,
            layout.latitude,
            turn,
        )

    def with_winds(self, winds: np.ndarray) -> Scene:
        return replace(self, network=replace(self.network, winds=winds))

    def of_sensors(self, kept: np.ndarray) -> Scene:
        footing = Footing(*(each[kept] for each in self.footing))
        network, background = self.network.of_sensors(kept), self.background
        if background:
            background = replace(background, at_stations=background.at_stations[kept])
        return replace(self, network=network, footing=footing, background=background)
