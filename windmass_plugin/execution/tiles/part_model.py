"""The adjustment of one part of a region."""

from __future__ import annotations

import numpy as np

from ...core.choices import Stability
from ...core.progress import Progress
from ...flow.guess.first_guess import FirstGuess
from ...flow.model import Effort, FlowModel, Solution, SolveRequest
from ...flow.solvers.hexahedral.solver import HexahedralSolver
from ...flow.solvers.interface import TOLERANCE, WarmStart
from ...flow.solvers.selection import alpha_of
from .parts import Part
from .rim import coons_patch


class PartModel:
    """The flow model of one part of a region, whose sides take their values from outside."""

    def __init__(self, part: Part, progress: Progress) -> None:
        self.part, site, settings = part, part.site, part.settings
        first_guess = FirstGuess.over_terrain(site, settings, progress, around=part.around)
        self.site = first_guess.site
        self._solver = HexahedralSolver(
            site.grid, alpha_of(site, settings), settings.open_boundaries, progress
        )
        self._model = FlowModel(first_guess, self._solver)

    def solve(
        self,
        stability: Stability,
        request: SolveRequest,
        rim: np.ndarray | None,
        progress: Progress,
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
    ) -> Solution:
        """Solve `request`, with the multiplier held at `rim`, if given, along the part's sides."""
        if self._model.first_guess.settings.stability is not stability:
            self._model = FlowModel(self._model.first_guess.in_stability(stability), self._solver)
        guess = self._model.guess(request, progress)
        if request.effort is Effort.NONE:
            return self._model.sampled(request, guess, None)
        given = None if rim is None else coons_patch(rim, guess.grid)
        adjustment = self._solver.adjust(
            guess, progress, start, request.tolerance(tolerance), given
        )
        return self._model.sampled(request, guess, adjustment)
