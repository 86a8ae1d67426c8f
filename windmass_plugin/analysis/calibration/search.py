"""Minimising the error of a model that is slow to run, but whose winds vary smoothly.

The optimiser tries thousands of points on an interpolant of the real runs. The model is then run
at and round its best point, which improves the interpolant where it matters.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.optimize import differential_evolution

from ...core.algebra import as_complex, as_pairs
from ...core.progress import Progress
from ...core.search import Optimiser, Search
from .genetic import Objective, evolve
from .surrogate import cubic_interpolant, latin_hypercube

# (points, unknowns) to (points, comparisons) u + iv; NaN where the model has no result.
Model = Callable[[np.ndarray, Progress], np.ndarray]

# A relative error means nothing in a lighter wind.
_LEAST_SPEED_MS = 1.0
_FIRST_RUNS_EACH, _MOST_ROUNDS = 6, 8
_WIDEST_PROBE, _NARROWEST_PROBE = 0.15, 0.01
_SETTLED = 2e-4


def relative_errors(winds: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """Each wind vector's error over its measured speed: the terms of Montenegro's 2.35."""
    return abs(winds - measured) / np.maximum(abs(measured), _LEAST_SPEED_MS)


class Runs:
    """The model's runs so far: `points` in the unit cube, and the `winds` that each gave."""

    def __init__(self, model: Model, measured: np.ndarray, unknowns: int) -> None:
        self._model, self._measured = model, measured
        self.points: np.ndarray = np.empty((0, unknowns))
        self.winds: np.ndarray = np.empty((0, len(measured)), dtype=complex)
        self.count = 0

    @property
    def errors(self) -> np.ndarray:
        """Each run's mean relative error."""
        return relative_errors(self.winds, self._measured).mean(axis=1)

    def add(self, points: np.ndarray, progress: Progress) -> None:
        """Run the model at the new ones of (points, unknowns), and keep the runs that succeed."""
        # A repeated point would make the interpolant singular.
        known = np.vstack([self.points, points])
        fresh = [
            k
            for k in range(len(self.points), len(known))
            if (abs(known[:k] - known[k]).max(axis=1) > 2e-4).all()
        ]
        if fresh:
            winds = self._model(known[fresh], progress)
            solved = np.isfinite(winds).all(axis=1)
            self.points = np.vstack([self.points, known[fresh][solved]])
            self.winds = np.vstack([self.winds, winds[solved]])
            self.count += len(fresh)

    def objective(self) -> Objective:
        """A cheap estimate of the mean relative error at any points.

        It interpolates the winds and not the error, which has a kink at its minimum.
        """
        smooth = cubic_interpolant(self.points, as_pairs(self.winds))
        return lambda points: relative_errors(as_complex(smooth(points)), self._measured).mean(
            axis=1
        )


def explore(runs: Runs, search: Search, progress: Progress) -> None:
    """Add runs on a Latin hypercube, and then round the best point until the error settles."""
    rng, unknowns = np.random.default_rng(search.seed), runs.points.shape[1]
    count = _FIRST_RUNS_EACH * unknowns + 4
    first = latin_hypercube(count, unknowns, np.random.default_rng(search.seed))
    # Stretched to the cube's faces, since an interpolant is poor beyond its points.
    runs.add((first - first.min(axis=0)) / np.ptp(first, axis=0), progress.part(0, 0.5))
    if len(runs.points) <= unknowns + 1:
        return
    previous = runs.points[runs.errors.argmin()]
    for round_ in range(_MOST_ROUNDS):
        objective, least = runs.objective(), runs.errors.min()
        best = minimise(objective, runs.points[runs.errors.argmin()], search, rng)
        if round_ > 1 and least - objective(best[None])[0] < _SETTLED:
            return
        step = np.clip(abs(best - previous).max() / 2, _NARROWEST_PROBE, _WIDEST_PROBE)
        signs = np.where(best < step, 1, np.where(best > 1 - step, -1, (-1) ** round_))
        part = progress.part(0.5, 1).part(round_ / _MOST_ROUNDS, (round_ + 1) / _MOST_ROUNDS)
        runs.add(np.vstack([best, best + step * np.diag(signs)]), part)
        previous = best


def minimise(
    objective: Objective, start: np.ndarray, search: Search, rng: np.random.Generator
) -> np.ndarray:
    """The point of the unit cube with the least objective, by the optimiser of `search`."""
    if search.optimiser is Optimiser.GENETIC:
        return evolve(objective, start, search, rng)
    population = latin_hypercube(max(search.population, 5 * len(start)), len(start), rng)
    population[0] = start
    return differential_evolution(
        lambda point: objective(point[None])[0],
        [(0, 1)] * len(start),
        maxiter=search.generations,
        tol=1e-4,
        atol=1e-6,
        seed=int(rng.integers(2**31)),
        init=population,
        polish=False,
        updating="deferred",
        workers=lambda _, points: objective(np.array(list(points))),
    ).x
