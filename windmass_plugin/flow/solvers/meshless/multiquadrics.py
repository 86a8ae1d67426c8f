"""Values and derivatives at any points, as weighted sums over scattered nodes in a plane."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ....core.algebra import sparse_rows
from ....core.errors import InputError, SolverError
from ....core.progress import Progress

MOST_GLOBAL_NODES = 2000
_BLOCK_ENTRIES = 1_000_000


class Weights(NamedTuple):
    """The (points, nodes) matrices from values at the nodes to values and derivatives at points."""

    value: sparse.csr_matrix
    along_x: sparse.csr_matrix
    along_y: sparse.csr_matrix
    laplacian: sparse.csr_matrix


def weights(
    nodes: np.ndarray, points: np.ndarray, stencil: int, shape: float, progress: Progress
) -> Weights:
    """Return the weights of each point's `stencil` nearest nodes; with 0, of all, as Kansa did.

    The multiquadric is √(r² + c²), with c `shape` times the nodes' spacing. Quadratics are added,
    so that they are exact however the nodes lie.
    """
    tree = cKDTree(nodes)
    spacings = tree.query(nodes, 2)[0][:, 1]
    if not stencil or stencil >= len(nodes):
        return _global(nodes, points, spacings.mean(), shape)
    near = tree.query(points, stencil)[1]
    entries = np.empty((len(points), stencil, 4))
    for block in progress.blocks(len(points), _BLOCK_ENTRIES // stencil**2 + 1):
        unit = spacings[near[block]].mean(axis=1)[:, None, None]
        offsets = (nodes[near[block]] - points[block, None]) / unit
        solved = _solve(_system(offsets, shape), _targets(offsets, np.zeros(2), shape))
        entries[block] = solved[:, :stencil] / unit ** np.array([0, 1, 1, 2])
        progress.advance(block.stop / len(points))
    return Weights(*(sparse_rows(part, near, len(nodes)) for part in np.moveaxis(entries, 2, 0)))


def _global(nodes: np.ndarray, points: np.ndarray, unit: float, shape: float) -> Weights:
    if len(nodes) > MOST_GLOBAL_NODES or len(nodes) * len(points) > 10 * MOST_GLOBAL_NODES**2:
        raise InputError(
            f"The global form takes at most {MOST_GLOBAL_NODES:,} nodes in plan, and this grid has "
            f"{len(nodes):,}. Use larger cells, or a STENCIL above 0."
        )
    nodes, points = ((each - nodes.mean(axis=0)) / unit for each in (nodes, points))
    targets = _targets(nodes - points[:, None], points, shape).transpose(1, 2, 0)
    solved = _solve(_system(nodes[None], shape)[0], targets.reshape(len(targets), -1))
    parts = solved[: len(nodes)].reshape(len(nodes), 4, -1).transpose(1, 2, 0)
    return Weights(
        *(sparse.csr_matrix(part / unit**order) for part, order in zip(parts, (0, 1, 1, 2)))
    )


def _system(nodes: np.ndarray, shape: float) -> np.ndarray:
    """The interpolation matrices of (stencils, nodes, 2) offsets."""
    count, x, y = nodes.shape[1], nodes[..., 0], nodes[..., 1]
    matrix = np.zeros((len(nodes), count + 6, count + 6))
    squares = (x[:, :, None] - x[:, None]) ** 2 + (y[:, :, None] - y[:, None]) ** 2
    matrix[:, :count, :count] = np.sqrt(squares + shape**2)
    matrix[:, :count, count:] = np.stack([np.ones(x.shape), x, y, x * x, x * y, y * y], axis=2)
    matrix[:, count:, :count] = matrix[:, :count, count:].swapaxes(1, 2)
    return matrix


def _targets(offsets: np.ndarray, at: np.ndarray, shape: float) -> np.ndarray:
    """Return each basis function's value, slopes and Laplacian at the points `at`.

    `offsets` is (points, nodes, 2): each node's position relative to the point.
    """
    dx, dy = offsets[..., 0], offsets[..., 1]
    root = np.sqrt(dx**2 + dy**2 + shape**2)
    radial = np.stack([root, -dx / root, -dy / root, (root**2 + shape**2) / root**3], axis=2)
    x, y = np.broadcast_to(at, (len(offsets), 2)).T
    zero, one = np.zeros(len(x)), np.ones(len(x))
    polynomial = [
        [one, x, y, x * x, x * y, y * y],
        [zero, one, zero, 2 * x, y, zero],
        [zero, zero, one, zero, x, 2 * y],
        [zero, zero, zero, 2 * one, zero, 2 * one],
    ]
    return np.concatenate([radial, np.transpose(polynomial)], axis=1)


def _solve(matrices: np.ndarray, targets: np.ndarray) -> np.ndarray:
    try:
        return np.linalg.solve(matrices, targets)
    except np.linalg.LinAlgError:
        raise SolverError(
            "A stencil's nodes say too little. Raise STENCIL, or lower SHAPE."
        ) from None
