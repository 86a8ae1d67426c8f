"""The plain way, as a baseline: the assembled matrix, and scipy's CG with Jacobi's preconditioner.

It maps one wind for the area on Missoula, without QGIS, and with all else as in the engine.
"""

from __future__ import annotations

import inspect
import sys

import numpy as np
from engine import Settings, SolverDomain
from process import site_folder
from scipy import sparse
from scipy.sparse.linalg import cg

from windmass_plugin import UniformWind, map_wind
from windmass_plugin.core.progress import Progress
from windmass_plugin.flow.solvers import selection as setup
from windmass_plugin.flow.solvers.hexahedral.colours import NINE_POINTS
from windmass_plugin.flow.solvers.hexahedral.elements import Elements
from windmass_plugin.flow.solvers.hexahedral.solver import HexahedralSolver
from windmass_plugin.flow.solvers.interface import TOLERANCE

_RELATIVE = "rtol" if "rtol" in inspect.signature(cg).parameters else "tol"


class JacobiSolver(HexahedralSolver):
    def __init__(self, problem: SolverDomain, progress: Progress) -> None:
        super().__init__(problem.grid, problem.alpha, problem.settings.open_boundaries, progress)
        lattice, free = problem.grid.lattice, np.flatnonzero(self._colours.unknowns)
        shifts = [dj * lattice.nx + di for dj, di in NINE_POINTS]
        self._matrix = 0
        for stencil, vertical in Elements(problem.grid, progress).stiffness(problem.alpha):
            # scipy lists a diagonal's entries by column, and a stencil by row.
            plan = sparse.dia_matrix(
                (stencil.reshape(9, -1), -np.array(shifts)), (lattice.size,) * 2
            )
            self._matrix += sparse.kron(plan.T.tocsr()[free][:, free], vertical, "csr")

    def _improve(
        self, x: np.ndarray, rhs: np.ndarray, left: np.ndarray, target: float, progress: Progress
    ) -> tuple[int, float]:
        plan, free, steps = self._colours.merged(left).astype(float), self._colours.unknowns, []
        jacobi = sparse.diags(1 / self._matrix.diagonal())
        options = {
            _RELATIVE: TOLERANCE,
            "atol": 0,
            "M": jacobi,
            "callback": lambda _: steps.append(1),
        }
        plan[:, free] = (
            cg(self._matrix, plan[:, free].T.ravel(), **options)[0].reshape(-1, len(plan)).T
        )
        x += self._colours.split(plan)
        return len(steps), self._divergence(rhs - self._stiffness.apply(x, progress))


if __name__ == "__main__":
    setup.solver_for = JacobiSolver
    map_wind(
        site_folder("missoula") / "dem.tif",
        settings=Settings(resolution=100),
        background=UniformWind(*map(float, sys.argv[1:])),
        callback=lambda report: print(report.message) if report.message else None,
    )
