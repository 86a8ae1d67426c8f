"""Solves, counted, each with the horizontal wind that it gives at the stations."""

from __future__ import annotations

import numpy as np

from ...field import WindField
from ...progress import Progress
from ...stations.network import Network
from ..interface import TOLERANCE, Adjustment, Solver, Start

# Solves that only steer may stop this soon.
ROUGH = 8e-3


class Trials:
    def __init__(self, solver: Solver, network: Network, progress: Progress) -> None:
        self._solver, self._progress = solver, progress
        self._places = network.places[network.inside]
        self._heights = network.heights[network.inside]
        self.solves = self.iterations = 0

    def __call__(
        self, guess: WindField, start: Start, *, rough: bool
    ) -> tuple[Adjustment, np.ndarray]:
        """The adjustment, and u + iv at each station inside the grid."""
        # The number of solves is unknown, so each takes a fifth of the bar that is left.
        part = self._progress.part(1 - 0.8**self.solves, 1 - 0.8 ** (self.solves + 1))
        adjustment = self._solver.adjust(guess, part, start, ROUGH if rough else TOLERANCE)
        self.solves += 1
        self.iterations += adjustment.convergence.iterations
        u, v, _ = guess.changed_by(adjustment.change).sample(self._places, self._heights)
        return adjustment, u + 1j * v
