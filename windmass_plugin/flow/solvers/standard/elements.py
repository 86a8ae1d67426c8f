"""u = u0 + ∇λ on linear triangles, with the residual and the gradient indicator."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.sparse.linalg import SuperLU

from ....core.algebra import factorised
from ....core.choices import Indicator
from ....core.progress import Progress
from ..domain import ROUND_OFF, SolverDomain
from ..interface import Convergence
from ..plane.adaptation import PlaneSolution
from ..plane.walls import open_faces, pinned_nodes
from ..simplices.mesh import Mesh
from ..simplices.poisson import Poisson

# Without multigrid, the wind's error is far larger than the divergence that is left.
_TOLERANCE = 1e-5


class StandardElements:
    """The standard method on one mesh, solved for the multiplier λ at the nodes."""

    def __init__(self, domain: SolverDomain, mesh: Mesh) -> None:
        self.mesh, self._domain, self._open = mesh, domain, open_faces(domain, mesh)
        fixed = np.isin(np.arange(len(mesh.points)), mesh.faces()[self._open])
        self._poisson = Poisson(mesh, mesh.stiffness(), pinned_nodes(mesh, fixed))

    def solve(
        self, winds: np.ndarray, start: np.ndarray | None, progress: Progress
    ) -> PlaneSolution:
        mesh, poisson, (along_x, along_y) = self.mesh, self._poisson, self.mesh.slopes
        carried = mesh.by_corner(np.repeat(mesh.volumes[:, None] / 3, 3, axis=1)) @ winds
        outflows = -(along_x.T @ carried.real + along_y.T @ carried.imag)
        rhs, multipliers, iterations = outflows[poisson.free], np.zeros(outflows.shape), 0
        if start is None:
            # The finished mesh serves many winds, which one factorisation solves faster.
            multipliers[poisson.free] = self._factors.solve(rhs)
        else:
            floor = ROUND_OFF / self._domain.grid.lattice.cell
            for k in range(winds.shape[1]):
                solved = poisson.solve(outflows[:, k], start[:, k], _TOLERANCE, floor, progress)
                multipliers[:, k], iterations = solved[0], iterations + solved[1].iterations
        left = rhs - poisson.matrix @ multipliers[poisson.free]
        convergence = Convergence(
            iterations or 1, poisson.divergence(rhs), poisson.divergence(left)
        )
        return PlaneSolution(
            along_x @ multipliers + 1j * (along_y @ multipliers), multipliers, convergence
        )

    def indicator(self, winds: np.ndarray, flow: PlaneSolution) -> np.ndarray:
        mesh, size = self.mesh, self.mesh.diameters
        if self._domain.settings.indicator is Indicator.GRADIENT:
            return size * np.linalg.norm(flow.changes, axis=1)  # Winter 14
        divergence = mesh.slopes[0] @ winds.real + mesh.slopes[1] @ winds.imag
        inside = size**2 * mesh.volumes * (divergence**2).sum(axis=1)
        # Across an edge the flux of ∇λ jumps; at a wall, what is left is the wind through it.
        at_wall = -winds[mesh.faces()].mean(axis=2)
        beyond = np.where((mesh.neighbours < 0)[..., None], at_wall, flow.changes[mesh.neighbours])
        normals = 2 * mesh.normals @ [1, -1j]
        fluxes = ((flow.changes[:, None] - beyond) * normals[..., None]).real
        jumps = (~self._open * (fluxes**2).sum(axis=2) / abs(normals)).sum(axis=1)
        return np.sqrt((inside + size * jumps) / 24)  # Winter 13

    @cached_property
    def _factors(self) -> SuperLU:
        return factorised(self._poisson.matrix)
