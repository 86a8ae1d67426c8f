"""The greedy choice of the few time steps (snapshots) whose weighted sums give all the others."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular

from ...core.blas import product
from ...core.progress import Progress

# One row may be this many times further off than the tolerance for all.
_OUTLIER = 4.0
# A row that adds less than this share of itself would only magnify round-off.
_LEAST_NOVELTY = 1e-4


def is_fitted(rows: np.ndarray, misfits: np.ndarray, tolerance: float) -> bool:
    """Return whether the norms of the rows' misfits meet the tolerance of `cover`."""
    sizes = _squares(rows)
    return not (
        _is_too_much(sizes, misfits**2, tolerance)
        or (misfits**2 > _allowed(sizes, tolerance)).any()
    )


class SnapshotSelector:
    """A growing set of picked rows, each of which is one step's sampled first guess.

    The picked rows are stored as `_lower` @ `_axes`: a triangular matrix times orthonormal rows.
    """

    def __init__(self) -> None:
        self._room = self._axes = np.zeros((0, 0))
        self._lower = np.zeros((0, 0))

    @property
    def picked(self) -> np.ndarray:
        """The picked rows."""
        return product(self._lower, self._axes)

    def cover(self, rows: np.ndarray, tolerance: float, progress: Progress) -> list[int]:
        """Pick rows until the relative RMS misfit is under `tolerance`; return their indices.

        Rows with a large norm count more, since an error in a strong wind is far larger in its
        power.
        """
        sizes, along = _squares(rows), self._along(rows)
        allowed = _allowed(sizes, tolerance)
        least = _LEAST_NOVELTY**2 * np.maximum(sizes, sizes.mean())
        gram, left = None, sizes - _squares(along)
        picks: list[int] = []
        while True:
            progress.check()
            novel, too_much = left > least, _is_too_much(sizes, left, tolerance)
            if not novel.any() or not (too_much or (left > allowed).any()):
                return picks
            if gram is None:
                gram = product(rows, rows.T) - product(along, along.T)
            # The row that explains most of what is left of all; then the outliers.
            gains = np.einsum("ab,ab,b->a", gram, gram, sizes) / np.where(novel, left, np.inf)
            pick = int(np.argmax(gains if too_much else left / allowed))
            gram -= np.outer(gram[pick], gram[pick] / gram[pick, pick])
            left = gram.diagonal().copy()
            picks += [pick] * self.append(rows[pick])

    def weights(self, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the (rows, picks) weights that fit best, and the norm of each row's misfit."""
        along = self._along(rows)
        left = _squares(rows) - _squares(along)
        if along.size:
            along = solve_triangular(self._lower, along.T, lower=True, trans="T").T
        return along, np.sqrt(np.maximum(left, 0))

    def append(self, row: np.ndarray) -> bool:
        """Pick a row, unless the picked ones give it already. Return whether it was picked."""
        count, rest = len(self._axes), row[None]
        along = np.zeros(count)
        for _ in range(2 if count else 0):  # once loses orthogonality
            part = self._along(rest)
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

    def _along(self, rows: np.ndarray) -> np.ndarray:
        return product(rows, self._axes.T)


def _squares(rows: np.ndarray) -> np.ndarray:
    return np.einsum("rk,rk->r", rows, rows)


def _allowed(sizes: np.ndarray, tolerance: float) -> np.ndarray:
    return (_OUTLIER * tolerance) ** 2 * np.maximum(sizes, sizes.mean())


def _is_too_much(sizes: np.ndarray, left: np.ndarray, tolerance: float) -> bool:
    return bool((left * sizes).sum() > tolerance**2 * (sizes**2).sum())
