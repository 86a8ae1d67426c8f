"""Where to run a slow model, and how to estimate it between its runs.

scipy has both from 1.7 only, and QGIS for macOS comes with 1.5.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.spatial.distance import cdist

# Keeps the equations solvable where two points nearly coincide.
_SMOOTHING = 1e-12


def latin_hypercube(count: int, unknowns: int, rng: np.random.Generator) -> np.ndarray:
    """(count, unknowns) points of the unit cube, with one in each of every axis's equal slices."""
    within = rng.random((count, unknowns))
    slices = np.column_stack([rng.permutation(count) for _ in range(unknowns)])
    return (slices + 1 - within) / count


def cubic_interpolant(points: np.ndarray, values: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """The function Σ wₖ |x − xₖ|³ + a plane that has (points, values) at (points, unknowns)."""

    def terms(at: np.ndarray) -> np.ndarray:
        return np.column_stack([cdist(at, points) ** 3, np.ones(len(at)), at])

    count, at_points = len(points), terms(points)
    size = at_points.shape[1]
    # The last rows keep the weights orthogonal to every plane, which makes them unique.
    equations, known = np.zeros((size, size)), np.zeros((size, values.shape[1]))
    equations[:count] = at_points + _SMOOTHING * np.eye(count, size)
    equations[count:, :count] = at_points[:, count:].T
    known[:count] = values
    weights = np.linalg.solve(equations, known)
    return lambda at: np.einsum("pk,kv->pv", terms(at), weights)
