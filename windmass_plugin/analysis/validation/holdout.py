"""Holding sensors back, and what the model and plain interpolation then give at them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ...core.settings import Settings
from ...execution.series.series import SeriesModel, StepGroup
from ...flow.field import WindField
from ...flow.guess.first_guess import FirstGuess
from ...flow.site import Site
from ...reading.records.alignment import AlignedRecord

# About how many solves a matched field takes.
_SOLVES_EACH = 5


@dataclass(frozen=True, eq=False)
class Holdout:
    """A site and its record, split into input sensors and references to predict.

    Without any `references`, each mast is left out in turn, with all its heights.
    """

    site: Site
    record: AlignedRecord
    references: np.ndarray  # (sensors,) True for a reference
    chosen: np.ndarray | bool = True  # a mask of the steps to compare

    def check(self, progress: Progress) -> None:
        """Raise if nothing can be compared, warn of references off the DEM, and log the method."""
        network = self.site.network
        if self.references.all():
            raise InputError("Every station is marked as a reference. Leave some as inputs.")
        if not any(len(steps) for steps, _ in self.folds()):
            raise InputError(
                "No reference lies on the DEM and reports together with an input. Check them."
                if self.references.any()
                else "Leaving one out needs two stations that report together, one of them on the "
                "DEM. To check one height of a mast against the others, mark it as a reference."
            )
        beyond = [
            name for name, off in zip(network.names, self.references & ~network.inside) if off
        ]
        if beyond:
            progress.warn(f"The references {listed(beyond)} lie outside the DEM, and are not used.")
        progress.log(f"Method: {self.described()}.")

    def described(self) -> str:
        """The method of validation, as a phrase for the log and the report."""
        count = self.references.sum()
        if count:
            return (
                f"{count} references, predicted from the {(~self.references).sum()} other sensors"
            )
        return "each station is left out in turn, and predicted from the others"

    def folds(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Yield each fold's steps that can be compared, and its mask of held-back sensors."""
        network, reports = self.site.network, np.isfinite(self.record.winds)
        masts = (network.neighbourhoods == label for label in np.unique(network.neighbourhoods))
        for held in [self.references] if self.references.any() else masts:
            comparable = (
                reports[:, held & network.inside].any(axis=1)
                & reports[:, ~held].any(axis=1)
                & self.chosen
            )
            if comparable.any():
                yield np.flatnonzero(comparable), held

    def modelled(self, settings: Settings, progress: Progress) -> np.ndarray:
        """The model's winds at the held-back sensors, as (steps, sensors) u + iv in m/s.

        They are in the model's frame, and NaN where nothing is compared.
        """
        network, inputs = self.site.network, ~self.references
        series = SeriesModel(
            self.site.of_sensors(inputs), self.record.of_sensors(inputs), settings, progress
        )
        folds = list(self.folds())
        groups = [StepGroup(steps, held[inputs]) for steps, held in folds]
        result = np.full(self.record.winds.shape, np.nan, dtype=complex)

        def probe(field: WindField) -> np.ndarray:
            return field.sample(network.places, network.heights)

        def keep(group: int, steps: np.ndarray, winds: np.ndarray) -> None:
            held = folds[group][1]
            result[steps[:, None], np.flatnonzero(held)] = (winds[0] + 1j * winds[1])[held].T

        points = series.site.air_points(network.places, network.heights)
        cases = [(index, step) for index, group in enumerate(groups) for step in group.steps[:100]]
        if (_SOLVES_EACH - 1) * len(cases) <= min(2 * inputs.sum(), 100):
            for k, (index, step) in enumerate(cases):
                part = progress.part(k / len(cases), (k + 1) / len(cases))
                field, air = series.solve_step(step, part, groups[index].muted)
                keep(
                    index,
                    np.array([step]),
                    probe(field)[..., None] * (air.factors(points) if air else 1),
                )
        else:
            for chunk in series.solve_steps(groups, probe, points, progress):
                keep(chunk.group, chunk.indices, chunk.steps.at(np.s_[:]))
        return self._where_measured(result)

    def interpolated(self, settings: Settings, progress: Progress) -> np.ndarray:
        """Like `modelled`, but by inverse square distance, with the profile and no terrain."""
        places = self.site.network.places
        shapes = FirstGuess(self.site, settings).sensor_shapes
        weights = np.maximum(abs(places[:, None] - places), 1e-3) ** -2.0
        result = np.full(self.record.winds.shape, np.nan, dtype=complex)
        for steps, held in self.folds():
            progress.check()
            winds = np.where(held, np.nan, self.record.in_frame(steps) / shapes)
            known, winds, own = np.isfinite(winds), np.nan_to_num(winds), weights[:, held]
            result[steps[:, None], np.flatnonzero(held)] = (
                winds @ own / (known @ own) * shapes[held]
            )
        return self._where_measured(result)

    def measured(self) -> np.ndarray:
        """The measured winds in the model's frame, as (steps, sensors) u + iv in m/s."""
        return self.record.in_frame()

    def thinned(self, most: int) -> Holdout:
        """A copy that compares at most `most` steps, spread evenly over the comparable ones."""
        steps = np.unique(np.concatenate([steps for steps, _ in self.folds()]))
        # Not a fixed stride, which could meet the same hour of every day.
        picks = (np.arange(most) + np.random.default_rng(0).random(most)) * len(steps) / most
        chosen = steps if len(steps) <= most else steps[np.unique(picks.astype(int))]
        # The other steps stay, since the record's daily cycle and shear come from all of them.
        return replace(self, chosen=np.isin(np.arange(len(self.record.times)), chosen))

    def _where_measured(self, winds: np.ndarray) -> np.ndarray:
        compared = np.isfinite(self.record.winds) & self.site.network.inside
        return np.where(compared, winds, np.nan)
