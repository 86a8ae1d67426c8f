"""Untangling and smoothing in one, by steepest descent on Montenegro's 2.13."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core.progress import Progress
from ..simplices.mesh import Mesh, scaled_gradients

# For each sweep: the quality to reach, and the power of 2.13's terms. The paper's sum hardly
# notices one sliver among many cells, so higher powers follow, for the worst cells alone.
_SWEEPS = [(0.35, 1)] * 30 + [(bar, 4) for bar in np.linspace(0.33, 0.23, 90)]
_MOST_UNTANGLING, _TANGLED_NEAR = 600, 0.1
_STEPS = 0.4 * 0.4 ** np.arange(6)


def quality(corners: np.ndarray) -> np.ndarray:
    """Return each cell's inverse condition number: 1 if regular, negative if inverted.

    `corners` is (cells, 4, 3).
    """
    volumes, squares, normals = _measures(corners)
    return 6 * volumes / np.sqrt(squares * (normals**2).sum(axis=(1, 2)))


def smoothed(mesh: Mesh, movable: np.ndarray, progress: Progress) -> Mesh:
    """Return the mesh with the nodes of poor cells moved, along their `movable` (nodes, 3) axes."""
    points, cells, rng = mesh.points.copy(), mesh.cells, np.random.default_rng(0)
    qualities, restless = quality(points[cells]), movable.sum(axis=1) > 0
    stars = mesh.by_corner(np.ones(cells.shape)).T.tocsr()

    def sweeps() -> Iterator[tuple[float, int]]:
        for _ in range(_MOST_UNTANGLING):
            if qualities.min() <= 0:
                yield _TANGLED_NEAR, 1
        for index, sweep in enumerate(_SWEEPS):
            progress.advance(index / len(_SWEEPS))
            restless[:] |= (sweep[1] != _SWEEPS[index - 1][1]) & (movable.sum(axis=1) > 0)
            yield sweep

    for good_enough, power in sweeps():
        progress.check()
        poor = np.unique(cells[qualities < good_enough])
        poor = poor[restless[poor]]
        if not len(poor):
            continue
        # Nodes that share no cell can move at once.
        around, priority = stars[poor].tocoo(), np.zeros(len(points))
        priority[poor] = 1 + rng.random(len(poor))
        outranked = priority[cells[around.col]].max(axis=1) > priority[poor[around.row]]
        nodes = poor[np.bincount(around.row, outranked, len(poor)) == 0]
        star = stars[nodes].tocoo()
        moves = _descend(
            points[cells[star.col]],
            cells[star.col] == nodes[star.row, None],
            star.row,
            movable[nodes],
            power,
        )
        points[nodes] += moves
        qualities[star.col] = quality(points[cells[star.col]])
        moved = abs(moves).sum(axis=1) > 0
        restless[cells[star.col[moved[star.row]]]] = True
        restless[nodes[~moved]] = False
        restless &= movable.any(axis=1)
    return Mesh(points, cells)


def _descend(
    corners: np.ndarray, own: np.ndarray, node: np.ndarray, movable: np.ndarray, power: int
) -> np.ndarray:
    """A step for each node, from the cells round it. `own` marks its corner in each."""
    count = len(movable)
    volumes, squares, normals = _measures(corners)
    size = np.sqrt(np.bincount(node, squares) / np.bincount(node) / 6)
    # δ is as small as can be, unless the node's cells are tangled.
    tangled = np.bincount(node, volumes <= 0, count) > 0
    delta = (np.where(tangled, 1e-2, 1e-9) * size**3)[node]

    def regular(volumes: np.ndarray) -> np.ndarray:
        return np.maximum((volumes + np.hypot(volumes, 2 * delta)) / 2, 1e-9 * delta)  # 2.12

    pull = 2 * (4 * corners[own] - corners.sum(axis=1))
    push = 2 / 3 * (squares / np.hypot(volumes, 2 * delta))[:, None] * normals[own]
    slopes = (pull - push) * ((squares / regular(volumes) ** (2 / 3)) ** power / squares)[:, None]
    downhill = -np.column_stack([np.bincount(node, part, count) for part in slopes.T]) * movable
    downhill *= (size / np.maximum(np.linalg.norm(downhill, axis=1), 1e-300))[:, None]
    # Along a line the volume is linear in the step, and the sum of squares quadratic.
    along = downhill[node]
    steps = np.append(0, _STEPS)[:, None]
    trial_squares = (
        squares + steps * (pull * along).sum(axis=1) + 3 * steps**2 * (along**2).sum(axis=1)
    )
    costs = trial_squares / regular(volumes + steps * (normals[own] * along).sum(axis=1)) ** (2 / 3)
    totals = np.array([np.bincount(node, cost**power, count) for cost in costs])
    totals[0] *= 0.998
    return steps[totals.argmin(axis=0)] * downhill


def _measures(corners: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Volumes, the sums of the six edges' squares, and the volumes' gradients at each corner."""
    normals, centred = scaled_gradients(corners), corners - corners.mean(axis=1, keepdims=True)
    volumes = np.einsum("cd,cd->c", normals[:, 1], corners[:, 1] - corners[:, 0])
    return volumes, 4 * (centred**2).sum(axis=(1, 2)), normals
