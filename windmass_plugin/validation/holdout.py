"""Holding sensors back, and what the model and plain interpolation then give at them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..scene import Scene
from ..series.placed import Placed
from ..series.run import Group, SeriesRun
from ..settings import Settings
from ..support.progress import Progress, listed

# About how many solves a matched field takes.
_SOLVES_EACH = 5


@dataclass(frozen=True, eq=False)
class Holdout:
    """Without `references`, each site is left out in turn, with all its heights."""

    placed: Placed
    references: np.ndarray  # for each sensor

    def check(self, progress: Progress) -> None:
        network = self.placed.situation.network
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
        count = self.references.sum()
        if count:
            return (
                f"{count} references, predicted from the {(~self.references).sum()} other sensors"
            )
        return "each station is left out in turn, and predicted from the others"

    def folds(self) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """The steps that can be compared, and the sensors that are held back in them."""
        network, reports = self.placed.situation.network, np.isfinite(self.placed.record.winds)
        sites = (network.neighbourhoods == label for label in np.unique(network.neighbourhoods))
        for held in [self.references] if self.references.any() else sites:
            comparable = reports[:, held & network.inside].any(axis=1) & reports[:, ~held].any(
                axis=1
            )
            if comparable.any():
                yield np.flatnonzero(comparable), held

    def modelled(self, settings: Settings, progress: Progress) -> np.ndarray:
        """(steps, sensors) u + iv in the frame; NaN where nothing is compared."""
        network, inputs = self.placed.situation.network, ~self.references
        run = SeriesRun(self.placed.of_sensors(inputs), settings, progress)
        folds = list(self.folds())
        groups = [Group(steps, held[inputs]) for steps, held in folds]
        result = np.full(self.placed.record.winds.shape, np.nan, dtype=complex)

        def probe(field: WindField) -> np.ndarray:
            return field.sample(network.places, network.heights)

        def keep(group: int, steps: np.ndarray, winds: np.ndarray) -> None:
            held = folds[group][1]
            result[steps[:, None], np.flatnonzero(held)] = (winds[0] + 1j * winds[1])[held].T

        cases = [(index, step) for index, group in enumerate(groups) for step in group.steps[:100]]
        if (_SOLVES_EACH - 1) * len(cases) <= min(2 * inputs.sum(), 100):
            for k, (index, step) in enumerate(cases):
                part = progress.part(k / len(cases), (k + 1) / len(cases))
                winds = probe(run.directly(step, part, groups[index].muted))
                keep(index, np.array([step]), winds[..., None])
        else:
            for chunk in run.solved(groups, probe, progress):
                keep(chunk.group, chunk.indices, chunk.steps.at(np.s_[:]))
        return self._where_measured(result)

    def interpolated(self, settings: Settings, progress: Progress) -> np.ndarray:
        """Like `modelled`, by inverse square distance, with the profile but without the terrain."""
        situation = self.placed.situation
        places = situation.network.places
        shapes = FirstGuess(Scene.of(situation, settings), settings).station_shapes
        weights = np.maximum(abs(places[:, None] - places), 1e-3) ** -2.0
        result = np.full(self.placed.record.winds.shape, np.nan, dtype=complex)
        for steps, held in self.folds():
            progress.check()
            winds = np.where(held, np.nan, self.placed.winds(steps) / shapes)
            known, winds, own = np.isfinite(winds), np.nan_to_num(winds), weights[:, held]
            result[steps[:, None], np.flatnonzero(held)] = (
                winds @ own / (known @ own) * shapes[held]
            )
        return self._where_measured(result)

    def measured(self) -> np.ndarray:
        return self.placed.winds(np.s_[:])

    def thinned(self, most: int) -> Holdout:
        """At most so many steps, spread evenly over those that can be compared."""
        steps = np.unique(np.concatenate([steps for steps, _ in self.folds()]))
        # Not a fixed stride, which could meet the same hour of every day.
        picks = (np.arange(most) + np.random.default_rng(0).random(most)) * len(steps) / most
        chosen = steps if len(steps) <= most else steps[np.unique(picks.astype(int))]
        return replace(self, placed=self.placed.of_steps(chosen))

    def _where_measured(self, winds: np.ndarray) -> np.ndarray:
        compared = np.isfinite(self.placed.record.winds) & self.placed.situation.network.inside
        return np.where(compared, winds, np.nan)
