"""How much of the textbook's stratification a site really has, told by its own daily cycle.

The wind aloft is as strong by night as by day. So the right strength, from 0 to 1, is the one at
which a station's wind has no daily cycle left once the stratification is divided out.
"""

from __future__ import annotations

import numpy as np

from .sun import DAY_S, solar_hour

USUAL_STRENGTH = 0.7
# How much the strength differs between sites, and between the seasons of one site.
_SITE_SPREAD, _SEASON_SPREAD, _SEASON_DAYS = 0.4, 0.25, 30.0
# The weather's scatter in one day's ln(night / day).
_ONE_DAY_NOISE = 0.5
# Breezes and jets blur the cycle by this much at 10 m, and by more higher up.
_CYCLE_DOUBT = 0.04
_YEAR_DAYS = 365.25


def night_over_day(times: np.ndarray, longitude: float, speeds: np.ndarray) -> float:
    """Return the mean speed by night over that by day, or NaN if either is unknown."""
    night, day = (speeds[part] for part in _night_and_day(times, longitude, speeds))
    return float(night.mean() / day.mean()) if len(night) and day.any() else np.nan


def _night_and_day(
    times: np.ndarray, longitude: float, speeds: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    hour, known = solar_hour(times, longitude), np.isfinite(speeds)
    return known & ((hour >= 22) | (hour < 4)), known & (hour >= 10) & (hour < 16)


def strength_of_stratification(
    times: np.ndarray, longitude: float, speeds: np.ndarray, log_factors: np.ndarray, height: float
) -> np.ndarray:
    """Return each step's strength, from (steps,) speeds and their factors at full strength.

    Where the record cannot tell, the usual strength stays: with few days, daily means, a polar
    night, or a sensor at sea or near the height at which the cycle reverses.
    """
    local_days = times / DAY_S + longitude / 360
    dates, day = np.unique(np.floor(local_days), return_inverse=True)
    parts = _night_and_day(times, longitude, speeds)
    counts = [np.bincount(day[part], minlength=len(dates)) for part in parts]
    # Only days with both parts count, or gaps would pass for a cycle.
    whole = (counts[0] > 0) & (counts[1] > 0)
    if not whole.any():
        return np.full(len(times), USUAL_STRENGTH)
    daily_means = np.array(
        [
            np.bincount(day[part], values[part], len(dates))[whole] / count[whole]
            for values in (speeds, speeds * np.exp(-log_factors))
            for part, count in zip(parts, counts)
        ]
    )
    doubt = _CYCLE_DOUBT**2 * max(height / 10, 1)

    def estimate(weights: np.ndarray, prior: np.ndarray | float, spread: float) -> np.ndarray:
        night, noon, neutral_night, neutral_noon = (
            np.einsum("kd,ds->ks", daily_means, weights) + 1e-9
        )
        measured = np.log(night / noon)
        textbook = measured - np.log(neutral_night / neutral_noon)
        variance = doubt + _ONE_DAY_NOISE**2 / (weights.sum(axis=0) + 1e-9)
        gain = spread**2 * textbook / (spread**2 * textbook**2 + variance)
        return np.clip(prior + gain * (measured - prior * textbook), 0, 1)

    of_site = estimate(np.ones((whole.sum(), 1)), USUAL_STRENGTH, _SITE_SPREAD)
    seasons = np.arange(24) * _YEAR_DAYS / 24
    apart = (dates[whole, None] - seasons + _YEAR_DAYS / 2) % _YEAR_DAYS - _YEAR_DAYS / 2
    of_seasons = estimate(np.exp(-((apart / _SEASON_DAYS) ** 2) / 2), of_site, _SEASON_SPREAD)
    return np.interp(local_days, seasons, of_seasons, period=_YEAR_DAYS)
