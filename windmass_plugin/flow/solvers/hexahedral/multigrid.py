"""A V-cycle that coarsens only horizontally, by Galerkin products of the stencils."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.linalg import cho_solve_banded, cholesky_banded

from ....core.progress import Progress
from .coarsening import Axis, Transfer, coarse_stencil
from .colours import NINE_POINTS, Colours
from .elements import Term
from .smoother import Smoother

# Few, since a larger factorisation makes many small threaded BLAS calls, which crawl on a busy CPU.
_DIRECT_COLUMNS = 100


class Multigrid:
    """The hierarchy of grids. Its cycles take and return (4, layers, places) values by colour."""

    def __init__(self, terms: Sequence[Term], y: Axis, x: Axis, progress: Progress) -> None:
        self._levels: list[tuple[Smoother, Transfer]] = []
        colours = Colours(y.free, x.free)
        while colours.unknowns.sum() > _DIRECT_COLUMNS or not self._levels:
            smoother = Smoother(terms, colours, progress)
            (y, along_y), (x, along_x) = y.coarsened(), x.coarsened()
            coarse = Colours(y.free, x.free)
            transfer = Transfer(colours, coarse, along_y, along_x, smoother.operator.dtype)
            self._levels.append((smoother, transfer))
            for index, (stencil, vertical) in enumerate(terms := list(terms)):
                progress.check()
                terms[index] = Term(coarse_stencil(stencil, along_y, along_x), vertical)
            colours = coarse
        self._coarsest = _Direct(terms, colours)
        self.finest = self._levels[0][0].operator

    def half_cycle(self, rhs: np.ndarray, progress: Progress) -> np.ndarray:
        """Return a cycle's result without the first fine sweep, which iteration one can spare."""
        (smoother, transfer), x = self._levels[0], np.zeros_like(rhs)
        transfer.subtract(self.cycle(transfer.restricted(-rhs), progress, 1), x)
        smoother.sweep(rhs, x, progress)
        return x

    def cycle(self, rhs: np.ndarray, progress: Progress, depth: int = 0) -> np.ndarray:
        """Return one V-cycle's approximate solution, which is linear in `rhs`."""
        if depth == len(self._levels):
            return self._coarsest.solve(rhs)
        smoother, transfer = self._levels[depth]
        rhs = rhs.astype(smoother.operator.dtype, copy=False)
        x, excess = smoother.first_sweep(rhs, progress)
        excess = transfer.restricted(excess)
        transfer.subtract(self.cycle(excess, progress, depth + 1), x)
        smoother.sweep(rhs, x, progress)
        return x


class _Direct:
    """The coarsest grid's Cholesky solver. Ordered by layer, its matrix is a narrow band."""

    def __init__(self, terms: Sequence[Term], colours: Colours) -> None:
        self._colours, (j, i) = colours, np.nonzero(colours.unknowns)
        count, layers = len(j), len(terms[0].vertical)
        stencils = np.array([term.stencil[:, :, j, i] for term in terms])
        planar = np.zeros((len(terms), count, count))
        for dj, di in NINE_POINTS:
            planar += ((j[:, None] + dj == j) & (i[:, None] + di == i)) * stencils[
                :, dj + 1, di + 1, :, None
            ]
        own, above = (
            np.einsum(
                "tk,tab->kab", [np.pad(np.diag(t.vertical, k), (0, k)) for t in terms], planar
            )
            for k in (0, 1)
        )
        rows = np.concatenate([own, above, 0 * own], axis=2)
        first = np.arange(count)[:, None]
        band = rows[:, first, first + np.arange(2 * count)].reshape(layers * count, 2 * count)
        self._factor = cholesky_banded(band.T, lower=True) if count else None

    def solve(self, rhs: np.ndarray) -> np.ndarray:
        plan, unknowns = self._colours.merged(rhs), self._colours.unknowns
        solution = np.zeros(plan.shape)
        if self._factor is not None:
            solved = cho_solve_banded(
                (self._factor, True), plan[:, unknowns].ravel(), check_finite=False
            )
            solution[:, unknowns] = solved.reshape(len(plan), -1)
        return self._colours.split(solution)
