"""The domain that a solver is set up on, and the result of solvers with their own nodes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial import cKDTree

from ...core.choices import Boundary
from ...core.geometry.grid import Grid
from ...core.progress import Progress
from ...core.settings import Settings
from .interface import Convergence, WarmStart

# Divergence below this share of (wind speed / cell size) is round-off.
ROUND_OFF = 1e-9
_GOLDEN_ANGLE = 2.4
# Each side's axis, and its end along it.
SIDES = {
    Boundary.WEST: (0, 0),
    Boundary.EAST: (0, 1),
    Boundary.SOUTH: (1, 0),
    Boundary.NORTH: (1, 1),
}


@dataclass(frozen=True, eq=False)
class SolverDomain:
    """The grid, α, settings and station positions that a solver is set up with.

    `places` are x + iy in the grid's metres. `points` are (n, 2) or (n, 3) metres, with x and y
    counted from the first column so that small differences keep their digits.
    """

    grid: Grid
    alpha: np.ndarray | float  # one value, or one for each column
    settings: Settings
    stations: np.ndarray = field(default_factory=lambda: np.zeros(0, dtype=complex))
    outlines: Sequence[np.ndarray] = ()  # for the 2-D solvers: closed rings round the open air

    @property
    def origin(self) -> complex:
        """The first column's position, as x + iy."""
        return complex(self.grid.lattice.x[0], self.grid.lattice.y[0])

    @property
    def size(self) -> np.ndarray:
        """The (2,) metres from the first to the last column, along x and y."""
        lattice = self.grid.lattice
        return lattice.cell * (np.array([lattice.nx, lattice.ny]) - 1.0)

    def local(self, places: np.ndarray) -> np.ndarray:
        """Return the (n, 2) local points of (n,) places."""
        offsets = places - self.origin
        return np.column_stack([offsets.real, offsets.imag])

    def places(self, points: np.ndarray) -> np.ndarray:
        """Return the (n,) places of local points."""
        return self.origin + points[:, 0] + 1j * points[:, 1]

    def alpha_at(self, points: np.ndarray) -> np.ndarray:
        lattice = self.grid.lattice
        return lattice.interpolate(np.broadcast_to(self.alpha, lattice.size), self.places(points))

    def station_distances(self, points: np.ndarray) -> np.ndarray:
        """Return each point's horizontal distance to the nearest station in metres, or infinity."""
        if not len(self.stations):
            return np.full(len(points), np.inf)
        return cKDTree(self.local(self.stations)).query(points[:, :2])[0]

    def trial_winds(self, points: np.ndarray) -> np.ndarray:
        """Return (points, 3) winds u + iv: along x, along y, and one that differs by station.

        Meshes adapt to these, so that one mesh serves all winds and the solver stays linear.
        """
        total, weights = np.zeros(len(points), dtype=complex), np.full(len(points), 1e-300)
        for index, station in enumerate(self.local(self.stations)):
            weight = 1 / (((points[:, :2] - station) ** 2).sum(axis=1) + self.grid.lattice.cell**2)
            total = total + weight * 0.5 * np.exp(1j * _GOLDEN_ANGLE * index)
            weights = weights + weight
        return np.column_stack(np.broadcast_arrays(1, 1j, total / weights))

    def on_side(self, points: np.ndarray, side: Boundary) -> np.ndarray:
        """Return whether each point lies on the given side or the lid."""
        if side is Boundary.LID:
            return abs(points[..., 2] - self.grid.lid) < 1e-6
        axis, end = SIDES[side]
        return abs(points[..., axis] - end * self.size[axis]) < 1e-6

    def on_open_boundary(self, points: np.ndarray) -> np.ndarray:
        """Return whether each face of (..., corners, axes) lies wholly on one open boundary."""
        found = np.zeros(points.shape[:-2], dtype=bool)
        for side in self.settings.open_boundaries:
            if side is not Boundary.LID or points.shape[-1] == 3:
                found |= self.on_side(points, side).all(axis=-1)
        return found


@dataclass(frozen=True, eq=False)
class NodalAdjustment:
    """The result of a solver with its own nodes, with the wind's change stored on the grid."""

    convergence: Convergence
    multiplier: np.ndarray  # on the solver's own nodes
    changes: np.ndarray  # (3, columns, nodes) m/s on the grid

    def change(self, columns: np.ndarray, nodes: int | None = None) -> np.ndarray:
        return self.changes[:, columns].astype(float)


def warn_if_cut_short(domain: SolverDomain, count: int, is_full: bool, progress: Progress) -> None:
    """Warn if the mesh reached its size limit after `count` refinements, fewer than were asked."""
    if is_full and count < (domain.settings.refinements or 0):
        progress.warn(f"The mesh is refined only {count} times, since it would grow too large.")


def starting_multiplier(start: WarmStart, shape: tuple[int, ...]) -> np.ndarray:
    """Return the weighted sum of earlier results' multipliers, to start an iteration from."""
    multiplier = np.zeros(shape)
    for weight, earlier in start:
        if isinstance(earlier, NodalAdjustment):
            multiplier += weight * earlier.multiplier
    return multiplier
