"""Splitting tetrahedra in eight, with transient cells for conformity (Montenegro 2.3.1)."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ....core.progress import Progress
from ..simplices.mesh import Mesh, edge_ends, edge_keys

_EDGES = np.array(list(combinations(range(4), 2)))  # edge 5 - k lies opposite edge k
_FACE_EDGES = np.array(
    [[k for k, edge in enumerate(_EDGES) if corner not in edge] for corner in range(4)]
)
# Of a cell's ten nodes, the corners come first and then the edges' middles.
_CORNER_CELLS = [[0, 4, 5, 6], [1, 4, 7, 8], [2, 5, 7, 9], [3, 6, 8, 9]]
_RINGS = ([5, 6, 8, 7], [4, 6, 9, 7], [4, 5, 9, 8])  # round the inner octahedron's three diagonals
_EIGHT = np.array(
    [
        _CORNER_CELLS + [[4 + k, 9 - k, ring[n - 1], ring[n]] for n in range(4)]
        for k, ring in enumerate(_RINGS)
    ]
)
# The edges that the transient cells add on a face, and along the edges.
_TRANSIENT_EDGES = np.array(
    [(end, 4 + k) for k, edge in enumerate(_EDGES) for end in edge]
    + [(4 + a, 4 + b) for face in _FACE_EDGES for a, b in combinations(face, 2)]
)


class Refinement:
    """A mesh under refinement. A transient cell is never split; its parent is, in eight."""

    def __init__(self, mesh: Mesh) -> None:
        self.mesh = mesh
        self._points, self._regular = mesh.points, mesh.cells
        self._parents = np.arange(len(mesh.cells))  # of each cell of `mesh`, among the regular ones
        self._keys, self._middles = np.array([-1]), np.array([-1])  # of the split edges, sorted

    def refine(self, marked: np.ndarray, progress: Progress) -> list[np.ndarray]:
        """Split the `marked` cells of `mesh`, and return each new node's two parents.

        They come in (new nodes, 2) batches; a parent may be a node of an earlier batch.
        """
        whole, born = np.isin(np.arange(len(self._regular)), self._parents[marked]), []
        while True:
            progress.check()
            touched: np.ndarray = np.zeros(len(self._points), dtype=bool)
            touched[self._regular[whole]] = True
            # A coarser cell may hold only the parents of those corners.
            known = self._middles >= 0
            touched[edge_ends(self._keys[known & touched[self._middles]])] = True
            born.append(self._split(whole))
            # Only cells at those just split can have changed.
            touched = np.pad(touched, (0, len(born[-1])), constant_values=True)
            whole = touched[self._regular].sum(axis=1) > 0
            whole[whole] = self._must_split(self._with_middles(self._regular[whole]))
            if not whole.any():
                break
        cells, self._parents = _with_transients(self._with_middles(self._regular), self._points)
        self.mesh = Mesh(self._points, cells).oriented()
        return born

    def _middle_of(self, a: np.ndarray, b: np.ndarray) -> np.ndarray:
        keys = edge_keys(a, b)
        place = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        return np.where((self._keys[place] == keys) & (a >= 0) & (b >= 0), self._middles[place], -1)

    def _with_middles(self, cells: np.ndarray) -> np.ndarray:
        """(cells, 10) nodes; -1 where an edge is whole."""
        return np.hstack([cells, self._middle_of(cells[:, _EDGES[:, 0]], cells[:, _EDGES[:, 1]])])

    def _split(self, whole: np.ndarray) -> np.ndarray:
        """Type I: four corners, and the octahedron along its shortest diagonal."""
        cells = self._regular[whole]
        fresh = np.setdiff1d(edge_keys(cells[:, _EDGES[:, 0]], cells[:, _EDGES[:, 1]]), self._keys)
        keys = np.concatenate([self._keys, fresh])
        middles = np.concatenate([self._middles, len(self._points) + np.arange(len(fresh))])
        order, parents = np.argsort(keys), edge_ends(fresh)
        self._keys, self._middles = keys[order], middles[order]
        self._points = np.vstack([self._points, self._points[parents].mean(axis=1)])
        nodes = self._with_middles(cells)
        diagonals = self._points[nodes[:, 4:7]] - self._points[nodes[:, 9:6:-1]]
        pattern = _EIGHT[(diagonals**2).sum(axis=2).argmin(axis=1)].reshape(-1, 32)
        children = np.take_along_axis(nodes, pattern, axis=1).reshape(-1, 4)
        self._regular = np.vstack([self._regular[~whole], children])
        return parents

    def _must_split(self, nodes: np.ndarray) -> np.ndarray:
        split = nodes[:, 4:] >= 0
        count = split.sum(axis=1)
        must = (count > 3) | ((count == 3) & (split[:, _FACE_EDGES].sum(axis=2).max(axis=1) < 3))
        some = nodes[count > 0]
        inner = self._middle_of(some[:, _TRANSIENT_EDGES[:, 0]], some[:, _TRANSIENT_EDGES[:, 1]])
        must[count > 0] |= (inner >= 0).any(axis=1)
        return must


def _with_transients(nodes: np.ndarray, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The conforming cells, and the regular cell that each is part of."""
    split = nodes[:, 4:] >= 0
    cells, parents = [], []
    # Type II: a face in four, joined to the opposite corner.
    for corner, edges in enumerate(_FACE_EDGES):
        these = np.flatnonzero(split[:, edges].all(axis=1))
        fans = [
            [corner, end, *(4 + k for k in edges if end in _EDGES[k])]
            for end in range(4)
            if end != corner
        ]
        cells.append(nodes[these][:, [*fans, [corner, *(4 + edges)]]].reshape(-1, 4))
        parents.append(np.repeat(these, 4))
    # Types IV, III.a and III.b are one or two bisections, the longer edge first; V is left whole.
    rest = np.flatnonzero(split.sum(axis=1) < 3)
    pieces, owners = nodes[rest, :4], rest
    ends = np.sort(nodes[:, _EDGES], axis=2)
    lengths = np.zeros(split.shape)
    lengths[split] = (np.diff(points[ends[split]], axis=1) ** 2).sum(axis=(1, 2))
    # Both cells at a face must choose alike between edges of one length.
    ranks = np.lexsort((-nodes[:, 4:], -lengths), axis=1)
    for rank in (0, 1):
        edge = ranks[owners, rank]
        middle, pair = nodes[owners, 4 + edge], ends[owners, edge]
        at_end = pieces[:, None] == pair[..., None]
        cut = (middle >= 0) & at_end.any(axis=2).all(axis=1)
        halves = (np.where(at_end[cut, k], middle[cut, None], pieces[cut]) for k in (0, 1))
        pieces = np.vstack([pieces[~cut], *halves])
        owners = np.concatenate([owners[~cut], owners[cut], owners[cut]])
    return np.vstack([*cells, pieces]), np.concatenate([*parents, owners])
