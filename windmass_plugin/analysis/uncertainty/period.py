"""How far the mean of a record's period may lie from the long-term mean."""

from __future__ import annotations

import math

import numpy as np

from ...flow.atmosphere.sun import DAY_S

_YEAR_DAYS = 365.25
# The standard deviations of one year's mean speed, of one day's, and of the climate's own drift.
_YEAR_TO_YEAR, _DAY_TO_DAY, _DRIFT = 0.045, 0.45, 0.01
# The RMS of the seasons' swing about the annual mean. When it peaks is taken to be unknown.
_SEASONS = 0.13
# So much error is left in a mean that is carried over a long period from half a year's overlap.
HALF_YEAR_OVERLAP, _MOST_FROM_OVERLAP = 0.02, 0.3


def period_error(times: np.ndarray, weights: np.ndarray) -> float:
    """Return one standard deviation, as a share of the mean. `weights` are the steps' own."""
    days = len(np.unique(times // DAY_S))
    lopsided = abs(np.average(np.exp(2j * np.pi * times / (DAY_S * _YEAR_DAYS)), weights=weights))
    return math.hypot(years_error(days / _YEAR_DAYS), _SEASONS * lopsided)


def years_error(years: float) -> float:
    """Return the `period_error` of a record that has all seasons alike."""
    return math.hypot(min(_YEAR_TO_YEAR / math.sqrt(years), _DAY_TO_DAY), _DRIFT)


def overlap_errors(hours: np.ndarray) -> np.ndarray:
    """Return the errors of stations' long-term means that rest on so many measured hours."""
    half_years = np.maximum(hours, 1) / (12 * _YEAR_DAYS)
    return np.minimum(HALF_YEAR_OVERLAP / np.sqrt(half_years), _MOST_FROM_OVERLAP)
