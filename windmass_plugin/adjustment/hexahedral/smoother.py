"""Four-colour Gauss-Seidel that solves whole columns at once.

Thin layers couple a column's nodes far more strongly than neighbouring columns, so each column
is solved exactly. Unlike damped Jacobi this converges on any slope and for any α.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain

import numpy as np
from scipy.linalg import lapack

from ...errors import SolverError
from ...parallel import for_each, map_each
from ...progress import Progress
from .columns import Block, BlockProduct, Ordering
from .elements import Term


class _BlockSolver:
    def __init__(
        self, terms: Sequence[Term], block: Block, ordering: Ordering, dtype: type
    ) -> None:
        self.colour, self._rows = block.colour, block.rows
        earlier, later = block.neighbours()
        self._earlier, self._later = (
            BlockProduct(terms, block, ordering.unknowns, offsets, dtype) if offsets else None
            for offsets in (earlier, later)
        )
        self._around = self._earlier or self._later
        if earlier and later:
            self._around = BlockProduct(terms, block, ordering.unknowns, earlier + later, dtype)
        centres = np.stack([term.stencil[1, block.j, 1, block.i] for term in terms], axis=1)
        diagonal = centres @ [np.diag(term.vertical) for term in terms]
        beside = centres @ [np.append(np.diag(term.vertical, 1), 0) for term in terms]
        # Factored in float64: the pivots are small differences of large numbers.
        pivots, multipliers, failed = lapack.dpttrf(diagonal.ravel(), beside.ravel()[:-1])
        if failed:
            raise SolverError(
                "The grid's equations cannot be solved. Bring α closer to 1, or raise the lid."
            )
        self._factors = pivots.astype(dtype), multipliers.astype(dtype)
        self._solve = lapack.spttrs if dtype is np.float32 else lapack.dpttrs

    def relax(self, rhs: np.ndarray, x: np.ndarray, *, later_are_zero: bool) -> None:
        multiply = self._earlier if later_are_zero else self._around
        remainder = rhs[self._rows] - (multiply(x) if multiply else 0)
        solved, _ = self._solve(*self._factors, remainder.reshape(-1, 1), overwrite_b=True)
        x[self._rows] = solved.reshape(remainder.shape)

    def residual_after_first_sweep(self, x: np.ndarray, residual: np.ndarray) -> None:
        residual[self._rows] = -self._later(x) if self._later else 0


class Smoother:
    def __init__(self, terms: Sequence[Term], ordering: Ordering, progress: Progress) -> None:
        self.dtype = _precision(terms)
        solvers = map_each(
            ordering.blocks(), lambda b: _BlockSolver(terms, b, ordering, self.dtype), progress
        )
        self._colours = [[s for s in solvers if s.colour == colour] for colour in range(4)]

    def forward(self, rhs: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """One sweep from zero, and its residual; together they cost one product."""
        x, residual = np.zeros_like(rhs), np.empty_like(rhs)
        for blocks in self._colours:
            for_each(blocks, lambda block: block.relax(rhs, x, later_are_zero=True), progress)
        everything = chain(*self._colours)
        for_each(everything, lambda block: block.residual_after_first_sweep(x, residual), progress)
        return x, residual

    def backward(self, rhs: np.ndarray, x: np.ndarray, progress: Progress) -> None:
        for blocks in reversed(self._colours):
            for_each(blocks, lambda block: block.relax(rhs, x, later_are_zero=False), progress)


def _precision(terms: Sequence[Term]) -> type:
    """float32, unless its round-off in the vertical coupling would drown the horizontal one."""
    largest = [np.abs(t.stencil[1, :, 1]).max() * np.abs(t.vertical).max() for t in terms]
    return np.float32 if max(largest) < 1e4 * largest[0] else np.float64
