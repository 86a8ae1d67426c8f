"""The errors of the stations' mean speed and mean power density, which is what siting needs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...reading.records.screening import CALM_BELOW_MS

# A station has few steps if it has fewer than this, and under this share of the fullest station's.
ENOUGH_STEPS, ENOUGH_SHARE = 200, 0.25


class Mean(NamedTuple):
    """A mean speed in m/s or power density in W/m², over the steps that were compared."""

    measured: float
    modelled: float
    plain: float
    error: float  # the model's, in % of the measured mean; NaN for a calm station
    plain_error: float


class StationMeans(NamedTuple):
    """One sensor's means. For one moment they are its values then."""

    steps: int
    speed: Mean
    power: Mean
    few_steps: bool
    calm: bool  # an error cannot be given as a share of next to nothing

    @property
    def counted(self) -> bool:
        """Whether it counts in the bias and RMS over the stations."""
        return not (self.few_steps or self.calm)


class MeanErrors(NamedTuple):
    """The bias and RMS of the stations' errors, in %. NaN if no station counts."""

    speed_bias: float
    speed_rms: float
    power_bias: float
    power_rms: float


class MeanScore(NamedTuple):
    """The errors of the means over the `counted` sensors, which all weigh the same."""

    counted: int
    model: MeanErrors
    plain: MeanErrors


def station_means(speeds: np.ndarray, densities: np.ndarray) -> list[StationMeans]:
    """Each sensor's means, from (3, steps, sensors) measured, modelled and plain speeds."""
    # All three means are over the same steps, or the weather between them would pass for error.
    compared = np.isfinite(speeds).all(axis=0)
    counts = compared.sum(axis=0).tolist()
    enough = min(ENOUGH_STEPS, ENOUGH_SHARE * max(counts))
    result = []
    for k, steps in enumerate(counts):
        own = speeds[:, compared[:, k], k]
        speed, power = own.mean(axis=1), 0.5 * densities[k] * (own**3).mean(axis=1)
        calm = bool(speed[0] < CALM_BELOW_MS)
        result.append(
            StationMeans(steps, _mean(speed, calm), _mean(power, calm), steps < enough, calm)
        )
    return result


def mean_score(means: Sequence[StationMeans]) -> MeanScore:
    """The bias and RMS over the stations that count."""
    counted = [each for each in means if each.counted]
    return MeanScore(
        len(counted),
        _over_stations([(m.speed.error, m.power.error) for m in counted]),
        _over_stations([(m.speed.plain_error, m.power.plain_error) for m in counted]),
    )


def _mean(values: np.ndarray, calm: bool) -> Mean:
    measured, modelled, plain = values.tolist()
    errors = (math.nan if calm else 100 * (each / measured - 1) for each in (modelled, plain))
    return Mean(measured, modelled, plain, *errors)


def _over_stations(errors: Sequence[tuple[float, float]]) -> MeanErrors:
    if not errors:
        return MeanErrors(math.nan, math.nan, math.nan, math.nan)
    bias, rms = np.mean(errors, axis=0).tolist(), np.sqrt(np.square(errors).mean(axis=0)).tolist()
    return MeanErrors(bias[0], rms[0], bias[1], rms[1])
