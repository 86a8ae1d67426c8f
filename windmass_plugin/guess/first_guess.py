"""The first guess: the stations' winds, interpolated at a common height and extended upward."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..field import WindField
from ..progress import Progress
from ..settings import Profile, Settings
from ..stations.network import Network
from ..terrain.grid import Grid
from .profiles import LogarithmicLaw, PowerLaw, VerticalProfile

_BLOCK_WEIGHTS = 200_000


class FirstGuess:
    """Builds the first guess for any winds at one network of stations."""

    def __init__(self, grid: Grid, network: Network, settings: Settings) -> None:
        self.grid, self.network = grid, network
        self.profile: VerticalProfile = (
            PowerLaw(settings.shear)
            if settings.profile is Profile.POWER_LAW
            else LogarithmicLaw(settings.roughness)
        )
        columns, weights = grid.lattice.corners(network.places)
        shapes = self.profile.shape(columns.ravel(), np.repeat(network.heights, 4)[:, None])
        self.station_shapes = (shapes.reshape(-1, 4) * weights).sum(axis=1)
        if not (self.station_shapes > 0).all():
            low = int(np.argmin(self.station_shapes))
            raise InputError(f"Station {network.names[low]} is not above the roughness length.")

    def build(self, winds: np.ndarray, progress: Progress) -> WindField:
        network, lattice = self.network, self.grid.lattice
        common = winds / self.station_shapes
        at_knots = np.array([common[site] @ network.shares[site] for site in network.sites])
        places = np.array([network.places[site].mean() for site in network.sites])
        table = np.empty((lattice.size, len(network.knots)), dtype=complex)
        for block in progress.blocks(lattice.size, _BLOCK_WEIGHTS // len(places) + 1):
            squares = np.maximum(abs(lattice.places(block)[:, None] - places) ** 2, 1e-12)
            weights = 1 / squares
            table[block] = (weights @ at_knots) / weights.sum(axis=1, keepdims=True)
        return WindField(self.grid, self.profile, table[:, 0], network.knots, table - table[:, :1])

    def uniform(self, wind: complex) -> WindField:
        """The same wind at the common height everywhere."""
        size = self.grid.lattice.size
        departure = np.zeros((size, 1), dtype=complex)
        return WindField(self.grid, self.profile, np.full(size, wind), np.ones(1), departure)
