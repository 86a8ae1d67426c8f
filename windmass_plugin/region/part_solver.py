"""The adjustment of one part of a region."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..adjustment.domain import OneGrid, Recipe, Solved
from ..adjustment.hexahedral.solver import HexahedralSolver
from ..adjustment.interface import QUICK, TOLERANCE, Start
from ..choices import Stability
from ..effects.effects import TerrainEffects
from ..guess.first_guess import FirstGuess
from ..support.progress import Progress
from .parts import Part
from .rim import filled


class PartSolver:
    def __init__(self, part: Part, progress: Progress) -> None:
        self.part, scene, settings = part, part.scene, part.settings
        self._effects = scene.relief and TerrainEffects(
            scene, scene.relief, settings, progress, around=part.around
        )
        alpha = scene.relief.alpha if scene.relief else settings.alpha or 1.0
        self._solver = HexahedralSolver(scene.grid, alpha, settings.open_boundaries, progress)
        self._latest: tuple[Stability, OneGrid] | None = None

    def solve(
        self,
        stability: Stability,
        recipe: Recipe,
        rim: np.ndarray | None,
        progress: Progress,
        start: Start = (),
        tolerance: float = TOLERANCE,
    ) -> Solved:
        scene = self.part.scene
        if self._latest is None or self._latest[0] is not stability:
            settings = replace(self.part.settings, stability=stability)
            first_guess = FirstGuess(scene, settings, None, self._effects)
            self._latest = stability, OneGrid(self._solver, first_guess)
        domain = self._latest[1]
        guess = domain.guess(recipe, progress)
        given = None if rim is None else filled(rim, scene.grid)
        tolerance = QUICK if recipe.is_quick else tolerance
        adjustment = self._solver.adjust(guess, progress, start, tolerance, given)
        return domain.sampled(recipe, guess, adjustment)
