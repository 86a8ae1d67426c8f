"""Searching for the settings with the least mean relative error at the reference stations."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from ...core.choices import Profile, Stability
from ...core.datasets import dataset
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.search import Search, SearchedSetting
from ...core.settings import Settings
from ..validation.holdout import Holdout
from .fit import SCAN, Fit, fit
from .search import relative_errors

if TYPE_CHECKING:
    import xarray

_LEAST_HEIGHTS_OF_ROUGHNESS = 10


@dataclass(frozen=True, eq=False)
class Calibration:
    """The result of `calibrate`: the `settings` to use, and the error `before` and `after`.

    Errors are mean relative errors of the wind vector at the references, as fractions.
    """

    start: Settings
    fit: Fit
    before: float
    idle: dict[SearchedSetting, str]  # the settings without effect, and why
    runs: int  # how often the model was run
    references: int  # how many sensors were compared

    @property
    def is_adopted(self) -> bool:
        """Whether the fit beats the start by more than the noise; if not, its values are chance."""
        return self.before - self.fit.error > min(self.fit.margin, self.before / 2)

    @property
    def settings(self) -> Settings:
        """The fitted settings if they are clearly better, or else those of the start."""
        return self.fit.settings if self.is_adopted else self.start

    @property
    def after(self) -> float:
        """The mean relative error with `settings`."""
        return self.fit.error if self.is_adopted else self.before

    def to_xarray(self) -> xarray.Dataset:
        """Each searched setting's best value, plausible range and curve of least errors."""
        estimates, by_setting = self.fit.estimates, ["setting"]
        return dataset(
            {
                "best": (by_setting, [each.value for each in estimates], ""),
                "lowest": (by_setting, [each.plausible[0] for each in estimates], ""),
                "highest": (by_setting, [each.plausible[1] for each in estimates], ""),
                "is_determined": (by_setting, [each.is_determined for each in estimates], ""),
                "tried": (
                    ["setting", "scan"],
                    [list(map(e.unknown.value, SCAN)) for e in estimates],
                    "",
                ),
                "least_error": (["setting", "scan"], [each.least_errors for each in estimates], ""),
            },
            {"setting": (by_setting, [each.unknown.setting for each in estimates], "")},
            {"error_before": self.before, "error_after": self.after},
        )


def search_settings(
    holdout: Holdout, settings: Settings, search: Search, progress: Progress
) -> Calibration:
    """Fit those of the searched settings that have an effect, starting from `settings`."""
    idle = {u: why for u in search.unknowns if (why := _why_idle(u, holdout, settings))}
    unknowns = [_within_reach(u, holdout) for u in search.unknowns if u not in idle]
    if not unknowns:
        reasons = "; ".join(f"{unknown.symbol} {why}" for unknown, why in idle.items())
        raise InputError(
            f"There is nothing to search: {reasons or 'none is ticked'}. Tick another."
        )
    start = holdout.modelled(settings, progress.part(0, 0.03))
    compared = np.isfinite(start)
    before = float(relative_errors(start[compared], holdout.measured()[compared]).mean())
    # An empty α, with its terrain effects, is a candidate like any other.
    others = [unknown for unknown in unknowns if unknown.setting != "alpha"]
    sets = (
        [unknowns, others]
        if settings.has_effects and 0 < len(others) < len(unknowns)
        else [unknowns]
    )
    edges = 0.03 + 0.97 * np.cumsum([0, *map(len, sets)]) / sum(map(len, sets))
    fits = [
        fit(holdout, compared, settings, replace(search, unknowns=tuple(each)), progress.part(a, b))
        for each, a, b in zip(sets, edges, edges[1:])
    ]
    best = (
        fits[0]
        if fits[-1].error - fits[0].error > min(fits[0].margin, fits[-1].error / 2)
        else fits[-1]
    )
    runs = sum(each.runs for each in fits)
    return Calibration(settings, best, before, idle, runs, int(compared.any(axis=0).sum()))


def _why_idle(unknown: SearchedSetting, holdout: Holdout, settings: Settings) -> str | None:
    """Why a setting has no effect on this run, or None if it has one."""
    site, profile = holdout.site, settings.profile
    classes = set(holdout.record.stabilities.tolist())
    classes = {settings.stability if each < 0 else each for each in classes}
    inputs = min(len(set(site.network.mast_labels[~held])) for _, held in holdout.folds())
    reasons = {
        "alpha": (settings.solver.is_plan_view, "has no meaning in a 2-D solver"),
        "epsilon": (inputs < 2, "needs two input stations"),
        "gamma": (profile is not Profile.BOUNDARY_LAYER, "acts only in the boundary-layer profile"),
        "gamma_prime": (
            profile is not Profile.BOUNDARY_LAYER or max(classes) <= Stability.D,
            "acts only in a stable boundary layer (E or F)",
        ),
        "roughness": (
            profile is Profile.POWER_LAW or not site.surface.is_uniform,
            "is not used with the power law, a roughness raster or land cover",
        ),
    }
    applies, why = reasons.get(unknown.setting, (False, ""))
    return why if applies else None


def _within_reach(unknown: SearchedSetting, holdout: Holdout) -> SearchedSetting:
    """Cap the roughness's range, since the log law fails down among the roughness elements."""
    if unknown.setting != "roughness":
        return unknown
    site = holdout.site
    lowest_sensor = site.network.heights.min() - site.surface.mean_displacement
    most = max(lowest_sensor / _LEAST_HEIGHTS_OF_ROUGHNESS, 2 * unknown.lowest)
    return unknown._replace(highest=min(unknown.highest, most))
