"""Weibull distributions of wind speed, and three ways to fit one."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import gamma

LEAST_K, MOST_K = 0.3, 30.0
_SHAPES = np.geomspace(MOST_K, LEAST_K, 600)
_LOG_CUBE_RATIOS = np.log(gamma(1 + 3 / _SHAPES) / gamma(1 + 1 / _SHAPES) ** 3)


class Weibull(NamedTuple):
    """A Weibull distribution of wind speed, with scale `a` and shape `k`."""

    a: float  # m/s
    k: float

    def density(self, speeds: np.ndarray) -> np.ndarray:
        """Return the probability density, per m/s, at these speeds."""
        scaled = speeds / self.a
        return self.k / self.a * scaled ** (self.k - 1) * np.exp(-(scaled**self.k))


NO_FIT = Weibull(math.nan, math.nan)


def from_moments(mean: np.ndarray, mean_cube: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the A and k with this mean speed and mean cube. A dead calm has A = 0, k = NaN."""
    with np.errstate(divide="ignore", invalid="ignore"):
        k = np.interp(np.log(mean_cube / mean**3), _LOG_CUBE_RATIOS, _SHAPES)
    return np.where(mean == 0, 0, mean / gamma(1 + 1 / k)), k


def rayleigh(mean: float) -> Weibull:
    """Return the Weibull distribution with k = 2 and this mean speed in m/s."""
    return Weibull(mean / math.gamma(1.5), 2.0) if mean > 0 else NO_FIT


def most_likely(speeds: np.ndarray) -> Weibull:
    """Fit by maximum likelihood to the speeds above zero: a Weibull distribution has no calms."""
    speeds = speeds[speeds > 0]
    if len(speeds) < 2:
        return NO_FIT
    logs = np.log(speeds / speeds.max())

    def score(k: float) -> float:
        return float(np.average(logs, weights=np.exp(k * logs)) - 1 / k - logs.mean())

    k = _root(score)
    return Weibull(float(speeds.max() * np.exp(k * logs).mean() ** (1 / k)), k)


def wind_atlas(speeds: np.ndarray) -> Weibull:
    """Fit as the European Wind Atlas does, keeping the mean cube and the time above the mean."""
    values, counts = np.unique(speeds, return_counts=True)
    if len(values) < 2:
        return NO_FIT
    mean, mean_cube = speeds.mean(), (speeds**3).mean()
    # Each value stands for a class round it, or whole knots would make the share jump.
    above = 1 - np.interp(mean, values, (np.cumsum(counts) - counts / 2) / len(speeds))

    def scale(k: float) -> float:
        return float((mean_cube / math.gamma(1 + 3 / k)) ** (1 / 3))

    k = _root(lambda k: math.exp(-((mean / scale(k)) ** k)) - above)
    return Weibull(scale(k), k) if math.isfinite(k) else NO_FIT


def _root(function: Callable[[float], float]) -> float:
    if function(LEAST_K) * function(MOST_K) > 0:
        return math.nan
    return float(brentq(function, LEAST_K, MOST_K))
