"""What an adjustment needs before its first solve: α, the terrain effects, and the solver."""

from __future__ import annotations

import numpy as np

from ..effects.effects import TerrainEffects, has_effects
from ..progress import Progress
from ..settings import Method, Settings
from ..situation import Situation
from .hexahedral.solver import HexahedralSolver
from .interface import Solver

SOLVERS = {Method.HEXAHEDRAL: HexahedralSolver}


class Setup:
    def __init__(self, situation: Situation, settings: Settings, progress: Progress) -> None:
        self._grid, self._settings = situation.terrain.grid, settings
        self.effects = (
            TerrainEffects(situation, settings, progress) if has_effects(settings) else None
        )
        self._alpha = self.effects.alpha if self.effects else settings.alpha or 1.0
        ends = (
            f"{end:.3g}" if self.effects else f"{end:.10g}"
            for end in np.percentile(self._alpha, [0, 100])
        )
        self.alpha_text = " to ".join(dict.fromkeys(ends))

    def described(self) -> str:
        return f"{self._grid.described()}; α = {self.alpha_text}."

    def solver(self, progress: Progress) -> Solver:
        settings = self._settings
        return SOLVERS[settings.solver](self._grid, self._alpha, settings.open_boundaries, progress)
