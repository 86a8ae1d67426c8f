"""Solves of which the number is not known beforehand, counted."""

from __future__ import annotations

from ...core.progress import Progress
from ..model import RequestSolver, Solution, SolveRequest, WeightedSolutions

# Solves that only steer may stop this soon: their winds are then within about 0.1 % RMS.
ROUGH = 8e-3


class CountedSolves:
    def __init__(self, model: RequestSolver, progress: Progress) -> None:
        self._model, self._progress = model, progress
        self.solves = self.iterations = 0

    def __call__(
        self, request: SolveRequest, start: WeightedSolutions, tolerance: float
    ) -> Solution:
        # Each takes a fifth of the bar that is left.
        part = self._progress.part(1 - 0.8**self.solves, 1 - 0.8 ** (self.solves + 1))
        solved = self._model.solve(request, part, start, tolerance)
        self.solves += 1
        self.iterations += solved.adjustment.convergence.iterations
        return solved
