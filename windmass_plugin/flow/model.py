"""The flow model, which turns a solve request into an adjusted wind field."""

from __future__ import annotations

import math
from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ..core.progress import Progress
from .field import WindField
from .guess.eddies import Eddies
from .guess.first_guess import FirstGuess
from .solvers.interface import QUICK, TOLERANCE, Adjustment, Convergence, Solver, WarmStart
from .solvers.selection import log_grid, set_up_solver

# The error in the wind is then far below that of a long record's weighted sums.
_ROUGH_TOLERANCE = 6e-3


class Effort(Enum):
    """How far a first guess is adjusted. The result is linear in it for each of these."""

    FULL = auto()
    ROUGH = auto()  # to a tolerance that will do for one of many steps
    ONE_CYCLE = auto()  # of the hexahedral solver, which gives most of the adjustment
    NONE = auto()  # for a request with `winds`


class SolveRequest(NamedTuple):
    """The few numbers that define a first guess to be adjusted.

    It is made of the interpolated `winds`, the eddies of `correction_strengths`, or both. With
    neither, it is the `uniform` reference wind. All are u + iv in m/s.
    """

    winds: np.ndarray | None = None  # for each sensor; NaN where it does not report
    correction_strengths: np.ndarray | None = None  # for each sensor inside the grid
    uniform: complex = 0
    effort: Effort = Effort.FULL
    gridded: np.ndarray | None = None  # with `winds`: (heights, nodes), if not the site's own

    def tolerance(self, if_full: float) -> float:
        """Return the tolerance that gives the request its effort."""
        return {Effort.ROUGH: _ROUGH_TOLERANCE, Effort.ONE_CYCLE: QUICK}.get(self.effort, if_full)


class Solution(NamedTuple):
    """A solved request: its first guess, the adjustment, and the wind at the sensors."""

    request: SolveRequest
    guess: WindField
    adjustment: Adjustment | None  # None for a request of no effort
    at_sensors: np.ndarray  # (sensors,) adjusted u + iv

    @property
    def convergence(self) -> Convergence:
        return (
            self.adjustment.convergence if self.adjustment else Convergence(0, math.nan, math.nan)
        )

    @property
    def field(self) -> WindField:
        """The adjusted wind field."""
        return self.guess.changed_by(self.adjustment.change) if self.adjustment else self.guess


WeightedSolutions = Sequence[tuple[float, Solution]]


def warm_start(solutions: WeightedSolutions) -> WarmStart:
    """Return the solutions' adjustments, as a solver starts from them."""
    return [(weight, each.adjustment) for weight, each in solutions if each.adjustment]


class RequestSolver(Protocol):
    """The interface that matching and time series need, for a whole grid or a tiled region."""

    @property
    def first_guess(self) -> FirstGuess: ...

    def solve(
        self,
        request: SolveRequest,
        progress: Progress,
        start: WeightedSolutions = (),
        tolerance: float = TOLERANCE,
    ) -> Solution:
        """Solve `request`. `start`, a weighted sum of earlier solutions, only saves time."""


class FlowModel:
    """A site's first guess together with its solver, which gives the field for any request."""

    def __init__(self, first_guess: FirstGuess, solver: Solver) -> None:
        self.first_guess, self.solver = first_guess, solver
        self._latest: tuple[np.ndarray, WindField] | None = None

    @classmethod
    def of(cls, first_guess: FirstGuess, progress: Progress) -> FlowModel:
        """Set up the solver that the settings name, and return the model."""
        log_grid(first_guess.site, first_guess.settings, progress)
        return cls(first_guess, set_up_solver(first_guess.site, first_guess.settings, progress))

    def solve(
        self,
        request: SolveRequest,
        progress: Progress,
        start: WeightedSolutions = (),
        tolerance: float = TOLERANCE,
    ) -> Solution:
        """Build and adjust the request's first guess. See `RequestSolver.solve`."""
        guess = self.guess(request, progress)
        if request.effort is Effort.NONE:
            return self.sampled(request, guess, None)
        return self.sampled(
            request,
            guess,
            self.solver.adjust(guess, progress, warm_start(start), request.tolerance(tolerance)),
        )

    def sampled(
        self, request: SolveRequest, guess: WindField, adjustment: Adjustment | None
    ) -> Solution:
        """Return the solution, with the adjusted field sampled at the sensors."""
        network = self.first_guess.network
        solved = Solution(request, guess, adjustment, np.zeros(0))
        u, v, _ = solved.field.sample(network.places, network.heights)
        return solved._replace(at_sensors=u + 1j * v)

    def guess(self, request: SolveRequest, progress: Progress) -> WindField:
        """Return the request's first guess. That of the latest `winds` is cached."""
        winds, strengths, uniform, effort, gridded = request
        is_unadjusted = effort is Effort.NONE
        if winds is None:
            return (
                self.first_guess.uniform(uniform, progress)
                if strengths is None
                else self._eddies.alone(strengths, progress)
            )
        if is_unadjusted or self._latest is None or self._latest[0] is not winds:
            present = np.isfinite(winds)
            reporting = self.first_guess if present.all() else self.first_guess.of_sensors(present)
            if is_unadjusted:
                return reporting.unadjusted(winds[present], progress, gridded)
            self._latest = winds, reporting.build(winds[present], progress, gridded)
        guess = self._latest[1]
        return guess if strengths is None else self._eddies.added_to(guess, strengths, progress)

    @cached_property
    def _eddies(self) -> Eddies:
        return Eddies(self.first_guess)
