"""The settings with the least mean relative error at the references, and how sure each is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError, SolverError
from ..parallel import map_each_cancellable
from ..progress import Progress
from ..settings import Profile, Settings, Stability
from ..surface.surface import Surface
from ..validation.holdout import Holdout
from .genetic import Objective, evolve
from .options import Search, Unknown
from .search import Runs, explore, relative_errors

SCAN = np.linspace(0, 1, 21)
# No measurement is better than this, so a smaller gain decides nothing.
_LEAST_MARGIN = 0.01
_WIDEST_DETERMINED = 1 / 3
_LEAST_HEIGHTS_OF_ROUGHNESS = 10
_QUICK = Search(population=40, generations=25)


class Estimate(NamedTuple):
    unknown: Unknown
    value: float
    least_errors: np.ndarray  # at each share of `SCAN`, with the others at their best
    plausible: tuple[float, float]

    @property
    def is_determined(self) -> bool:
        low, high = map(self.unknown.share, self.plausible)
        return high - low <= _WIDEST_DETERMINED


@dataclass(frozen=True, eq=False)
class Calibration:
    start: Settings
    settings: Settings  # the best found, or `start` if nothing beats it
    before: float
    found: float
    margin: float
    estimates: Sequence[Estimate]
    idle: dict[Unknown, str]  # those without effect, and why
    runs: int
    references: int

    @property
    def after(self) -> float:
        return min(self.before, self.found)


def calibrate(
    holdout: Holdout, settings: Settings, search: Search, progress: Progress
) -> Calibration:
    idle = {u: why for u in search.unknowns if (why := _why_idle(u, holdout, settings))}
    unknowns = [_within_reach(u, holdout) for u in search.unknowns if u not in idle]
    if not unknowns:
        reasons = "; ".join(f"{unknown.symbol} {why}" for unknown, why in idle.items())
        raise InputError(f"There is nothing to search: {reasons or 'none is ticked'}. Tick α.")
    start = holdout.modelled(settings, progress.part(0, 0.03))
    compared = np.isfinite(start)
    measured = holdout.measured()[compared]

    def with_values(point: np.ndarray) -> Settings:
        values: dict[str, Any] = {u.setting: u.value(share) for u, share in zip(unknowns, point)}
        return replace(settings, **values)

    def run(point: np.ndarray, quiet: Progress) -> np.ndarray:
        trial = with_values(point)
        own = holdout if trial.roughness == settings.roughness else _resurfaced(holdout, trial)
        try:
            return own.modelled(trial, quiet)[compared]
        except SolverError:
            return np.full(len(measured), np.nan)

    runs = Runs(
        lambda points, part: np.array(map_each_cancellable(points, run, part)),
        measured,
        len(unknowns),
    )
    explore(runs, search, progress.part(0.03, 0.95))
    if len(runs.points) <= len(unknowns) + 1:
        raise SolverError(
            "The model failed for nearly all values. Raise ALPHA_MIN, or use larger cells."
        )
    best, before = runs.errors.argmin(), float(relative_errors(start[compared], measured).mean())
    terms, found = relative_errors(runs.winds[best], measured), float(runs.errors[best])
    # Steps at one station err alike, so only the stations count as independent.
    references = int(compared.any(axis=0).sum())
    margin = max(_LEAST_MARGIN, float(terms.std()) / references**0.5)
    objective, estimates = runs.objective(), []
    for axis, (unknown, share) in enumerate(zip(unknowns, runs.points[best])):
        progress.advance(0.95 + 0.05 * axis / len(unknowns))
        least = _scan(objective, runs.points[best], axis)
        fitting = [share, *SCAN[least <= min(found, least.min()) + margin]]
        plausible = unknown.value(min(fitting)), unknown.value(max(fitting))
        estimates.append(Estimate(unknown, unknown.value(share), least, plausible))
    chosen = with_values(runs.points[best]) if found < before else settings
    return Calibration(
        settings, chosen, before, found, margin, estimates, idle, runs.count, references
    )


def _why_idle(unknown: Unknown, holdout: Holdout, settings: Settings) -> str | None:
    situation, profile = holdout.placed.situation, settings.profile
    classes = set(holdout.placed.record.stabilities.tolist())
    classes = {settings.stability if each < 0 else each for each in classes}
    inputs = min(len(set(situation.network.site_labels[~held])) for _, held in holdout.folds())
    reasons = {
        "epsilon": (inputs < 2, "needs two input stations"),
        "gamma": (profile is not Profile.BOUNDARY_LAYER, "acts only in the boundary-layer profile"),
        "gamma_prime": (
            profile is not Profile.BOUNDARY_LAYER or max(classes) <= Stability.D,
            "acts only in a stable boundary layer (E or F)",
        ),
        "roughness": (
            profile is Profile.POWER_LAW or not situation.surface.is_uniform,
            "is not used with the power law, a roughness raster or land cover",
        ),
    }
    applies, why = reasons.get(unknown.setting, (False, ""))
    return why if applies else None


def _within_reach(unknown: Unknown, holdout: Holdout) -> Unknown:
    """The logarithmic law does not hold down among the roughness itself."""
    if unknown.setting != "roughness":
        return unknown
    situation = holdout.placed.situation
    lowest_sensor = situation.network.heights.min() - situation.surface.mean_displacement
    most = max(lowest_sensor / _LEAST_HEIGHTS_OF_ROUGHNESS, 2 * unknown.lowest)
    return unknown._replace(highest=min(unknown.highest, most))


def _resurfaced(holdout: Holdout, settings: Settings) -> Holdout:
    situation = holdout.placed.situation
    surface = Surface.uniform(
        len(situation.surface.roughness), settings.roughness, settings.displacement
    )
    placed = replace(holdout.placed, situation=replace(situation, surface=surface))
    return replace(holdout, placed=placed)


def _scan(objective: Objective, best: np.ndarray, axis: int) -> np.ndarray:
    """The least error with one unknown held at each share, since another may make up for it."""
    random, least = np.random.default_rng(0), []
    for share in SCAN:

        def held(points: np.ndarray, share: float = share) -> np.ndarray:
            return objective(np.where(np.arange(len(best)) == axis, share, points))

        least.append(held(evolve(held, best, _QUICK, random)[None])[0])
    return np.array(least)
