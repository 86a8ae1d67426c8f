"""Scattered nodes in plan: denser on steep ground and at the stations."""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy import ndimage
from scipy.spatial import cKDTree

from ....core.progress import Progress
from ..domain import SolverDomain

# Spacings in cells, and the slope from which the finest is used.
_FINEST, _COARSEST, _STEEP = 1.0, 3.0, 0.2
_GROWTH = 0.25
_LEAST_ACROSS = 8
# The plastic number's sequence: any first n of its points cover the square evenly.
_STRIDES = 1.324717957244746 ** -np.array([1.0, 2.0])
_RELAXATIONS = 8


def scatter(domain: SolverDomain, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
    """Return the (nodes, 2) local x and y, and the (nodes,) spacing at each, in metres."""
    lattice, size, wanted = domain.grid.lattice, domain.size, _spacings(domain)

    def spacing(points: np.ndarray) -> np.ndarray:
        return lattice.interpolate(wanted, domain.places(points))

    rim = _rim(size, spacing, wanted.min())
    square = size.max()
    rank = np.arange(1, int((square / wanted.min()) ** 2) + 1)
    inner = (0.5 + rank[:, None] * _STRIDES) % 1 * square
    within = (inner < size).all(axis=1)
    inner, rank = inner[within], rank[within]
    gaps = spacing(inner)
    inner = inner[
        (rank <= (square / gaps) ** 2) & (np.minimum(inner, size - inner).min(axis=1) > gaps / 2)
    ]
    for _ in range(_RELAXATIONS):
        progress.check()
        # Each node backs away from those that are too near.
        nodes, gaps = np.vstack([rim, inner]), spacing(inner)[:, None]
        distances, near = cKDTree(nodes).query(inner, range(2, 8))
        push = np.maximum(1.15 * gaps / distances - 1, 0)[..., None] * (
            inner[:, None] - nodes[near]
        )
        inner = np.clip(inner + 0.35 * push.sum(axis=1), gaps / 2, size - gaps / 2)
    nodes = np.vstack([rim, inner])
    return nodes, spacing(nodes)


def _spacings(domain: SolverDomain) -> np.ndarray:
    """Return each column's node spacing in m. It varies slowly: lopsided stencils are unstable."""
    grid, cell = domain.grid, domain.grid.lattice.cell
    slopes = np.hypot(*grid.slopes())
    cells = _COARSEST * (_FINEST / _COARSEST) ** np.minimum(slopes / _STEEP, 1)
    to_stations = domain.station_distances(domain.local(grid.lattice.places())).reshape(cells.shape)
    cells = np.minimum(cells, _FINEST + _GROWTH * to_stations / cell)
    for _ in range(int((_COARSEST - _FINEST) / _GROWTH)):
        cells = np.minimum(cells, ndimage.minimum_filter(cells, 3) + _GROWTH)
    return np.minimum(cell * cells, domain.size.min() / _LEAST_ACROSS)


def _rim(
    size: np.ndarray, spacing: Callable[[np.ndarray], np.ndarray], finest: float
) -> np.ndarray:
    corners, sides = size * np.array([[0, 0], [1, 0], [1, 1], [0, 1], [0, 0]]), []
    for start, end in zip(corners, corners[1:]):
        length = np.linalg.norm(end - start)
        shares = np.linspace(0, 1, int(2 * length / finest) + 2)
        density = length * np.diff(shares) / spacing(start + shares[1:, None] * (end - start))
        counted = np.concatenate([[0], np.cumsum(density)])
        even = np.linspace(0, counted[-1], round(counted[-1]), endpoint=False)
        sides.append(start + np.interp(even, counted, shares)[:, None] * (end - start))
    return np.vstack(sides)
