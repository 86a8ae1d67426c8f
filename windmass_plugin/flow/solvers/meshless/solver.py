"""The mass-consistent adjustment by collocation (Pepper 2018, section 4)."""

from __future__ import annotations

import numpy as np

from ....core.algebra import sparse_rows
from ....core.progress import Progress
from ...field import WindField
from ..domain import ROUND_OFF, NodalAdjustment, SolverDomain, starting_multiplier
from ..interface import TOLERANCE, Convergence, SolverMesh, WarmStart
from . import gmres
from .collocation import Collocation
from .modes import VerticalModes
from .multiquadrics import weights
from .nodes import scatter

_STABLE_SHAPE = 6


class MeshlessSolver:
    """Finds λ on scattered columns of nodes by GMRES, and interpolates the change to the grid."""

    def __init__(self, domain: SolverDomain, progress: Progress) -> None:
        self._domain, settings, lattice = domain, domain.settings, domain.grid.lattice
        self._nodes, self._spacings = nodes, spacings = scatter(domain, progress)
        stencil = settings.stencil, settings.shape
        if settings.shape > _STABLE_SHAPE:
            progress.warn(
                f"With SHAPE over {_STABLE_SHAPE}, the meshless result may be far off, the more so "
                "with a large STENCIL. Compare it with that of the defaults."
            )
        plan = weights(nodes, nodes, *stencil, progress.part(0.1, 0.25))
        columns = domain.local(lattice.places())
        self._to_grid = weights(nodes, columns, *stencil, progress.part(0.25, 0.45)).value
        corners, shares = lattice.corners(domain.places(nodes))
        self._from_grid = sparse_rows(shares, corners, lattice.size)
        self._equation = Collocation(domain, nodes, spacings, plan)
        self._modes = VerticalModes(self._equation, progress.part(0.45, 1))
        volumes = np.outer(spacings**2, self._equation.shares)
        self._scale = np.sqrt(volumes / volumes.sum())
        progress.log(
            f"Nodes: {volumes.size:,}, in {len(nodes):,} columns that are {spacings.min():,.1f} to "
            f"{spacings.max():,.1f} m apart."
        )

    def adjust(
        self,
        guess: WindField,
        progress: Progress,
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
    ) -> NodalAdjustment:
        winds = np.stack([self._from_grid @ part for part in guess.at_nodes(progress)])
        rhs = -self._equation.divergence(winds)
        before = float(np.linalg.norm(self._scale * rhs))
        floor = ROUND_OFF * float(abs(winds).max()) / self._domain.grid.lattice.cell
        multiplier = starting_multiplier(start, rhs.shape) * (before > floor)
        iterations, after = gmres.solve(
            self._equation,
            self._modes,
            rhs,
            multiplier,
            self._scale,
            max(tolerance * before, floor),
            progress,
        )
        changes = [self._to_grid @ part for part in self._equation.gradient(multiplier)]
        progress.advance(1)
        convergence = Convergence(iterations, before, after)
        return NodalAdjustment(convergence, multiplier, np.array(changes, dtype=np.float32))

    def mesh(self) -> SolverMesh:
        return SolverMesh(self._domain.places(self._nodes), None, {"spacing_m": self._spacings})
