"""A first mesh of a terrain: surface, nodes, Delaunay, smoothing."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ....core.choices import Boundary
from ....core.errors import SolverError
from ....core.progress import Progress
from ..domain import SIDES, SolverDomain
from ..simplices.mesh import Mesh
from .generation import tetrahedra
from .smoothing import smoothed
from .surface import NestedTriangles, TerrainSurface

# The default height tolerance is the least that keeps the ground within these numbers of nodes.
_USUAL_SURFACE_NODES, _NODES_PER_COLUMN = 28_000, 0.7
_LEAST_TOLERANCE_OF_CELL = 0.002
_MOST_STRETCH = 4.0
_MOST_SURFACE_NODES = 300_000


def stretch_of(domain: SolverDomain) -> np.ndarray:
    """Return the cells' (3,) stretch along x, y and z. At a large α, even cells are too stiff."""
    weights = np.hypot(*domain.grid.slopes()).ravel() + 1e-3
    alpha = np.average(np.broadcast_to(domain.alpha, weights.shape), weights=weights)
    return np.array([1, 1, np.clip(alpha, 1, _MOST_STRETCH)])


def terrain_mesh(domain: SolverDomain, progress: Progress) -> tuple[Mesh, float]:
    """Return the first mesh, and how many metres its ground may be from the grid's."""
    stretch, grid, asked = stretch_of(domain), domain.grid, domain.settings.mesh_tolerance
    even = replace(
        domain, grid=replace(grid, ground=grid.ground / stretch[2], lid=grid.lid / stretch[2])
    )
    nested = NestedTriangles(even, progress)
    tolerance = asked or stretch[2] * _affordable_tolerance(even, nested, progress)
    if asked and asked < stretch[2] * nested.least_tolerance:
        tolerance = stretch[2] * nested.least_tolerance
        progress.warn(f"The mesh can follow this terrain only to within {tolerance:.2g} m.")
    mesh = mesh_over(even, nested.surface(tolerance / stretch[2]), progress)
    return Mesh(mesh.points * stretch, mesh.cells), tolerance


def mesh_over(domain: SolverDomain, surface: TerrainSurface, progress: Progress) -> Mesh:
    """Return the untangled and smoothed tetrahedra between `surface` and the lid."""
    if len(surface.corners) > _MOST_SURFACE_NODES:
        raise SolverError(
            f"The terrain would need {len(surface.corners):,} nodes, and the tetrahedral solver "
            f"takes {_MOST_SURFACE_NODES:,}. Raise MESH_TOLERANCE, or use larger cells."
        )
    progress.advance(0.15)
    tangled = tetrahedra(domain, surface, progress)
    progress.advance(0.6)
    movable = np.ones(tangled.points.shape, dtype=bool)
    movable[: len(surface.corners)] = False
    movable[domain.on_side(tangled.points, Boundary.LID), 2] = False
    for side, (axis, _) in SIDES.items():
        movable[domain.on_side(tangled.points, side), axis] = False
    mesh = smoothed(tangled, movable, progress.part(0.6, 1))
    if mesh.volumes.min() <= 0:
        raise SolverError(
            "The tetrahedra cannot be untangled over this terrain. Look for spikes and cliffs in "
            "the DEM, use larger cells, or choose the hexahedral solver."
        )
    return mesh


def _affordable_tolerance(
    domain: SolverDomain, nested: NestedTriangles, progress: Progress
) -> float:
    lattice = domain.grid.lattice
    # Beyond the usual size the nodes still grow, so that smaller cells give a finer mesh.
    most = min(_NODES_PER_COLUMN * lattice.size, max(_USUAL_SURFACE_NODES, lattice.size / 4))
    tolerance = max(_LEAST_TOLERANCE_OF_CELL * lattice.cell, nested.least_tolerance)
    while sum(map(len, nested.needed(tolerance))) > most and tolerance < lattice.cell:
        progress.check()
        tolerance *= 1.25
    return tolerance


def ground_faces(domain: SolverDomain, mesh: Mesh) -> tuple[np.ndarray, np.ndarray]:
    """Return the (triangles, 3) nodes of the ground, and the tetrahedron on each triangle."""
    nodes, cells, _ = mesh.boundary()
    corners = mesh.points[nodes]
    elsewhere = np.any([domain.on_side(corners, side).all(axis=1) for side in Boundary], axis=0)
    return nodes[~elsewhere], cells[~elsewhere]
