"""The greedy choice of the few time steps (snapshots) whose weighted sums give all the others."""

from __future__ import annotations

import numpy as np
from scipy.linalg import solve_triangular

from ...core.blas import product
from ...core.progress import Progress

# One row may be this many times further off than the tolerance for all.
_OUTLIER = 8.0
# A row that adds less than this share of itself would only magnify round-off.
_LEAST_NOVELTY = 1e-4


class SnapshotSelector:
    """A growing set of picked rows, each of which is one step's sampled first guess.

    The picked rows are stored as `_lower` @ `_axes`: a triangular matrix times orthonormal rows.
    """

    def __init__(self) -> None:
        self._axes = np.zeros((0, 0))
        self._lower = np.zeros((0, 0))

    def cover(self, rows: np.ndarray, tolerance: float, progress: Progress) -> list[int]:
        """Pick rows until the relative RMS misfit is under `tolerance`; return their indices.

        Rows with a large norm count more, since an error in a strong wind is far larger in its
        power.
        """
        if not self._axes.size:
            self._axes = np.zeros((0, rows.shape[1]))
        sizes = np.einsum("rk,rk->r", rows, rows)
        rest = rows - product(product(rows, self._axes.T), self._axes)
        allowed = (_OUTLIER * tolerance) ** 2 * np.maximum(sizes, sizes.mean())
        gram = None
        picks: list[int] = []
        left = np.einsum("rk,rk->r", rest, rest)
        while True:
            progress.check()
            novel = left > _LEAST_NOVELTY**2 * np.maximum(sizes, sizes.mean())
            too_much = (left * sizes).sum() > tolerance**2 * (sizes**2).sum()
            if not novel.any() or not (too_much or (left > allowed).any()):
                return picks
            if gram is None:
                gram = product(rest, rest.T)
            # The row that explains most of what is left of all; then the outliers.
            gains = np.einsum("ab,ab,b->a", gram, gram, sizes) / np.where(novel, left, np.inf)
            pick = int(np.argmax(gains if too_much else left / allowed))
            gram -= np.outer(gram[pick], gram[pick] / left[pick])
            left = gram.diagonal().copy()
            self._append(rows[pick])
            picks.append(pick)

    def weights(self, rows: np.ndarray, first: int | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Return the (rows, picks) weights that fit best, and the norm of each row's misfit.

        With `first`, the fit uses only that many of the earliest picks.
        """
        along = product(rows, self._axes[:first].T)
        left = np.einsum("rk,rk->r", rows, rows) - np.einsum("rk,rk->r", along, along)
        if along.size:
            along = solve_triangular(self._lower[:first, :first], along.T, lower=True, trans="T").T
        return along, np.sqrt(np.maximum(left, 0))

    def _append(self, row: np.ndarray) -> None:
        along = np.zeros(len(self._axes))
        for _ in range(2):  # once loses orthogonality
            part = np.einsum("ak,k->a", self._axes, row)
            row, along = row - np.einsum("a,ak->k", part, self._axes), along + part
        length = np.linalg.norm(row)
        self._axes = np.vstack([self._axes, row / length])
        self._lower = np.vstack([np.pad(self._lower, ((0, 0), (0, 1))), np.append(along, length)])
