"""The terrain as nested triangles: refined by Rivara's 4-T rule, then derefined (2.1.1).

Corners are whole numbers i + ij on a fine square lattice. A triangle is (apex, a, b), and is cut
through its longest edge a-b; two such cuts make one level of the 4-T rule.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from ....core.progress import Progress
from ..domain import SolverDomain

_COARSEST_CELLS = 12
# The corners lie between the grid's columns, so some triangles must be finer than its cells.
_FINEST_CELLS = 1 / 16
_GROWTH_FROM_STATIONS = 0.7


@dataclass(frozen=True, eq=False)
class TerrainSurface:
    """The ground's triangulation in plan, with its corners on the fine lattice."""

    corners: np.ndarray  # i + ij
    triangles: np.ndarray
    unit: np.ndarray  # metres along x and y in a step of the lattice
    coarsest: int  # steps along a side of the first mesh's squares

    @property
    def points(self) -> np.ndarray:
        """The corners' (corners, 2) local x and y in metres."""
        return _as_points(self.corners, self.unit)

    @property
    def spacings(self) -> np.ndarray:
        """Each corner's spacing in lattice steps, at the level where it first appears."""
        bits = self.corners.real.astype(int) | self.corners.imag.astype(int) | self.coarsest
        return bits & -bits


def ground_at(domain: SolverDomain, points: np.ndarray) -> np.ndarray:
    """Return the grid's ground altitude in metres at local points."""
    return domain.grid.lattice.interpolate(domain.grid.ground, domain.places(points))


class NestedTriangles:
    """Ever finer triangulations of the terrain, with the height error that each corner removes.

    Each grid column is followed down through the generations of triangles that hold it.
    """

    def __init__(self, domain: SolverDomain, progress: Progress) -> None:
        grid, cell = domain.grid, domain.grid.lattice.cell
        side = min(_COARSEST_CELLS * cell, domain.size.min() / 2, max(grid.headroom / 3, cell))
        counts = np.round(domain.size / side).astype(int)
        doublings = int(np.ceil(np.log2((domain.size / counts).max() / (_FINEST_CELLS * cell))))
        self._coarsest = coarsest = 2**doublings
        self._unit = unit = domain.size / counts / coarsest
        self._first = _first_mesh(counts, coarsest)

        steps = domain.local(grid.lattice.places()) / unit
        columns, square = steps @ [1, 1j], np.minimum(steps // coarsest, counts - 1).astype(int)
        pair = self._first.reshape(2, -1, 3)[:, square[:, 0] * counts[1] + square[:, 1]]
        own = np.where(_weights(pair[0], columns)[:, :1] >= 0, pair[0], pair[1])
        wanted = cell + _GROWTH_FROM_STATIONS * domain.station_distances(steps * unit)
        # For each generation: the corners that it adds, and the error of doing without each.
        self._errors = []
        for _ in range(2 * doublings):
            progress.check()
            weights = _weights(own, columns)
            heights = ground_at(domain, _as_points(own.ravel(), unit)).reshape(-1, 3)
            errors = abs((weights * heights).sum(axis=1) - grid.ground.ravel())
            errors[abs(own[:, 1] - own[:, 0]) * unit.min() > wanted] = np.inf
            middles, which = np.unique(own[:, 1:].mean(axis=1), return_inverse=True)
            self._errors.append((middles, ndimage.maximum(errors, which, np.arange(len(middles)))))
            own = np.where((weights[:, 1] >= weights[:, 2])[:, None], *_halves(own))
        self.least_tolerance = float(errors[np.isfinite(errors)].max(initial=0))

    def needed(self, tolerance: float) -> list[np.ndarray]:
        """Return each generation's corners that derefinement to `tolerance` metres keeps.

        From the finest generation up, a corner stays if it or a finer one must.
        """
        kept = [middles[errors > tolerance] for middles, errors in self._errors]
        for generation in range(len(kept) - 1, 0, -1):
            reach = self._coarsest >> (generation // 2 + 1)
            around = reach * np.array([1, -1, 1j, -1j]) * (1 if generation % 2 else 1 + 1j)
            parents = _of_generation(
                (kept[generation][:, None] + around).ravel(), generation - 1, self._coarsest
            )
            kept[generation - 1] = np.union1d(kept[generation - 1], parents)
        return kept

    def surface(self, tolerance: float) -> TerrainSurface:
        """Return the fewest triangles within `tolerance` m of all columns, small at stations."""
        leaves, triangles = [], self._first
        for kept in self.needed(tolerance):
            cut = np.isin(triangles[:, 1:].mean(axis=1), kept)
            leaves.append(triangles[~cut])
            triangles = np.vstack(_halves(triangles[cut]))
        corners, cells = np.unique(np.vstack([*leaves, triangles]), return_inverse=True)
        return TerrainSurface(corners, cells.reshape(-1, 3), self._unit, self._coarsest)


def _first_mesh(counts: np.ndarray, side: int) -> np.ndarray:
    """Each square's first triangle, then each one's second. The diagonals alternate."""
    i, j = np.indices(tuple(counts)).reshape(2, -1)
    centre, half = side * (i + 0.5 + 1j * (j + 0.5)), side * (0.5 + 0.5j) * 1j ** ((i + j) % 2)
    half = np.round(half.real) + 1j * np.round(half.imag)
    return np.vstack(
        [np.column_stack([centre + 1j * h, centre - h, centre + h]) for h in (half, -half)]
    )


def _of_generation(corners: np.ndarray, generation: int, coarsest: int) -> np.ndarray:
    """Even generations are the centres of squares, and odd ones the middles of their sides."""
    half = coarsest >> (generation // 2 + 1)
    odd = (corners.real % (2 * half) == half).astype(int) + (corners.imag % (2 * half) == half)
    return corners[odd == 2 - generation % 2]


def _halves(triangles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    apex, a, b = triangles.T
    return np.column_stack([(a + b) / 2, apex, a]), np.column_stack([(a + b) / 2, b, apex])


def _weights(triangles: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return barycentric weights. The legs are at right angles, so each is a projection."""
    a, b = (((places - triangles[:, 0]) / (triangles[:, k] - triangles[:, 0])).real for k in (1, 2))
    return np.column_stack([1 - a - b, a, b])


def _as_points(corners: np.ndarray, unit: np.ndarray) -> np.ndarray:
    return np.column_stack([corners.real, corners.imag]) * unit
