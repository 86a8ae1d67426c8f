"""A coarse sample of the grid's columns, on which a page can afford a solve of its own."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.geometry.lattice import Lattice

_USUAL_COLUMNS, _LEAST_ACROSS = 2500, 4


class Sample(NamedTuple):
    """Every n-th column of the grid in x and y, as a lattice of its own."""

    lattice: Lattice
    columns: np.ndarray  # their indices in the whole grid

    @classmethod
    def of(cls, whole: Lattice) -> Sample:
        """A centred sample of about 2,500 columns."""
        widest = min(whole.nx, whole.ny) // _LEAST_ACROSS
        stride = max(min(math.ceil(math.sqrt(whole.size / _USUAL_COLUMNS)), widest), 1)
        i, j = (np.arange((n - 1) % stride // 2, n, stride) for n in (whole.nx, whole.ny))
        cell = stride * whole.cell
        corner = whole.x[i[0]] - cell / 2, whole.y[j[0]] - cell / 2
        return cls(Lattice(*corner, cell, len(i), len(j)), (j[:, None] * whole.nx + i).ravel())

    def flat_adjustment(self, winds: np.ndarray) -> np.ndarray:
        """The (ny, nx) change that makes a deep u + iv mass-consistent over flat ground.

        `adjustment.js` does the same on the page.
        """
        plan = winds.reshape(self.lattice.ny, self.lattice.nx)
        divergence = (np.gradient(plan.real, axis=1) + np.gradient(plan.imag, axis=0))[1:-1, 1:-1]
        y, x = (2 - 2 * np.cos(np.pi * np.arange(1, n - 1) / (n - 1)) for n in plan.shape)
        multiplier = np.pad(fft.idstn(fft.dstn(divergence, 1) / (y[:, None] + x), 1), 1)
        return np.gradient(multiplier, axis=1) + 1j * np.gradient(multiplier, axis=0)
