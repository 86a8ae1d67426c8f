"""Bias and RMS error of speed, direction and power."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...core.datasets import Variable, as_datetimes, dataset
from ...core.power import air_density
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind import wind_direction
from ...reading.records.readings import labels_of
from ...reading.records.record import sensor_axes
from ...reading.records.screening import CALM_BELOW_MS
from ...reading.stations.station import Station
from .holdout import Holdout
from .means import MeanScore, StationMeans, mean_score, station_means
from .verdicts import FEW_STATIONS, outcome, verdict_on_means

if TYPE_CHECKING:
    import xarray


class Errors(NamedTuple):
    """Errors as modelled less measured, in m/s, degrees (positive clockwise) and W/m²."""

    speed_bias: float
    speed_rms: float
    direction_bias: float
    direction_rms: float
    power_bias: float
    power_rms: float


class Score(NamedTuple):
    """The errors of the model and of plain interpolation, over `compared` pairs of winds."""

    compared: int
    speed: float  # the measured mean, in m/s
    power: float  # the measured mean, in W/m²
    model: Errors
    plain: Errors


@dataclass(frozen=True, eq=False)
class Validation:
    """The measured and the predicted winds at the sensors that were held back.

    Winds are (steps, sensors) u + iv in m/s, and NaN where nothing was compared.
    """

    method: str
    stations: Sequence[Station]
    labels: Sequence[str]
    times: np.ndarray  # (steps,) seconds since 1970, UTC
    measured: np.ndarray
    modelled: np.ndarray
    plain: np.ndarray  # by plain interpolation
    densities: np.ndarray  # (sensors,) of the air, in kg/m³
    dem: str = ""  # the name of its file
    cell_size: float = math.nan  # in metres

    @property
    def is_moment(self) -> bool:
        """Whether only one step was compared, so that there are no means."""
        return len(self._compared_times()) == 1

    def period(self) -> tuple[np.datetime64, np.datetime64] | None:
        """The first and last compared step in UTC, or None for a moment that has no time."""
        times = self._compared_times().astype("datetime64[s]")
        return (times.min(), times.max()) if self.times.any() else None

    def _compared_times(self) -> np.ndarray:
        return self.times[np.isfinite(self.modelled).any(axis=1)]

    def means(self) -> list[StationMeans]:
        """Each sensor's mean speed and power density, and their errors in %."""
        speeds = np.array([abs(w) for w in (self.measured, self.modelled, self.plain)])
        return station_means(speeds, self.densities)

    def mean_score(self) -> MeanScore:
        """The bias and RMS of the means' errors in %, without calm sensors or very short ones."""
        return mean_score(self.means())

    def mean_verdict(self) -> str:
        """Sentences that say how far off the stations' means are, beside plain interpolation."""
        return verdict_on_means(self.means(), self.is_moment)

    def score(self, sensors: slice = np.s_[:]) -> Score:
        """The errors over all steps, at all sensors or at a slice of them."""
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
        """Each sensor's own errors."""
        return [self.score(np.s_[k : k + 1]) for k in range(len(self.stations))]

    def to_xarray(self) -> xarray.Dataset:
        """Speeds and directions as (time, sensor), and each sensor's errors."""
        variables: dict[str, Variable] = {}
        for name in ("measured", "modelled", "plain"):
            winds = getattr(self, name)
            variables[f"{name}_speed"] = ["time", "sensor"], abs(winds), "m/s"
            variables[f"{name}_direction"] = ["time", "sensor"], wind_direction(winds), "degrees"
        errors = zip(*(score.model for score in self.scores()))
        for name, values, unit in zip(
            Errors._fields, errors, np.repeat(["m/s", "degrees", "W/m2"], 2).tolist()
        ):
            variables[name] = ["sensor"], list(values), unit
        means = self.means()
        for name in ("speed", "power"):
            own = [getattr(each, name) for each in means]
            variables[f"mean_{name}_error"] = ["sensor"], [m.error for m in own], "%"
            variables[f"plain_mean_{name}_error"] = ["sensor"], [m.plain_error for m in own], "%"
        variables["counted"] = ["sensor"], [int(each.counted) for each in means], "1"
        axes = sensor_axes(self.stations, self.labels)
        return dataset(
            variables,
            {"time": (["time"], as_datetimes(self.times), ""), **axes},
            {"method": self.method},
        )

    def verdict(self) -> str:
        """A sentence that says whether the model beats plain interpolation in single steps."""
        whole = self.score()
        ours, plain = whole.model.speed_rms, whole.plain.speed_rms
        few = " So few stations prove little." * (len(self.stations) < FEW_STATIONS)
        return (
            f"{'Counted in m/s' if self.is_moment else 'In single steps'}, the model does "
            f"{outcome(ours, plain, 0.01)} plain interpolation: its RMS speed error is "
            f"{ours:.2f} m/s against {plain:.2f} m/s, in a mean wind of {whole.speed:.1f} m/s.{few}"
        )


def compare(holdout: Holdout, settings: Settings, progress: Progress, dem: str = "") -> Validation:
    """Predict the held-back sensors by the model and by plain interpolation. `dem` is a name."""
    network, record = holdout.site.network, holdout.record
    modelled, plain = holdout.modelled(settings, progress), holdout.interpolated(settings, progress)
    sensors = np.flatnonzero(np.isfinite(modelled).any(axis=0))
    altitudes = holdout.site.sensor_ground.altitudes + network.heights
    rotations = 1 if record.rotations is None else record.rotations
    winds = ((each / rotations)[:, sensors] for each in (holdout.measured(), modelled, plain))
    measured, modelled, plain = winds
    densities = air_density(altitudes[sensors], settings.density)
    stations = [record.stations[k] for k in sensors]
    labels = np.array(labels_of(record.stations))[sensors].tolist()
    return Validation(
        holdout.described(),
        stations,
        labels,
        record.times,
        measured,
        modelled,
        plain,
        densities,
        dem,
        float(holdout.site.whole.cell),
    )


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
