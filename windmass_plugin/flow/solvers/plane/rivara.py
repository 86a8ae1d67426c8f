"""Rivara's 4-T refinement: a triangle is always cut through its longest edge first."""

from __future__ import annotations

import numpy as np

from ..simplices.mesh import Mesh, edge_ends, edge_keys


def refined(mesh: Mesh, in_four: np.ndarray, in_two: np.ndarray) -> tuple[Mesh, np.ndarray]:
    """Return the conforming mesh with the marked triangles split, and the new nodes' parents.

    The parents, (new nodes, 2), are the ends of the edge that each new node halves.
    """
    cells = _longest_edge_first(mesh)
    keys = edge_keys(np.roll(cells, -1, axis=1), np.roll(cells, -2, axis=1))
    distinct, edges = np.unique(keys, return_inverse=True)
    edges, marked = edges.reshape(-1, 3), np.zeros(len(distinct), dtype=bool)
    marked[edges[in_four]] = marked[edges[in_two, 0]] = True
    while True:
        lacking = marked[edges].any(axis=1) & ~marked[edges[:, 0]]
        if not lacking.any():
            break
        marked[edges[lacking, 0]] = True
    parents = edge_ends(distinct[marked])
    middles = np.where(marked, len(mesh.points) + np.cumsum(marked) - 1, -1)[edges]

    whole, halves = _bisected(cells, middles[:, 0])
    # The halves' new corner faces the parent's other edges.
    others = middles[middles[:, 0] >= 0]
    parts = whole, *_bisected(halves, np.concatenate([others[:, 2], others[:, 1]]))
    return Mesh(
        np.vstack([mesh.points, mesh.points[parents].mean(axis=1)]), np.vstack(parts)
    ), parents


def _longest_edge_first(mesh: Mesh) -> np.ndarray:
    """The cells, turned so that corner 0 faces the longest edge."""
    longest = (mesh.normals**2).sum(axis=2).argmax(axis=1)
    return np.take_along_axis(mesh.cells, (longest[:, None] + np.arange(3)) % 3, axis=1)


def _bisected(cells: np.ndarray, middles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the uncut cells, and the halves of those with a node in `middles` (-1 for none).

    That node lies opposite corner 0, and becomes corner 0 of both halves.
    """
    cut = middles >= 0
    (apex, a, b), middle = cells[cut].T, middles[cut]
    halves = np.column_stack([middle, apex, a]), np.column_stack([middle, b, apex])
    return cells[~cut], np.vstack(halves)
