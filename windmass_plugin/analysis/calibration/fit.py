"""Fitting one set of settings, and finding how well the data determine each of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import SolverError
from ...core.parallel import map_each_cancellable
from ...core.progress import Progress
from ...core.search import Search, SearchedSetting
from ...core.settings import Settings
from ...reading.surface.surface import Surface
from ..validation.holdout import Holdout
from .genetic import Objective, evolve
from .search import Runs, explore, relative_errors

SCAN = np.linspace(0, 1, 21)  # fractions of a setting's searched range
# No measurement is better than this, so a smaller gain decides nothing.
_LEAST_MARGIN = 0.01
_WIDEST_DETERMINED = 1 / 3
# A parameter stays as it was if moving it gains less than this share of the error.
_IDLE_GAIN = 0.02
_QUICK = Search(population=40, generations=25)


class Estimate(NamedTuple):
    """One setting's fitted value, and the `plausible` range of values that fit about as well."""

    unknown: SearchedSetting
    value: float
    least_errors: np.ndarray  # at each of `SCAN`, with the other settings at their best
    plausible: tuple[float, float]

    @property
    def is_determined(self) -> bool:
        """Whether the plausible values span at most a third of the searched range."""
        low, high = map(self.unknown.share, self.plausible)
        return high - low <= _WIDEST_DETERMINED


class Fit(NamedTuple):
    """The best settings of one search, with their mean relative error."""

    settings: Settings
    error: float
    margin: float  # errors that differ by less than this cannot be told apart
    estimates: Sequence[Estimate]
    runs: int


def fit(
    holdout: Holdout, compared: np.ndarray, settings: Settings, search: Search, progress: Progress
) -> Fit:
    """Fit `search.unknowns` to the measurements that the (steps, sensors) mask `compared` picks."""
    unknowns, measured = search.unknowns, holdout.measured()[compared]

    def with_values(point: np.ndarray) -> Settings:
        values: dict[str, Any] = {u.setting: u.value(share) for u, share in zip(unknowns, point)}
        return replace(settings, **values)

    def run(point: np.ndarray, quiet: Progress) -> np.ndarray:
        trial = with_values(point)
        own = holdout if trial.roughness == settings.roughness else _with_roughness(holdout, trial)
        try:
            return own.modelled(trial, quiet)[compared]
        except SolverError:
            return np.full(len(measured), np.nan)

    runs = Runs(
        lambda points, part: np.array(map_each_cancellable(points, run, part)),
        measured,
        len(unknowns),
    )
    explore(runs, search, progress.part(0, 0.93))
    if len(runs.points) <= len(unknowns) + 1:
        raise SolverError(
            "The model failed for nearly all values. Raise ALPHA_MIN, or use larger cells."
        )
    objective, best = runs.objective(), runs.points[runs.errors.argmin()]
    runs.add(_moved_back(objective, best, unknowns, settings)[None], progress.part(0.93, 0.95))
    chosen = (
        -1 if runs.errors[-1] <= (1 + _IDLE_GAIN) * runs.errors.min() else int(runs.errors.argmin())
    )
    point, terms = runs.points[chosen], relative_errors(runs.winds[chosen], measured)
    # Steps at one station err alike, so only the stations count as independent.
    margin = max(_LEAST_MARGIN, float(terms.std()) / compared.any(axis=0).sum() ** 0.5)
    estimates = []
    for axis, (unknown, share) in enumerate(zip(unknowns, point)):
        progress.advance(0.95 + 0.05 * axis / len(unknowns))
        least = _scan(objective, best, axis)
        fitting = [share, *SCAN[least <= min(runs.errors.min(), least.min()) + margin]]
        plausible = unknown.value(min(fitting)), unknown.value(max(fitting))
        estimates.append(Estimate(unknown, unknown.value(share), least, plausible))
    return Fit(with_values(point), float(terms.mean()), margin, estimates, runs.count)


def _moved_back(
    objective: Objective, best: np.ndarray, unknowns: Sequence[SearchedSetting], settings: Settings
) -> np.ndarray:
    """`best` with each setting back at its start, if that costs next to nothing. α starts at 1."""
    point, allowed = best, (1 + _IDLE_GAIN) * objective(best[None])[0]
    for axis, unknown in enumerate(unknowns):
        start = getattr(settings, unknown.setting)
        share = np.clip(unknown.share(1.0 if start is None else start), 0, 1)
        moved = np.where(np.arange(len(best)) == axis, share, point)
        point = moved if objective(moved[None])[0] <= allowed else point
    return point


def _with_roughness(holdout: Holdout, settings: Settings) -> Holdout:
    surface = Surface.uniform(
        holdout.site.grid.lattice.size, settings.roughness, settings.displacement
    )
    return replace(holdout, site=holdout.site.with_surface(surface))


def _scan(objective: Objective, best: np.ndarray, axis: int) -> np.ndarray:
    """The least error with one unknown held at each of `SCAN`; the others may make up for it."""
    rng, least = np.random.default_rng(0), []
    for share in SCAN:

        def held(points: np.ndarray, share: float = share) -> np.ndarray:
            return objective(np.where(np.arange(len(best)) == axis, share, points))

        least.append(held(evolve(held, best, _QUICK, rng)[None])[0])
    return np.array(least)
