"""Counting solves, and showing their progress when their number is not known beforehand."""

from __future__ import annotations

from ...core.choices import Method
from ...core.progress import Progress
from ..guess.first_guess import FirstGuess
from ..model import RequestSolver, Solution, SolveRequest, WeightedSolutions

# Enough for solves that only guide the matching: their winds are within about 0.1 % RMS.
ROUGH_TOLERANCE = 8e-3


def is_cycle_enough(first_guess: FirstGuess) -> bool:
    """Return whether one cycle will do for such solves: the effects leave little to adjust."""
    return first_guess.effects is not None and first_guess.settings.solver is Method.HEXAHEDRAL


class CountedSolves:
    """A model's `solve` as a callable that counts the solves and their iterations."""

    def __init__(self, model: RequestSolver, progress: Progress) -> None:
        self._model, self._progress = model, progress
        self.solves = self.iterations = 0

    def __call__(
        self, request: SolveRequest, start: WeightedSolutions, tolerance: float
    ) -> Solution:
        # Each takes a fifth of the progress bar that is left.
        part = self._progress.part(1 - 0.8**self.solves, 1 - 0.8 ** (self.solves + 1))
        solved = self._model.solve(request, part, start, tolerance)
        self.solves += 1
        self.iterations += solved.convergence.iterations
        return solved
