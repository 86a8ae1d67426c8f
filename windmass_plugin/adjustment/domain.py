"""Solving a first guess that is given in a few numbers, on one grid or on parts of a region."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..support.progress import Progress
from .interface import QUICK, TOLERANCE, Adjustment, Solver
from .matching.eddies import Eddies


class Recipe(NamedTuple):
    """Interpolated `winds` and the eddies' `pulls`, or else one `uniform` reference wind."""

    winds: np.ndarray | None = None  # for each sensor; NaN where it does not report
    pulls: np.ndarray | None = None  # for each sensor inside the grid
    uniform: complex = 0
    is_quick: bool = False  # to be solved as `QUICK`


class Solved(NamedTuple):
    recipe: Recipe
    guess: WindField
    adjustment: Adjustment
    at_sensors: np.ndarray  # the adjusted u + iv

    @property
    def field(self) -> WindField:
        return self.guess.changed_by(self.adjustment.change)


Earlier = Sequence[tuple[float, Solved]]


class Domain(Protocol):
    def solve(
        self, recipe: Recipe, progress: Progress, start: Earlier = (), tolerance: float = TOLERANCE
    ) -> Solved:
        """`start`, a weighted sum of earlier results, only saves time."""


class OneGrid:
    def __init__(self, solver: Solver, first_guess: FirstGuess) -> None:
        self._solver, self._first_guess = solver, first_guess
        self._latest: tuple[np.ndarray, WindField] | None = None

    def solve(
        self, recipe: Recipe, progress: Progress, start: Earlier = (), tolerance: float = TOLERANCE
    ) -> Solved:
        guess = self.guess(recipe, progress)
        tolerance = QUICK if recipe.is_quick else tolerance
        earlier = [(weight, solved.adjustment) for weight, solved in start]
        return self.sampled(recipe, guess, self._solver.adjust(guess, progress, earlier, tolerance))

    def sampled(self, recipe: Recipe, guess: WindField, adjustment: Adjustment) -> Solved:
        network = self._first_guess.network
        u, v, _ = guess.changed_by(adjustment.change).sample(network.places, network.heights)
        return Solved(recipe, guess, adjustment, u + 1j * v)

    def guess(self, recipe: Recipe, progress: Progress) -> WindField:
        winds, pulls, uniform, _ = recipe
        if winds is None:
            return (
                self._first_guess.uniform(uniform)
                if pulls is None
                else self._eddies.alone(pulls, progress)
            )
        if self._latest is None or self._latest[0] is not winds:
            present = np.isfinite(winds)
            reporting = (
                self._first_guess if present.all() else self._first_guess.of_sensors(present)
            )
            self._latest = winds, reporting.build(winds[present], progress)
        guess = self._latest[1]
        return guess if pulls is None else self._eddies.added_to(guess, pulls, progress)

    @cached_property
    def _eddies(self) -> Eddies:
        return Eddies(self._first_guess)
