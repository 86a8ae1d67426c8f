"""The multiplier on linear elements, by conjugate gradients with a diagonal preconditioner."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from ....core.progress import Progress
from .. import conjugate_gradients
from ..interface import Convergence
from .mesh import Mesh

_MOST_ITERATIONS = 20_000


class Poisson:
    """The Poisson equation for the multiplier λ on one mesh, with λ = 0 at the `fixed` nodes."""

    def __init__(self, mesh: Mesh, stiffness: sparse.csr_matrix, fixed: np.ndarray) -> None:
        self.free = np.flatnonzero(~fixed)
        self.matrix = stiffness[self.free][:, self.free]
        self._inverse_diagonal = 1 / self.matrix.diagonal()[:, None]
        self._volumes = mesh.node_volumes[self.free, None]

    def divergence(self, outflows: np.ndarray) -> float:
        """Return the RMS divergence over the volume, per second, of (free nodes, k) outflows."""
        squares = (outflows**2 / self._volumes).sum() / outflows.shape[1]
        return float(np.sqrt(squares / max(self._volumes.sum(), 1e-300)))

    def solve(
        self,
        outflows: np.ndarray,
        start: np.ndarray,
        tolerance: float,
        floor: float,
        progress: Progress,
    ) -> tuple[np.ndarray, Convergence]:
        """Return λ at the nodes for their net outflows. Divergence under `floor` is round-off."""
        rhs, multiplier = outflows[self.free, None], np.zeros(len(outflows))
        before = self.divergence(rhs)
        unknowns = start[self.free, None] * (before > floor)
        iterations, after = conjugate_gradients.solve(
            lambda values, _: self.matrix @ values,
            lambda residual, _: self._inverse_diagonal * residual,
            rhs,
            unknowns,
            self.divergence,
            max(tolerance * before, floor),
            progress,
            _MOST_ITERATIONS,
        )
        multiplier[self.free] = unknowns[:, 0]
        return multiplier, Convergence(iterations, before, after)
