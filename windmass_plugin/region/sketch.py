"""A quick model of the region: a coarse grid, and fine windows round the stations.

It is all that matching needs, so each tile is solved only for first guesses that are final.
"""

from __future__ import annotations

import math
from typing import NamedTuple, cast

import numpy as np

from ..adjustment.domain import Earlier, Recipe, Solved
from ..adjustment.hexahedral.gradient import HexahedralAdjustment
from ..adjustment.interface import TOLERANCE
from ..choices import Stability
from ..memory import Tiling
from ..scene import Scene
from ..settings import Settings
from ..support.progress import Progress
from .part_solver import PartSolver
from .parts import Window, coarsened, window_of
from .rim import rim_of

# Stations within so many cells of a window's first one share it.
_SHARED_CELLS = 12


class Sketch:
    def __init__(
        self, scene: Scene, settings: Settings, tiling: Tiling, progress: Progress
    ) -> None:
        self._scene, self._settings, self._tiling = scene, settings, tiling
        self.coarse = PartSolver(coarsened(scene, settings, tiling.coarsening, progress), progress)
        self._windows: list[tuple[Window, np.ndarray]] = []
        places, waiting = scene.network.places, scene.network.inside.copy()
        while waiting.any():
            near = Window.round(places[waiting][:1], scene.whole).widened(
                _SHARED_CELLS, scene.whole
            )
            sensors = waiting & near.holds(places, scene.whole)
            window = Window.round(places[sensors], scene.whole).widened(tiling.overlap, scene.whole)
            self._windows.append((window, sensors))
            waiting &= ~sensors
        self._kept: dict[Window, PartSolver] = {}

    def rim(self, window: Window, solved: Solved) -> np.ndarray:
        count = math.ceil(max(window.shape) / self._tiling.coarsening) + 1
        multiplier = cast(HexahedralAdjustment, solved.adjustment).multiplier
        return rim_of(window, self._scene.whole, solved.guess.grid.lattice, multiplier, count)

    def solve(
        self,
        stability: Stability,
        recipe: Recipe,
        progress: Progress,
        start: Earlier,
        tolerance: float,
    ) -> Solved:
        earlier = [(weight, each.adjustment) for weight, each in start]
        solved = self.coarse.solve(
            stability, recipe, None, progress.part(0, 0.5), earlier, tolerance
        )
        at_sensors, quiet = solved.at_sensors.copy(), progress.part(0, 0)
        for index, (window, sensors) in enumerate(self._windows):
            solver, rim = self._solver(window, quiet), self.rim(window, solved)
            fine = solver.solve(stability, recipe, rim, quiet, (), tolerance)
            at_sensors[sensors] = fine.at_sensors[sensors]
            progress.advance(0.5 + 0.5 * (index + 1) / len(self._windows))
        return solved._replace(at_sensors=at_sensors)

    def _solver(self, window: Window, progress: Progress) -> PartSolver:
        if window in self._kept:
            return self._kept[window]
        solver = PartSolver(window_of(self._scene, self._settings, window), progress)
        if (
            sum(math.prod(each.shape) for each in (window, *self._kept))
            <= self._tiling.spare_columns
        ):
            self._kept[window] = solver
        return solver


class SketchDomain(NamedTuple):
    sketch: Sketch
    stability: Stability

    def solve(
        self, recipe: Recipe, progress: Progress, start: Earlier = (), tolerance: float = TOLERANCE
    ) -> Solved:
        return self.sketch.solve(self.stability, recipe, progress, start, tolerance)
