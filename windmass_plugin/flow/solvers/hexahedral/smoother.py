"""Four-colour Gauss-Seidel that solves whole columns at once.

Thin layers couple a column's nodes far more strongly than neighbouring columns, so each column
is solved exactly. Unlike damped Jacobi this converges on any slope and for any α.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np

from ....core.errors import SolverError
from ....core.parallel import for_each
from ....core.progress import Progress
from .colours import Colours
from .elements import Term
from .operator import Operator

_AROUND = 8
# Measured: this colour order takes a third fewer iterations than the first sweep's reversed.
_SECOND_ORDER = (3, 0, 1, 2)


class Smoother:
    """The Gauss-Seidel sweeps on one grid, for (4, layers, places) values by colour."""

    def __init__(self, terms: Sequence[Term], colours: Colours, progress: Progress) -> None:
        self.operator = Operator(terms, colours, _precision(terms), progress)
        centres = colours.split(np.stack([term.stencil[1, 1] for term in terms]))
        self._columns = [
            _Columns(terms, own, free, self.operator.dtype, progress)
            for own, free in zip(centres, colours.free)
        ]

    def first_sweep(self, rhs: np.ndarray, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Return x after one sweep from zero, and A x - rhs; together they cost one product."""
        operator, x, excess = self.operator, np.zeros_like(rhs), np.zeros_like(rhs)
        for colour in range(4):
            self._relax(rhs, x, colour, slice(0, operator.earlier(colour)), progress)

        def from_later(task: tuple[int, slice]) -> None:
            colour, block = task
            later = slice(operator.earlier(colour), _AROUND)
            operator.multiply(x, colour, block, later, excess[colour, :, block])

        for_each(product(range(3), operator.blocks), from_later, progress)
        return x, excess

    def sweep(self, rhs: np.ndarray, x: np.ndarray, progress: Progress) -> None:
        """Improve `x` in place by one sweep."""
        for colour in _SECOND_ORDER:
            self._relax(rhs, x, colour, slice(0, _AROUND), progress)

    def _relax(
        self, rhs: np.ndarray, x: np.ndarray, colour: int, which: slice, progress: Progress
    ) -> None:
        def remainder(block: slice) -> None:
            own = x[colour, :, block]
            if which.stop:
                self.operator.multiply(x, colour, block, which, own)
            np.subtract(rhs[colour, :, block], own, out=own)

        for_each(self.operator.blocks, remainder, progress)
        self._columns[colour].solve(x[colour])


class _Columns:
    """The L D Lᵀ factors of many tridiagonal matrices. LAPACK would take one column at a time."""

    def __init__(
        self,
        terms: Sequence[Term],
        centres: np.ndarray,
        free: np.ndarray,
        dtype: np.dtype,
        progress: Progress,
    ) -> None:
        # In float64: the pivots are small differences of large numbers.
        pivots, beside = (
            np.einsum("tk,tn->kn", [np.diag(term.vertical, k) for term in terms], centres * free)
            for k in (0, 1)
        )
        pivots += ~free
        self._ratios = np.empty(beside.shape, dtype)
        for k, row in enumerate(beside):
            progress.check()
            self._ratios[k] = ratio = row / pivots[k]
            pivots[k + 1] -= ratio * row
        if not (pivots > 0).all():
            raise SolverError(
                "The grid's equations cannot be solved. Bring α closer to 1, or raise the lid."
            )
        self._inverses = (free / pivots).astype(dtype)

    def solve(self, values: np.ndarray) -> None:
        steps = list(zip(values, values[1:], self._ratios))
        for below, above, ratio in steps:
            above -= ratio * below
        values *= self._inverses
        for below, above, ratio in reversed(steps):
            below -= ratio * above


def _precision(terms: Sequence[Term]) -> type:
    """Return float32, unless its round-off in the vertical coupling would drown the horizontal."""
    largest = [np.abs(t.stencil[1, 1]).max() * np.abs(t.vertical).max() for t in terms]
    return np.float32 if max(largest) < 1e4 * largest[0] else np.float64
