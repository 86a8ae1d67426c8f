"""A mesh of triangles or tetrahedra: its geometry, its neighbours, and linear functions on it."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from ....core.algebra import sparse_rows


@dataclass(frozen=True, eq=False)
class Mesh:
    """A mesh of triangles or tetrahedra. Face k of a cell lies opposite its corner k."""

    points: np.ndarray  # (nodes, dimensions)
    cells: np.ndarray  # (cells, dimensions + 1)

    @property
    def corners(self) -> int:
        """The number of corners of a cell: 3 or 4."""
        return self.cells.shape[1]

    @cached_property
    def normals(self) -> np.ndarray:
        """The (cells, corners, dimensions) inward face normals; see `scaled_gradients`."""
        return scaled_gradients(self.points[self.cells])

    @cached_property
    def volumes(self) -> np.ndarray:
        """Each cell's volume, or a triangle's area; negative for an inverted cell."""
        edges = self.points[self.cells[:, 1]] - self.points[self.cells[:, 0]]
        return np.einsum("cd,cd->c", self.normals[:, 1], edges)

    @cached_property
    def centres(self) -> np.ndarray:
        return self.points[self.cells].mean(axis=1)

    @cached_property
    def centre_tree(self) -> cKDTree:
        return cKDTree(self.centres, balanced_tree=False)

    @cached_property
    def diameters(self) -> np.ndarray:
        """The length of each cell's longest edge."""
        ends = (self.points[self.cells[:, pair]] for pair in combinations(range(self.corners), 2))
        return np.max([np.linalg.norm(pair[:, 0] - pair[:, 1], axis=1) for pair in ends], axis=0)

    @cached_property
    def node_volumes(self) -> np.ndarray:
        """Each node's share of the volume of the cells round it."""
        return self.to_nodes(np.repeat(self.volumes[:, None] / self.corners, self.corners, axis=1))

    @cached_property
    def neighbours(self) -> np.ndarray:
        """The (cells, faces) index of the cell across each face; -1 at the boundary."""
        faces = np.sort(self.faces().reshape(-1, self.corners - 1), axis=1)
        order = np.lexsort(faces.T)
        twins = np.flatnonzero((np.diff(faces[order], axis=0) == 0).all(axis=1))
        across = np.full(len(faces), -1)
        a, b = order[twins], order[twins + 1]
        across[a], across[b] = b // self.corners, a // self.corners
        return across.reshape(-1, self.corners)

    def faces(self) -> np.ndarray:
        """Return the nodes of every cell's faces, as (cells, faces, nodes)."""
        count = self.corners
        return self.cells[:, (np.arange(count)[:, None] + np.arange(1, count)) % count]

    def boundary(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Return the boundary faces' nodes, their cells, and outward normals scaled by area."""
        cell, face = np.nonzero(self.neighbours < 0)
        nodes = self.cells[
            cell[:, None], (face[:, None] + np.arange(1, self.corners)) % self.corners
        ]
        return nodes, cell, -(self.corners - 1) * self.normals[cell, face]

    def oriented(self) -> Mesh:
        """Return the mesh with its corners ordered so that no volume is negative."""
        cells, inverted = self.cells.copy(), self.volumes < 0
        cells[inverted, :2] = cells[inverted, 1::-1]
        return Mesh(self.points, cells)

    def without_loose_nodes(self) -> Mesh:
        used, cells = np.unique(self.cells, return_inverse=True)
        return Mesh(self.points[used], cells.reshape(self.cells.shape))

    def to_nodes(self, values: np.ndarray) -> np.ndarray:
        """Return the sum at each node of (cells, corners) values."""
        return np.bincount(self.cells.ravel(), values.ravel(), len(self.points))

    def by_corner(self, entries: np.ndarray) -> sparse.csr_matrix:
        """Return the sparse (cells, nodes) matrix with these (cells, corners) entries."""
        return sparse_rows(entries, self.cells, len(self.points))

    @cached_property
    def slopes(self) -> list[sparse.csr_matrix]:
        """The (cells, nodes) matrices from nodal values to each cell's derivative, one per axis."""
        return [self.by_corner(n / self.volumes[:, None]) for n in np.moveaxis(self.normals, 2, 0)]

    @cached_property
    def averaging(self) -> sparse.csr_matrix:
        """The (nodes, cells) matrix that averages at nodes. Small cells, nearer, count more."""
        weights = np.repeat((self.volumes / self.diameters**self.corners)[:, None], self.corners, 1)
        return self.by_corner(weights / self.to_nodes(weights)[self.cells]).T.tocsr()

    def stiffness(self, last_factor: np.ndarray | float = 1.0) -> sparse.csr_matrix:
        """Return the (nodes, nodes) matrix ∫ ∇φ·∇ψ, its last axis's term times `last_factor`."""
        *others, last = self.slopes
        matrix = last.T @ sparse.diags(self.volumes * last_factor) @ last
        for slope in others:
            matrix = matrix + slope.T @ sparse.diags(self.volumes) @ slope
        return matrix.tocsr()


def scaled_gradients(corners: np.ndarray) -> np.ndarray:
    """Return each shape function's gradient times the volume, as (cells, corners, dimensions)."""
    edges = corners[:, 1:] - corners[:, :1]
    if corners.shape[2] == 2:
        others = edges[:, ::-1, ::-1] * np.array([[1, -1], [-1, 1]]) / 2
    else:
        # np.cross is several times slower.
        a, b, c = np.ascontiguousarray(edges.transpose(1, 2, 0))
        crosses = [
            [p[1] * q[2] - p[2] * q[1], p[2] * q[0] - p[0] * q[2], p[0] * q[1] - p[1] * q[0]]
            for p, q in ((b, c), (c, a), (a, b))
        ]
        others = np.array(crosses).transpose(2, 0, 1) / 6
    return np.concatenate([-others.sum(axis=1, keepdims=True), others], axis=1)


def edge_keys(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """Return one integer for each pair of nodes, the same in either order."""
    return np.minimum(a, b).astype(np.int64) << 32 | np.maximum(a, b)


def edge_ends(keys: np.ndarray) -> np.ndarray:
    """Return the (edges, 2) nodes that `edge_keys` packed."""
    return np.column_stack([keys >> 32, keys & 0xFFFFFFFF])
