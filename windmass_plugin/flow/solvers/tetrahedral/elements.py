"""The multiplier on one mesh of linear tetrahedra (Montenegro 2.2.4)."""

from __future__ import annotations

import numpy as np

from ..domain import SolverDomain
from ..simplices.mesh import Mesh
from ..simplices.poisson import Poisson


class Tetrahedra:
    """One mesh of tetrahedra with each cell's α, and the Poisson equation for λ on it."""

    def __init__(self, domain: SolverDomain, mesh: Mesh) -> None:
        self.mesh, self.alpha = mesh, domain.alpha_at(mesh.centres)
        fixed = domain.on_open_boundary(mesh.points[:, None])
        self.poisson = Poisson(mesh, mesh.stiffness(self.alpha**2), fixed)

    def outflows(self, winds: np.ndarray | complex) -> np.ndarray:
        """Return each node's net outflow -∫ u·∇φ, for a u + iv in each cell or one for all."""
        normals, winds = self.mesh.normals, np.reshape(winds, (-1, 1))
        return -self.mesh.to_nodes(normals[:, :, 0] * winds.real + normals[:, :, 1] * winds.imag)

    def indicator(self, multipliers: np.ndarray) -> np.ndarray:
        """Return each cell's error indicator (2.32 with p = 1) for (nodes, winds) λ.

        The gradient is taken in coordinates that are stretched so that α is 1.
        """
        x, y, z = (((slope @ multipliers) ** 2).sum(axis=1) for slope in self.mesh.slopes)
        return self.mesh.diameters * np.sqrt(x + y + self.alpha**2 * z)
