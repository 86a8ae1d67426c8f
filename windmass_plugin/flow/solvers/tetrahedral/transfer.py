"""Transferring winds between grid and tetrahedra, each with heights above its own ground."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ....core.algebra import sparse_rows
from ....core.log_heights import log_place
from ....core.progress import Progress
from ..domain import SIDES, SolverDomain
from ..simplices.locate import interpolation, locate
from ..simplices.mesh import Mesh
from .elements import Tetrahedra
from .meshing import ground_faces

# Each of a tetrahedron's four Gauss points is this much nearer to one corner than to the others.
_GAUSS_SHARE = 5**-0.5


class Floor:
    """The mesh's ground as triangles in plan, with the tetrahedron on each."""

    def __init__(self, domain: SolverDomain, mesh: Mesh) -> None:
        self.triangles, self.cells = ground_faces(domain, mesh)
        self.plan = Mesh(mesh.points[:, :2], self.triangles).oriented()
        self.nodes, self._altitudes = np.unique(self.triangles), mesh.points[:, 2]

    def under(self, points: np.ndarray) -> np.ndarray:
        """Return the altitude in metres of the mesh's ground under local points."""
        return interpolation(self.plan, points[:, :2]) @ self._altitudes


class Outflows:
    """Each node's net outflow, -∫ u·∇φ, for a first guess on the grid.

    A quadrature of the wind's steep profile would find divergence even over flat ground. So the
    same integral over the flattened mesh is taken off, and put back as the grid's own divergence.
    """

    def __init__(self, domain: SolverDomain, mesh: Mesh, floor: Floor) -> None:
        self._domain, self._mesh, grid = domain, mesh, domain.grid
        ground = floor.under(mesh.points)
        shares = np.clip((mesh.points[:, 2] - ground) / (grid.lid - ground), 0, 1)
        shares[floor.nodes] = 0
        flat = Mesh(
            np.column_stack([mesh.points[:, :2], shares * grid.depths().mean()]), mesh.cells
        )
        self._flat_volumes = flat.volumes
        self._normals = mesh.normals - flat.normals * [1, 1, 0]
        # At the Gauss points' geometric mean, a logarithmic wind has its mean over the cell.
        corners = shares[mesh.cells]
        gauss = _GAUSS_SHARE * corners + (1 - _GAUSS_SHARE) * corners.mean(axis=1, keepdims=True)
        self._at_cells = self._sampling(mesh.centres, np.exp(np.log(gauss + 1e-9).mean(axis=1)))
        nodes, cells, _ = mesh.boundary()
        closed = [side for side in SIDES if side not in domain.settings.open_boundaries]
        self._walls = []
        for side in closed:
            on_wall = domain.on_side(mesh.points[nodes], side).all(axis=1)
            (axis, end), faces = SIDES[side], nodes[on_wall]
            areas = abs(Mesh(flat.points[:, [1 - axis, 2]], faces).volumes)
            self._walls.append((axis, faces, cells[on_wall], (2 * end - 1) * areas / 3))

    def __call__(self, winds: np.ndarray) -> np.ndarray:
        """Return the mesh nodes' net outflows in m³/s, for (3, columns, nodes) u, v and w."""
        lattice, mesh = self._domain.grid.lattice, self._mesh
        plan = winds.reshape(3, lattice.ny, lattice.nx, -1)
        divergence = np.gradient(plan[0], lattice.cell, axis=1) + np.gradient(
            plan[1], lattice.cell, axis=0
        )
        means = np.column_stack([self._at_cells @ part.ravel() for part in winds])
        spreading = self._flat_volumes * (self._at_cells @ divergence.ravel()) / 4
        outflows = mesh.to_nodes(spreading[:, None] - np.einsum("ckd,cd->ck", self._normals, means))
        for axis, faces, cells, areas in self._walls:
            outflows -= np.bincount(
                faces.ravel(), np.repeat(areas * means[cells, axis], 3), len(outflows)
            )
        return outflows

    def _sampling(self, points: np.ndarray, shares: np.ndarray) -> sparse.csr_matrix:
        grid = self._domain.grid
        columns, weights = grid.lattice.corners(self._domain.places(points))
        depth = grid.depths().mean()
        below, share = log_place(grid.sigma * depth, shares * depth)
        nodes = (columns * len(grid.sigma) + below[:, None])[..., None] + np.arange(2)
        entries = weights[..., None] * np.column_stack([1 - share, share])[:, None]
        return sparse_rows(entries.reshape(-1, 8), nodes.reshape(-1, 8), int(np.prod(grid.shape)))


class Changes:
    """The wind's change (λx, λy, α² λz) on the grid, from cell gradients averaged at mesh nodes."""

    def __init__(
        self, domain: SolverDomain, elements: Tetrahedra, floor: Floor, progress: Progress
    ) -> None:
        self._grid, self._elements, self._floor = domain.grid, elements, floor
        grid, mesh = domain.grid, elements.mesh
        plan = domain.local(grid.lattice.places())
        triangles, weights = locate(floor.plan, plan)
        ground = (mesh.points[floor.plan.cells[triangles], 2] * weights).sum(axis=1)
        self._lowest = floor.plan.diameters[triangles] / 2
        cells, self._layers = floor.cells[triangles], []
        for index, share in enumerate(grid.sigma):
            progress.advance(index / len(grid.sigma))
            points = np.column_stack([plan, ground + share * (grid.lid - ground)])
            cells, weights = locate(mesh, points, cells)
            self._layers.append(
                sparse_rows(weights.astype(np.float32), mesh.cells[cells], len(mesh.points))
            )
        self._rise = [
            floor.plan.averaging @ (slope @ mesh.points[:, 2]) for slope in floor.plan.slopes
        ]
        self._alpha = domain.alpha_at(mesh.points)

    def __call__(self, multiplier: np.ndarray, winds: np.ndarray, progress: Progress) -> np.ndarray:
        mesh, plan, on_ground = self._elements.mesh, self._floor.plan, self._floor.nodes
        nodal = np.column_stack([mesh.averaging @ (slope @ multiplier) for slope in mesh.slopes])
        # The cells' mean is that of some height above a ground node; the ground's own is sharper.
        for axis, (slope, rise) in enumerate(zip(plan.slopes, self._rise)):
            along = plan.averaging @ (slope @ multiplier)
            nodal[on_ground, axis] = (along - rise * nodal[:, 2])[on_ground]
        nodal[:, 2] *= self._alpha**2
        changes = np.stack([(layer @ nodal.astype(np.float32)).T for layer in self._layers], axis=2)
        # The lowest cells cannot follow the wind's profile, so within them w follows the ground.
        slopes = self._grid.slopes().reshape(2, -1, 1)
        for block in progress.blocks(len(self._lowest)):
            total = winds[:, block] + changes[:, block]
            through = total[2] - (slopes[:, block] * total[:2]).sum(axis=0)
            nearness = np.maximum(1 - self._grid.heights(block) / self._lowest[block, None], 0)
            changes[2, block] -= nearness * through
        return changes
