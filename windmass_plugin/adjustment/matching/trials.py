"""Solves of which the number is not known beforehand, counted."""

from __future__ import annotations

from ...support.progress import Progress
from ..domain import Domain, Earlier, Recipe, Solved

# Solves that only steer may stop this soon: their winds are then within about 0.1 % RMS.
ROUGH = 8e-3


class Trials:
    def __init__(self, domain: Domain, progress: Progress) -> None:
        self._domain, self._progress = domain, progress
        self.solves = self.iterations = 0

    def __call__(self, recipe: Recipe, start: Earlier, tolerance: float) -> Solved:
        # Each takes a fifth of the bar that is left.
        part = self._progress.part(1 - 0.8**self.solves, 1 - 0.8 ** (self.solves + 1))
        solved = self._domain.solve(recipe, part, start, tolerance)
        self.solves += 1
        self.iterations += solved.adjustment.convergence.iterations
        return solved
