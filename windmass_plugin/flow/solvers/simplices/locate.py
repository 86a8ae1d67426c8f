"""Finding the cells that hold given points, by walking from cell to cell."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ....core.algebra import sparse_rows
from .mesh import Mesh

_MOST_STEPS = 40
_RESTARTS = 6


def locate(
    mesh: Mesh, points: np.ndarray, start: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """Return each point's cell, and its (points, corners) barycentric weights.

    A point outside the mesh gets those of a nearby boundary. `start` is the cells to walk from.
    """
    cells = mesh.centre_tree.query(points)[1] if start is None else start
    cells, weights = _walk(mesh, points, cells)
    # A walk can end at a boundary that bulges into its way, or go round in circles.
    for attempt in range(min(_RESTARTS, len(mesh.cells))):
        lost = np.flatnonzero(weights.min(axis=1) < -1e-6)
        if not len(lost):
            break
        nearby = mesh.centre_tree.query(points[lost], [attempt + 1])[1][:, 0]
        others, their_weights = _walk(mesh, points[lost], nearby)
        better = their_weights.min(axis=1) > weights[lost].min(axis=1)
        cells[lost[better]], weights[lost[better]] = others[better], their_weights[better]
    weights = np.maximum(weights, 0)
    return cells, weights / weights.sum(axis=1, keepdims=True)


def interpolation(mesh: Mesh, points: np.ndarray) -> sparse.csr_matrix:
    """Return the (points, nodes) matrix that interpolates nodal values to `points`."""
    cells, weights = locate(mesh, points)
    return sparse_rows(weights, mesh.cells[cells], len(mesh.points))


def _walk(mesh: Mesh, points: np.ndarray, start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    cells, weights = start.copy(), np.empty((len(points), mesh.corners))
    walking: np.ndarray = np.arange(len(points))
    for step in range(_MOST_STEPS):
        here = cells[walking]
        offsets = (points[walking] - mesh.centres[here]) / mesh.volumes[here, None]
        own = 1 / mesh.corners + np.einsum("pkd,pd->pk", mesh.normals[here], offsets)
        weights[walking], across = own, mesh.neighbours[here]
        beyond = np.where(across >= 0, own, 0)
        going = np.flatnonzero(beyond.min(axis=1) < -1e-9)
        if not len(going) or step == _MOST_STEPS - 1:
            break
        walking = walking[going]
        cells[walking] = across[going, beyond[going].argmin(axis=1)]
    return cells, weights
