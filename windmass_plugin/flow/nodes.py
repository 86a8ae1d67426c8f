"""A weather model's nodes round a site, and what the model's own ground did to their winds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..core.geometry.nodes import NodeGrid
from ..core.wind import DIRECTIONS, between_directions
from .profiles.hourly import AirPoints, HourlyAir

# Each hour's shear is carried on above the model's top height, up to this many times that height.
_SHEAR_CARRIED_TO = 2.5
# A station's correction fades out between these heights. Carried to the lid, a valley's would slow
# the air that crosses the ridges.
CORRECTION_FADES_M = (250.0, 700.0)


@dataclass(frozen=True, eq=False)
class ModelNodes:
    """The nodes in the frame. Their winds are (..., heights, nodes) u + iv, without any NaN."""

    grid: NodeGrid
    heights: np.ndarray  # m above ground, ascending
    gains: (
        np.ndarray
    )  # (heights, nodes, directions): over the wind on flat ground of mean roughness
    water: np.ndarray  # (nodes, directions) shares upwind
    winds: np.ndarray  # of one moment

    @property
    def knots(self) -> tuple[float, ...]:
        """The heights at which the nodes' profiles may bend."""
        if len(self.heights) == 1:
            return ()
        return (*self.heights.tolist(), _SHEAR_CARRIED_TO * float(self.heights[-1]))

    @property
    def points(self) -> AirPoints:
        """Every node at every height, lowest first, for the air's factors."""
        places, count = self.grid.places.ravel(), len(self.heights)
        heights = np.repeat(self.heights, len(places))
        return AirPoints(np.tile(places, count), heights, np.tile(self.water.T, count))

    def over_flat_ground(self, winds: np.ndarray) -> np.ndarray:
        """Return the winds without the model's own terrain and roughness."""
        first, second, share = between_directions(winds[..., :1, :], DIRECTIONS)
        heights, nodes = np.indices(winds.shape[-2:])
        before, after = (self.gains[heights, nodes, each] for each in (first, second))
        return winds / (before + share * (after - before))

    def in_neutral_air(self, winds: np.ndarray, air: HourlyAir | None) -> np.ndarray:
        """Return (steps, heights, nodes) winds with each step's stratification divided out."""
        if air is None:
            return winds
        factors = np.broadcast_to(air.factors(self.points).T, (len(winds), winds[0].size))
        return winds / factors.reshape(winds.shape)
