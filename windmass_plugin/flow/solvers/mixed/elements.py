"""The nearest Raviart-Thomas field to the first guess that has no divergence (Winter 15, 16).

Such a field's flux through each edge is the difference of a number ψ at its ends, which is the
same all along a wall. Solving for ψ gives the mixed method's very solution from a positive
definite system of a fifth of the size.
"""

from __future__ import annotations

import numpy as np

from ....core.algebra import component_labels, factorised, sparse_rows
from ....core.progress import Progress
from ..domain import SolverDomain
from ..interface import Convergence
from ..plane.adaptation import PlaneSolution
from ..plane.walls import open_faces, pinned_nodes
from ..simplices.mesh import Mesh


class MixedElements:
    """The mixed method on one mesh, solved for the stream function ψ at the nodes."""

    def __init__(self, domain: SolverDomain, mesh: Mesh) -> None:
        self.mesh, count = mesh, len(mesh.points)
        self._edges, is_wall = mesh.faces(), (mesh.neighbours < 0) & ~open_faces(domain, mesh)
        labels = component_labels(self._edges[is_wall], count)
        # From the winds at the nodes to each triangle's net outflow, with none through walls.
        outward = -(mesh.normals @ [1, -1j]) * ~is_wall
        self._outflows = mesh.by_corner(outward.sum(axis=1, keepdims=True) - outward)
        pinned = labels[pinned_nodes(mesh, np.zeros(count, dtype=bool))]
        spread = sparse_rows(np.ones((count, 1)), labels[:, None], labels.max() + 1)
        self._spread = spread[:, np.setdiff1d(labels, pinned)]
        self._factors = factorised(self._spread.T @ mesh.stiffness() @ self._spread)

    def solve(
        self, winds: np.ndarray, start: np.ndarray | None, progress: Progress
    ) -> PlaneSolution:
        mesh, (along_x, along_y) = self.mesh, self.mesh.slopes
        means = mesh.by_corner(np.full(mesh.cells.shape, 1 / 3)) @ winds
        carried = mesh.volumes[:, None] * means
        rhs = self._spread.T @ (along_y.T @ carried.real - along_x.T @ carried.imag)
        progress.check()
        streams = self._spread @ self._factors.solve(rhs)
        before = (self._outflows @ winds).real / mesh.volumes[:, None]
        after = self.fluxes(streams).sum(axis=1) / mesh.volumes[:, None]
        sizes = (
            np.average((d**2).mean(axis=1), weights=mesh.volumes) ** 0.5 for d in (before, after)
        )
        changes = along_y @ streams - 1j * (along_x @ streams) - means
        return PlaneSolution(changes, streams, Convergence(1, *sizes))

    def fluxes(self, streams: np.ndarray) -> np.ndarray:
        """Return the (triangles, edges, winds) outflows, the elements' degrees of freedom."""
        return streams[self._edges[..., 1]] - streams[self._edges[..., 0]]

    def indicator(self, winds: np.ndarray, flow: PlaneSolution) -> np.ndarray:
        """Return the norm of u - u0 on each triangle, which is the term that Winter refines by."""
        corners = winds[self.mesh.cells]
        varying = (abs(corners - corners.mean(axis=1, keepdims=True)) ** 2).sum(axis=1) / 12
        return np.sqrt(self.mesh.volumes * (abs(flow.changes) ** 2 + varying).sum(axis=1))
