"""The greedy choice of the few time steps (snapshots) whose weighted sums give all the others."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular

from ...core.blas import product
from ...core.progress import Progress

# One row may be this many times further off than the tolerance for all.
_OUTLIER = 4.0
# A row that adds less than this share of itself would only magnify round-off.
_LEAST_NOVELTY = 1e-4


class Fit:
    """Some rows, and how closely they must be fitted.

    Each row counts `counts` times. Those with a large norm count more, since an error in a strong
    wind is far larger in its power.
    """

    def __init__(self, rows: np.ndarray, counts: np.ndarray | float, tolerance: float) -> None:
        """`tolerance` is the relative RMS misfit."""
        self.rows, self.sizes, self._tolerance = rows, _squares(rows), tolerance
        self.importance = counts * self.sizes
        # A light wind's misfit is measured against the typical wind.
        self.scales = np.maximum(self.sizes, self.sizes.mean())

    @cached_property
    def gram(self) -> np.ndarray:
        """The products of every two rows."""
        return product(self.rows, self.rows.T)

    def is_too_loose(self, left: np.ndarray, leeway: float = 1.0) -> bool:
        """Return whether these squared misfits are too large on the whole."""
        allowed = (leeway * self._tolerance) ** 2 * self.sizes
        return bool((self.importance * (left - allowed)).sum() > 0)

    def is_met(self, left: np.ndarray, leeway: float = 1.0) -> bool:
        """Return whether these squared misfits are small enough, on the whole and each alone."""
        allowed = (_OUTLIER * leeway * self._tolerance) ** 2 * self.scales
        return not (self.is_too_loose(left, leeway) or (left > allowed).any())


class SnapshotSelector:
    """A growing set of picked rows, each of which is one step's sampled first guess.

    The picked rows are stored as `_lower` @ `_axes`: a triangular matrix times orthonormal rows.
    """

    def __init__(self) -> None:
        self._room: np.ndarray = np.zeros((0, 0))
        self._axes = self._room
        self._lower = np.zeros((0, 0))

    def cover(
        self, fit: Fit, leeway: float, progress: Progress
    ) -> tuple[list[int], np.ndarray, np.ndarray]:
        """Pick rows until the fit is met, with `leeway` times its tolerance.

        Return their indices, the (rows, all picks) weights, and each row's squared misfit.
        """
        along = product(fit.rows, self._axes.T)
        picks = self._picks(fit, leeway, along, progress)
        along = np.hstack([along, product(fit.rows, self._axes[along.shape[1] :].T)])
        return picks, self._weights(along), np.maximum(fit.sizes - _squares(along), 0)

    def weights_of(self, other: SnapshotSelector) -> np.ndarray:
        """Return the (its picks, our picks) weights that best give another selector's rows."""
        return self._weights(product(other._lower, product(other._axes, self._axes.T)))

    def _picks(self, fit: Fit, leeway: float, along: np.ndarray, progress: Progress) -> list[int]:
        gram, left = None, fit.sizes - _squares(along)
        picks: list[int] = []
        while (novel := left > _LEAST_NOVELTY**2 * fit.scales).any() and not fit.is_met(
            left, leeway
        ):
            progress.check()
            if gram is None:
                gram = fit.gram - product(along, along.T)
            # The row that explains most of what is left of all; then the outliers.
            gains = left / fit.scales
            if fit.is_too_loose(left, leeway):
                explained = np.einsum("ab,ab,b->a", gram, gram, fit.importance)
                gains = explained / np.where(novel, left, np.inf)
            pick = int(np.argmax(gains))
            gram -= np.outer(gram[pick], gram[pick] / gram[pick, pick])
            left = gram.diagonal().copy()
            picks += [pick] * self.append(fit.rows[pick])
        return picks

    def _weights(self, along: np.ndarray) -> np.ndarray:
        return (
            solve_triangular(self._lower, along.T, lower=True, trans="T").T if along.size else along
        )

    def append(self, row: np.ndarray) -> bool:
        """Pick a row, unless the picked ones give it already. Return whether it was picked."""
        count, rest = len(self._axes), row[None]
        along = np.zeros(count)
        for _ in range(2 if count else 0):  # once loses orthogonality
            part = product(rest, self._axes.T)
            rest, along = rest - product(part, self._axes), along + part[0]
        length = np.linalg.norm(rest)
        if not length > _LEAST_NOVELTY / 2 * np.linalg.norm(row):
            return False
        if count == len(self._room):
            self._room = np.resize(self._axes, (2 * count + 16, len(row)))
        self._room[count] = rest / length
        self._axes = self._room[: count + 1]
        self._lower = np.vstack([np.pad(self._lower, ((0, 0), (0, 1))), np.append(along, length)])
        return True


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("rk,rk->r", rows, rows)
