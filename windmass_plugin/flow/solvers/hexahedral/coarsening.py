"""Multigrid coarsening, which keeps every other row and column, and both ends."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .colours import Colours


class Axis(NamedTuple):
    """The nodes along x or y, and which of them are unknowns."""

    positions: np.ndarray
    free: np.ndarray

    def coarsened(self) -> tuple[Axis, np.ndarray]:
        """Return the coarser axis, and the odd nodes' (2, coarse nodes) interpolation weights.

        They are the weights of the coarse node before each odd node, and of the one after it.
        """
        count = len(self.positions)
        kept = np.minimum(np.arange(0, count + 1, 2), count - 1)
        coarse, odd = self.positions[kept], self.positions[1::2]
        after = (odd - coarse[:-1]) / np.diff(coarse)
        return Axis(coarse, self.free[kept]), np.pad([1 - after, after], ((0, 0), (0, 1)))


def coarse_stencil(stencil: np.ndarray, along_y: np.ndarray, along_x: np.ndarray) -> np.ndarray:
    """Return the Galerkin product PᵀAP of a stencil, with the weights of `Axis.coarsened` as P."""
    rows = _coarse_rows(stencil, along_y)
    return _coarse_rows(rows.transpose(1, 0, 3, 2), along_x).transpose(1, 0, 3, 2)


def _coarse_rows(stencil: np.ndarray, shares: np.ndarray) -> np.ndarray:
    # Even row J is the coarse row J. Odd row J has `before` of it, and `after` of the next.
    before, after = shares[:, :-1, None]
    (down, own, up), count = stencil[:, :, ::2], (stencil.shape[2] + 1) // 2
    coarse = np.zeros((3, 3, shares.shape[1], stencil.shape[3]))
    coarse[1, :, :count] = own
    odd_down, odd_own, odd_up = stencil[:, :, 1::2]
    to_this, to_next = odd_down + odd_own * before, odd_up + odd_own * after
    up, down, between = up[:, : len(before)], down[:, 1:], slice(0, count - 1)
    coarse[1, :, :-1] += before * (to_this + up)
    coarse[2, :, :-1] = before * to_next + after * up
    coarse[0, :, 1:] = after * to_this
    coarse[1, :, 1:] += after * to_next
    coarse[0, :, 1:count] += before[between] * down
    coarse[1, :, 1:count] += after[between] * down
    return coarse


class Transfer:
    """Linear interpolation from the coarse grid, and its transpose."""

    def __init__(
        self,
        fine: Colours,
        coarse: Colours,
        along_y: np.ndarray,
        along_x: np.ndarray,
        dtype: np.dtype,
    ) -> None:
        self._fine, self._coarse = fine, coarse
        in_y, in_x = np.zeros((2, 2, fine.size), dtype)
        fine.as_half(in_y)[...], fine.as_half(in_x)[...] = along_y[..., None], along_x[:, None]
        self._y, self._x = (in_y, fine.half[1]), (in_x, 1)

    def subtract(self, coarse: np.ndarray, fine: np.ndarray) -> None:
        """Interpolate `coarse` to the fine grid, and subtract it from `fine` in place."""
        even = np.zeros_like(fine[0])
        self._fine.as_half(even)[...] = self._coarse.merged(coarse)
        odd = _between(even, *self._x)
        fine[0] -= even
        fine[1] -= odd
        fine[2] -= _between(even, *self._y)
        fine[3] -= _between(odd, *self._y)

    def restricted(self, fine: np.ndarray) -> np.ndarray:
        """Return `fine` restricted to the coarse grid. This overwrites `fine`."""
        _share_out(fine[3], *self._y, fine[1])
        _share_out(fine[1], *self._x, fine[0])
        _share_out(fine[2], *self._y, fine[0])
        return self._coarse.split(self._fine.as_half(fine[0]))


def _between(values: np.ndarray, shares: np.ndarray, stride: int) -> np.ndarray:
    result = shares[0] * values
    result[:, :-stride] += shares[1, :-stride] * values[:, stride:]
    return result


def _share_out(values: np.ndarray, shares: np.ndarray, stride: int, out: np.ndarray) -> None:
    out += shares[0] * values
    out[:, stride:] += shares[1, :-stride] * values[:, :-stride]
