"""A first mesh of the open air, whose edges follow the obstacles' outlines."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import Delaunay, cKDTree

from ....core.errors import SolverError
from ....core.geometry.rings import within
from ....core.progress import Progress
from ..domain import SolverDomain
from ..simplices.mesh import Mesh, edge_keys

# How fast triangles may grow with the distance from a station or a short edge.
_GROWTH = 0.6
_MOST_PASSES = 25


def triangulate(domain: SolverDomain, size: float, progress: Progress) -> Mesh:
    """Return a mesh of triangles up to about `size` metres, and one cell wide at the stations."""
    width, height = domain.size
    whole = np.array([0, width, width + 1j * height, 1j * height, 0])
    rings = [ring - domain.origin for ring in domain.outlines] or [whole]
    points, segments = _outline_points(rings, size)
    points = np.vstack([points, _inner_points(domain, points, segments, size)])
    # Far corners keep Qhull from flat triangles along the straight sides.
    far = domain.size * (0.5 + 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]]))
    for _ in range(_MOST_PASSES):
        progress.check()
        cells = Delaunay(np.vstack([points, far])).simplices
        cells = cells[(cells < len(points)).all(axis=1)]
        present = np.isin(edge_keys(*segments.T), edge_keys(cells, np.roll(cells, 1, axis=1)))
        if present.all():
            break
        # A short enough piece of an outline is always an edge of the Delaunay mesh.
        missing, middles = segments[~present], len(points) + np.arange((~present).sum())
        points = np.vstack([points, points[missing].mean(axis=1)])
        halves = (np.column_stack([missing[:, end], middles]) for end in (0, 1))
        segments = np.vstack([segments[present], *halves])
    else:
        raise SolverError("The obstacles' outlines cannot be meshed. Simplify or repair them.")
    mesh = Mesh(points, cells).oriented()
    kept = within(rings, mesh.centres @ [1, 1j]) & (mesh.volumes > 1e-9 * mesh.diameters**2)
    return Mesh(points, mesh.cells[kept]).without_loose_nodes()


def _outline_points(rings: Sequence[np.ndarray], size: float) -> tuple[np.ndarray, np.ndarray]:
    """Distinct points, and the segments between them."""
    starts, ends = [], []
    for ring in rings:
        pieces = np.maximum(np.ceil(abs(np.diff(ring)) / size), 1).astype(int)
        along = np.interp(np.arange(pieces.sum() + 1), np.r_[0, pieces.cumsum()], ring)
        starts.append(along[:-1])
        ends.append(np.roll(along[:-1], -1))
    both = np.column_stack([np.concatenate(starts), np.concatenate(ends)])
    _, first, segments = np.unique(both.round(5), return_index=True, return_inverse=True)
    places, segments = both.ravel()[first], segments.reshape(-1, 2)
    return np.column_stack([places.real, places.imag]), segments[segments[:, 0] != segments[:, 1]]


def _inner_points(
    domain: SolverDomain, outline: np.ndarray, segments: np.ndarray, size: float
) -> np.ndarray:
    """The centres of a quadtree's leaves, kept clear of the outlines."""
    lengths = np.linalg.norm(np.diff(outline[segments], axis=1)[:, 0], axis=1)
    middles, cell = cKDTree(outline[segments].mean(axis=1)), domain.grid.lattice.cell
    counts = np.ceil(domain.size / size)
    sides = domain.size / counts
    centres = (np.indices(tuple(counts.astype(int))).reshape(2, -1).T + 0.5) * sides
    leaves = []
    while len(centres):
        distances, nearest = middles.query(centres, min(4, len(segments)))
        by_outline = (np.maximum(lengths[nearest], cell / 8) + _GROWTH * distances).min(axis=1)
        wanted = np.minimum(by_outline, cell + _GROWTH * domain.station_distances(centres))
        split = sides.max() > 1.3 * wanted
        clear = (distances > np.maximum(0.7 * lengths[nearest], 0.5 * sides.max())).all(axis=1)
        leaves.append(centres[~split & clear])
        sides = sides / 2
        quarters = sides / 2 * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
        centres = (centres[split, None] + quarters).reshape(-1, 2)
    return np.vstack(leaves)
