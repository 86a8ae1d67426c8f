"""A wind climate as a year of made-up steps, which the model can solve like a record.

Every step stands for the same share of the time. Each sector's distribution is cut into slices,
and a slice's step has its mean cube, so the power is kept however few the steps are.
"""

from __future__ import annotations

from typing import Callable

import numpy as np
from scipy.optimize import brentq

from ..core.wind import wind_vector
from ..flow.atmosphere.daily_cycle import USUAL_STRENGTH, night_over_day
from ..flow.atmosphere.obukhov import from_energy_balance, heating_and_cooling
from ..flow.atmosphere.stratification import Land
from ..flow.atmosphere.sun import sine_of_elevation
from ..flow.profiles.drag_law import wide_surface_wind
from ..reading.climates.generalised import GeneralisedClimate
from ..reading.climates.observed import ObservedClimate
from ..reading.records.readings import HOUR_S

STEP_S = 2 * HOUR_S
# Every second hour of 2001, in seconds since 1970.
TIMES = 978_307_200 + STEP_S * np.arange(365 * 12)
_POINTS_A_SLICE = 32
# Multiples of this, less their whole parts, spread evenly however many there are.
_GOLDEN = (5**0.5 - 1) / 2
_STRENGTHS = (-1.0, 3.0)

# Takes a sector's index and shares of its time, and returns the (..., shares) speeds.
Quantiles = Callable[[int, np.ndarray], np.ndarray]


def generalised_steps(climate: GeneralisedClimate, roughness: float, latitude: float) -> np.ndarray:
    """Return (steps, heights) u + iv over flat ground of this roughness length."""
    frequencies, scales, shapes = climate.over(roughness)
    # Beyond the file's classes, the drag law leads on from the nearest.
    nearest = np.clip(roughness, *climate.roughnesses[[0, -1]])
    ours, theirs = (
        wide_surface_wind(np.log(z0), climate.heights, latitude) for z0 in (roughness, nearest)
    )
    scales = scales * (ours / theirs)[:, None]

    def quantiles(sector: int, shares: np.ndarray) -> np.ndarray:
        return scales[:, sector, None] * (-np.log1p(-shares)) ** (1 / shapes[:, sector, None])

    return _steps(360 * np.arange(len(frequencies)) / len(frequencies), frequencies, quantiles).T


def observed_steps(climate: ObservedClimate, land: Land, water: float) -> np.ndarray:
    """Return (steps,) u + iv at the sensor, in an order that gives them a daily cycle.

    The cycle is the one that the file states, or else the usual one over this land, of which the
    share `water` is sea. The model reads the air's stability from it, as from a record.
    """
    winds = _steps(climate.directions, climate.frequencies, climate.quantiles)
    by_speed, neutral = winds[np.argsort(abs(winds), kind="stable")], np.maximum(abs(winds), 0.1)
    sun, unknown = (
        sine_of_elevation(TIMES, land.latitude, land.longitude),
        np.full(len(TIMES), np.nan),
    )
    heights = land.above_canopy(np.full(len(TIMES), climate.height))
    inverse = from_energy_balance(
        neutral, heights, land.roughness, *heating_and_cooling(sun, unknown, unknown)
    )
    logs = (1 - water) * land.log_factors(climate.height, inverse)

    def ordered(strength: float) -> np.ndarray:
        return by_speed[np.argsort(np.argsort(np.log(neutral) + strength * logs, kind="stable"))]

    def misfit(strength: float) -> float:
        return night_over_day(TIMES, land.longitude, abs(ordered(strength))) - (
            climate.night_over_day or 1
        )

    if climate.night_over_day is None:
        return ordered(USUAL_STRENGTH)
    ends = np.array([misfit(each) for each in _STRENGTHS])
    if not ends.prod() < 0:
        return ordered(_STRENGTHS[int(abs(ends).argmin())])
    return ordered(brentq(misfit, *_STRENGTHS, xtol=1e-3))


def _steps(directions: np.ndarray, frequencies: np.ndarray, quantiles: Quantiles) -> np.ndarray:
    """Return (..., steps) u + iv, mixed so that every hour of the day has all kinds of wind."""
    counts = np.diff(np.rint(len(TIMES) * np.cumsum(frequencies)), prepend=0).astype(int)
    parts = []
    for sector in np.flatnonzero(counts):
        count = counts[sector]
        speeds = quantiles(
            sector, (np.arange(count * _POINTS_A_SLICE) + 0.5) / (count * _POINTS_A_SLICE)
        )
        speeds = np.cbrt((speeds.reshape(*speeds.shape[:-1], count, -1) ** 3).mean(axis=-1))
        across = (np.arange(count) * _GOLDEN + 0.5) % 1 - 0.5
        parts.append(wind_vector(speeds, directions[sector] + across * 360 / len(frequencies)))
    winds = np.concatenate(parts, axis=-1)
    by_speed = np.argsort(abs(winds).reshape(-1, len(TIMES))[0], kind="stable")
    return winds[..., by_speed[np.argsort(np.argsort(np.arange(len(TIMES)) * _GOLDEN % 1))]]
