"""A symmetric V-cycle that coarsens only horizontally, by Galerkin products of the stencils."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ...progress import Progress
from .columns import Operator, Ordering
from .elements import Term
from .smoother import Smoother

# Few, since a larger factorisation makes many small threaded BLAS calls, which crawl on a busy CPU.
_DIRECT_COLUMNS = 16


class Axis(NamedTuple):
    """The nodes along x or y, and which of them are unknowns."""

    positions: np.ndarray
    free: np.ndarray

    def coarsened(self) -> tuple[Axis, sparse.spmatrix]:
        """Every other node and both ends, with the linear interpolation from them."""
        count = len(self.positions)
        if count <= 3:
            return self, sparse.identity(count, format="csr")
        kept = np.union1d(np.arange(0, count, 2), [count - 1])
        place = np.interp(self.positions, self.positions[kept], np.arange(len(kept)))
        left = np.minimum(place.astype(int), len(kept) - 2)
        weights = np.concatenate([1 - (place - left), place - left])
        entries = np.tile(np.arange(count), 2), np.concatenate([left, left + 1])
        interpolation = sparse.csr_matrix((weights, entries))
        interpolation.eliminate_zeros()
        return Axis(self.positions[kept], self.free[kept]), interpolation


class _Level(NamedTuple):
    smoother: Smoother
    prolong: sparse.spmatrix
    restrict: sparse.spmatrix


class Multigrid:
    def __init__(self, terms: Sequence[Term], y: Axis, x: Axis, progress: Progress) -> None:
        self._levels = []
        ordering = Ordering(y.free, x.free)
        while len(ordering.natural) > _DIRECT_COLUMNS:
            smoother = Smoother(terms, ordering, progress)
            (y, along_y), (x, along_x) = y.coarsened(), x.coarsened()
            coarse = Ordering(y.free, x.free)
            prolong = sparse.kron(along_y, along_x, format="csr")[ordering.natural]
            prolong = prolong[:, coarse.natural].astype(smoother.dtype)
            self._levels.append(_Level(smoother, prolong, prolong.T.tocsr()))
            terms, ordering = _coarse_terms(terms, along_y, along_x, progress), coarse
        self._coarsest = splu(Operator(terms, ordering, progress).assembled().tocsc())

    def cycle(self, rhs: np.ndarray, progress: Progress, depth: int = 0) -> np.ndarray:
        """An approximate solution, linear and symmetric in `rhs`."""
        if depth == len(self._levels):
            return self._coarsest.solve(rhs.ravel().astype(np.float64)).reshape(rhs.shape)
        smoother, prolong, restrict = self._levels[depth]
        rhs = rhs.astype(smoother.dtype, copy=False)
        x, residual = smoother.forward(rhs, progress)
        coarse = self.cycle(restrict @ residual, progress, depth + 1)
        x += prolong @ coarse.astype(smoother.dtype, copy=False)
        smoother.backward(rhs, x, progress)
        return x


def _coarse_terms(
    terms: Sequence[Term], along_y: sparse.spmatrix, along_x: sparse.spmatrix, progress: Progress
) -> list[Term]:
    rows, columns = _galerkin(along_y), _galerkin(along_x)
    coarse = []
    for stencil, vertical in terms:
        progress.check()
        flat = (columns @ (rows @ stencil.reshape(rows.shape[1], -1)).T).T
        coarse.append(Term(flat.reshape(3, along_y.shape[1], 3, along_x.shape[1]), vertical))
    return coarse


def _galerkin(interpolation: sparse.spmatrix) -> sparse.spmatrix:
    """The map from the three diagonals of a tridiagonal A to those of PᵀAP."""
    fine, coarse = interpolation.shape

    def pairs(step: int, coarse_step: int) -> sparse.spmatrix:
        shifted = sparse.eye(fine, k=step) @ interpolation @ sparse.eye(coarse, k=-coarse_step)
        return interpolation.multiply(shifted).T

    return sparse.bmat([[pairs(step, to) for step in (-1, 0, 1)] for to in (-1, 0, 1)], "csr")
