"""A preconditioner: without its cross terms, the equation falls apart into vertical modes."""

from __future__ import annotations

import numpy as np
from scipy import linalg, sparse

from ....core.algebra import factorised
from ....core.blas import product
from ....core.progress import Progress
from .collocation import Collocation

# A mode whose vertical term outweighs the horizontal one this much needs no factorisation.
_DOMINANT = 0.1
_SWEEPS = 3


class VerticalModes:
    """An approximate inverse of the equation, which solves one 2-D system per vertical mode."""

    def __init__(self, equation: Collocation, progress: Progress) -> None:
        self._count = count = len(equation.sigma) - equation.is_lid_open
        steps = np.diff(np.eye(len(equation.sigma)), axis=0)
        stiffness = steps.T @ (steps / np.diff(equation.sigma)[:, None])
        shares = np.diag(equation.shares[:count])
        rates, self._shapes = linalg.eigh(stiffness[:count, :count], shares)
        self._into_modes = shares @ self._shapes
        matrix, factor = equation.separable()
        diagonal = matrix.diagonal()
        dominance = np.min(factor[factor > 0] / abs(diagonal[factor > 0]))
        self._deep = int(np.sum(rates * dominance < _DOMINANT))
        self._factors = []
        for index, rate in enumerate(rates[: self._deep]):
            progress.advance(index / self._deep)
            self._factors.append(
                factorised((matrix - sparse.diags(rate * factor)).astype(np.float32))
            )
        self._beside = matrix - sparse.diags(diagonal)
        self._diagonals = diagonal[:, None] - factor[:, None] * rates[self._deep :]

    def __call__(self, rows: np.ndarray) -> np.ndarray:
        modes = product(rows[:, : self._count], self._into_modes)
        for index, factors in enumerate(self._factors):
            modes[:, index] = factors.solve(modes[:, index].astype(np.float32))
        shallow = modes[:, self._deep :].copy()
        solved = shallow / self._diagonals
        for _ in range(_SWEEPS):
            solved = (shallow - self._beside @ solved) / self._diagonals
        modes[:, self._deep :] = solved
        return np.pad(product(modes, self._shapes.T), ((0, 0), (0, rows.shape[1] - self._count)))
