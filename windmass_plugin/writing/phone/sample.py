"""A coarse sample of the grid's columns, on which a page can afford a solve of its own."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import fft

from ...core.geometry.lattice import Lattice

_USUAL_COLUMNS, _LEAST_ACROSS = 2500, 4
# The mean height of the flux that the differences between stations carry.
_FLUX_HEIGHT_M = 300.0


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

    def flat_adjustment(
        self, deep: np.ndarray, shallow: np.ndarray, response: np.ndarray
    ) -> np.ndarray:
        """The (ny, nx) change that makes a wind mass-consistent over flat ground.

        `deep` is u + iv up to the lid, and `shallow` a flux near the ground in m²/s, with its
        `shallow_response`. `adjustment.js` does the same on the page.
        """
        plans = (each.reshape(self.lattice.ny, self.lattice.nx) for each in (deep, shallow))
        of_deep, of_shallow = (
            fft.dstn((np.gradient(p.real, axis=1) + np.gradient(p.imag, axis=0))[1:-1, 1:-1], 1)
            for p in plans
        )
        amplitudes = (of_deep + of_shallow * response) / self._stiffness
        multiplier = np.pad(fft.idstn(amplitudes, 1), 1)
        return np.gradient(multiplier, axis=1) + 1j * np.gradient(multiplier, axis=0)

    def shallow_response(self, alpha: float, depth: float) -> np.ndarray:
        """For each sine wave, the deep wind that is adjusted like a shallow flux of 1 m²/s."""
        decay = np.sqrt(self._stiffness) / (self.lattice.cell * alpha)
        return decay / np.tanh(decay * depth) / (1 + decay * _FLUX_HEIGHT_M)

    @property
    def _stiffness(self) -> np.ndarray:
        counts = self.lattice.ny, self.lattice.nx
        y, x = (2 - 2 * np.cos(np.pi * np.arange(1, n - 1) / (n - 1)) for n in counts)
        return y[:, None] + x
