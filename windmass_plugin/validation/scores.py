"""Bias and RMS error of speed, direction and power."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..records.readings import labels_of
from ..records.screening import CALM_BELOW_MS
from ..resource.power import air_density
from ..settings import Settings
from ..support.progress import Progress
from .holdout import Holdout

# Differences smaller than this share say little about which is better.
_ALIKE = 0.05


class Errors(NamedTuple):
    """Modelled less measured; a positive direction is turned clockwise."""

    speed_bias: float
    speed_rms: float
    direction_bias: float
    direction_rms: float
    power_bias: float
    power_rms: float


class Score(NamedTuple):
    compared: int
    speed: float  # measured means
    power: float
    model: Errors
    plain: Errors


@dataclass(frozen=True, eq=False)
class Validation:
    """Winds are (steps, sensors), for the sensors that were compared."""

    holdout: Holdout
    sensors: np.ndarray
    measured: np.ndarray
    modelled: np.ndarray
    plain: np.ndarray
    densities: np.ndarray

    @property
    def labels(self) -> list[str]:
        labels = labels_of(self.holdout.placed.record.stations)
        return [labels[sensor] for sensor in self.sensors]

    def score(self, sensors: slice = np.s_[:]) -> Score:
        kept = np.isfinite(self.modelled[:, sensors])
        measured = self.measured[:, sensors][kept]
        half_density = 0.5 * np.broadcast_to(self.densities[sensors], kept.shape)[kept]
        return Score(
            int(kept.sum()),
            float(abs(measured).mean()),
            float((half_density * abs(measured) ** 3).mean()),
            *(
                _errors(w[:, sensors][kept], measured, half_density)
                for w in (self.modelled, self.plain)
            ),
        )

    def scores(self) -> list[Score]:
        return [self.score(np.s_[k : k + 1]) for k in range(len(self.sensors))]

    def verdict(self) -> str:
        whole = self.score()
        ours, plain = whole.model.speed_rms, whole.plain.speed_rms
        outcome = "does about as well as"
        if abs(ours - plain) > max(_ALIKE * plain, 0.01):
            outcome = "does better than" if ours < plain else "does WORSE than"
        few = " So few stations prove little." * (len(self.sensors) < 4)
        return (
            f"Here the model {outcome} plain interpolation: its RMS speed error is {ours:.2f} m/s "
            f"against {plain:.2f} m/s, in a mean wind of {whole.speed:.1f} m/s.{few}"
        )


def validate(holdout: Holdout, settings: Settings, progress: Progress) -> Validation:
    network, grid = holdout.placed.situation.network, holdout.placed.situation.terrain.grid
    modelled, plain = holdout.modelled(settings, progress), holdout.interpolated(settings, progress)
    sensors = np.flatnonzero(np.isfinite(modelled).any(axis=0))
    altitudes = grid.lattice.interpolate(grid.ground, network.places) + network.heights
    winds = (each[:, sensors] for each in (holdout.measured(), modelled, plain))
    measured, modelled, plain = winds
    densities = air_density(altitudes[sensors], settings.density)
    return Validation(holdout, sensors, measured, modelled, plain, densities)


def _errors(winds: np.ndarray, measured: np.ndarray, half_density: np.ndarray) -> Errors:
    blowing = (abs(measured) >= CALM_BELOW_MS) & (abs(winds) > 0)
    turns = measured[blowing] / winds[blowing]
    direction_bias = direction_rms = math.nan
    if len(turns):
        direction_bias = float(np.angle((turns / abs(turns)).mean(), deg=True))
        direction_rms = _rms(np.angle(turns, deg=True))
    speeds = abs(winds) - abs(measured)
    powers = half_density * (abs(winds) ** 3 - abs(measured) ** 3)
    return Errors(
        float(speeds.mean()),
        _rms(speeds),
        direction_bias,
        direction_rms,
        float(powers.mean()),
        _rms(powers),
    )


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(values**2)))
