"""A quick model of the region: a coarse grid, and fine windows round the stations.

It is all that matching needs, so each tile is solved only for first guesses that are final.
"""

from __future__ import annotations

import copy
import math
from typing import cast

import numpy as np

from ...core.progress import Progress
from ...flow.guess.first_guess import FirstGuess
from ...flow.model import Solution, SolveRequest, WeightedSolutions, warm_start
from ...flow.solvers.hexahedral.gradient import HexahedralAdjustment
from ...flow.solvers.interface import TOLERANCE
from ..memory import Tiling
from .part_model import PartModel
from .parts import Window, coarsened, window_of
from .rim import rim_of

# Sensors within this many cells of a window's first sensor share that window.
_SHARED_CELLS = 12


class CoarseModel:
    """A `RequestSolver` for a whole region: coarse everywhere, and fine at the sensors."""

    def __init__(self, first_guess: FirstGuess, tiling: Tiling, progress: Progress) -> None:
        self.first_guess, site, settings = first_guess, first_guess.site, first_guess.settings
        self._site, self._settings, self._tiling = site, settings, tiling
        self.coarse = PartModel(coarsened(site, settings, tiling.coarsening, progress), progress)
        self._windows: list[tuple[Window, np.ndarray]] = []
        places, waiting = site.network.places, site.network.inside.copy()
        while waiting.any():
            near = Window.round(places[waiting][:1], site.whole).widened(_SHARED_CELLS, site.whole)
            sensors = waiting & near.holds(places, site.whole)
            window = Window.round(places[sensors], site.whole).widened(tiling.overlap, site.whole)
            self._windows.append((window, sensors))
            waiting &= ~sensors
        self._kept: dict[Window, PartModel] = {}

    def with_guess(self, first_guess: FirstGuess) -> CoarseModel:
        """Return the model for another Pasquill class, which shares this one's solvers."""
        other = copy.copy(self)
        other.first_guess = first_guess
        return other

    def rim(self, window: Window, solved: Solution) -> np.ndarray:
        """Return the coarse multiplier along the window's sides, as (4, points, nodes)."""
        if solved.adjustment is None:
            return np.zeros(0)
        count = math.ceil(max(window.shape) / self._tiling.coarsening) + 1
        multiplier = cast(HexahedralAdjustment, solved.adjustment).multiplier
        return rim_of(window, self._site.whole, solved.guess.grid.lattice, multiplier, count)

    def solve(
        self,
        request: SolveRequest,
        progress: Progress,
        start: WeightedSolutions = (),
        tolerance: float = TOLERANCE,
    ) -> Solution:
        """Return the coarse solution, with the winds at the sensors from the fine windows."""
        stability = self.first_guess.settings.stability
        solved = self.coarse.solve(
            stability, request, None, progress.part(0, 0.5), warm_start(start), tolerance
        )
        at_sensors, quiet = solved.at_sensors.copy(), progress.part(0, 0)
        for index, (window, sensors) in enumerate(self._windows):
            model, rim = self._window_model(window, quiet), self.rim(window, solved)
            fine = model.solve(stability, request, rim, quiet, (), tolerance)
            at_sensors[sensors] = fine.at_sensors[sensors]
            progress.advance(0.5 + 0.5 * (index + 1) / len(self._windows))
        return solved._replace(at_sensors=at_sensors)

    def _window_model(self, window: Window, progress: Progress) -> PartModel:
        if window in self._kept:
            return self._kept[window]
        model = PartModel(window_of(self._site, self._settings, window), progress)
        columns = sum(math.prod(each.shape) for each in (window, *self._kept))
        if columns <= self._tiling.spare_columns:
            self._kept[window] = model
        return model
