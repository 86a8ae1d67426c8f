"""Generating tetrahedra over the terrain's triangles (Montenegro 2.1.2 to 2.1.4)."""

from __future__ import annotations

import numpy as np
from scipy.spatial import ConvexHull

from ....core.errors import SolverError
from ....core.progress import Progress
from ..domain import SolverDomain
from ..simplices.mesh import Mesh
from .surface import TerrainSurface, ground_at

# In lattice steps squared: enough to break the lattice's ties, and too little to do more.
_AGE_WEIGHT, _CHANCE_WEIGHT = 0.04, 0.015
_FAR_SIDES, _ATTEMPTS = 4, 4


def vertical_spacing(
    depths: np.ndarray, first: np.ndarray, last: float
) -> tuple[np.ndarray, np.ndarray]:
    """Return n and e of the node heights depth (i / n)^e, given first and last step (2.6, 2.9)."""
    first = np.minimum(first, depths / 2.001)
    last_step = np.clip(last, first, depths - 1.0005 * first)
    power = np.log((depths - last_step) / first) / np.log(depths / first)
    count = np.full(len(depths), 2.0)
    for _ in range(300):
        count = 1 + count**power
    count = np.maximum(np.rint(count), 2)
    return count.astype(int), np.log(depths / first) / np.log(count)


def tetrahedra(domain: SolverDomain, surface: TerrainSurface, progress: Progress) -> Mesh:
    """Return a mesh from ground to lid, whose first nodes are the surface's.

    Some cells may be inverted until they are smoothed.
    """
    plan, lid, step = surface.points, domain.grid.lid, float(surface.unit.mean())
    ground, spacings = ground_at(domain, plan), surface.spacings
    edges = np.linalg.norm(plan[surface.triangles] - plan[np.roll(surface.triangles, 1, 1)], axis=2)
    touching = np.bincount(surface.triangles.ravel())
    first = np.bincount(surface.triangles.ravel(), edges.ravel()) / touching
    count, exponent = vertical_spacing(lid - ground, first, surface.coarsest * step)

    # A node carries one more above it for each finer level round it; the oldest reach the lid.
    finer = np.maximum(np.ceil(np.log2(spacings * step / first) + 0.1), 0).astype(int)
    above = np.where(spacings == surface.coarsest, count, np.minimum(finer, count - 1))
    owner = np.repeat(np.arange(len(plan)), above)
    index = 1 + np.arange(len(owner)) - np.repeat(np.cumsum(above) - above, above)
    shares = np.concatenate([np.zeros(len(plan)), (index / count[owner]) ** exponent[owner]])
    owner = np.concatenate([np.arange(len(plan)), owner])

    corners = surface.corners[owner]
    box = np.column_stack([corners.real, corners.imag, shares * (lid - ground.mean()) / step])
    cells = _delaunay(box, _tie_weights(surface)[owner], progress)
    heights = np.where(shares == 1, lid, ground[owner] + shares * (lid - ground[owner]))
    return Mesh(np.column_stack([plan[owner], heights]), cells)


def _tie_weights(surface: TerrainSurface) -> np.ndarray:
    """Older corners weigh more, so that the ground keeps the surface's own diagonals."""
    spacings, corners = surface.spacings, surface.corners
    odd = (corners.real // spacings % 2).astype(int) + (corners.imag // spacings % 2).astype(int)
    is_first = spacings == surface.coarsest
    age = np.where(is_first, 1 - odd % 2, odd == 2)
    return _AGE_WEIGHT * (2 * np.log2(spacings) + age)


def _delaunay(points: np.ndarray, weights: np.ndarray, progress: Progress) -> np.ndarray:
    """Return the Delaunay cells in the auxiliary box. Weights break ties, so no cell is flat."""
    # A far point beyond each face of the box spares Qhull its thousands of coplanar points.
    far = _FAR_SIDES * points.max() * np.vstack([np.eye(3), -np.eye(3)])
    everything, box = np.vstack([points - points.max(axis=0) / 2, far]), points.max(axis=0).prod()
    for seed in range(_ATTEMPTS):
        progress.check()
        chance = _CHANCE_WEIGHT * np.random.default_rng(seed).random(len(points))
        lifted = (everything**2).sum(axis=1) - np.pad(weights + chance, (0, len(far)))
        cells = ConvexHull(np.column_stack([everything, lifted / far.max()])).simplices
        mesh = Mesh(points, cells[(cells < len(points)).all(axis=1)]).oriented()
        # Weights can still tie within round-off, which leaves flat or overlapping cells.
        if (mesh.volumes > 1e-12 * mesh.diameters**3).all() and abs(
            mesh.volumes.sum() / box - 1
        ) < 1e-9:
            return mesh.cells
    raise SolverError("No mesh of tetrahedra was found. Change the cell size or MESH_TOLERANCE.")
