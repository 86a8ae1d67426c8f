"""Finding a step or a trend in a reference, as from a moved mast or growing trees."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .hourly import Hourly, means_by, months_of_hours

_LEAST_MONTHS, _LEAST_EACH_SIDE, _LEAST_HOURS = 24, 6, 240
# In standard errors. A step is sought at every month, so chance finds larger ones.
_SURE_STEP, _SURE_TREND = 3.7, 3.2
# The climate itself moves by a few per cent between decades.
_LEAST_CHANGE = 0.05


class Drift(NamedTuple):
    """A change of the mean speed that the weather hardly explains."""

    change: float  # as a share: across the step, or from the first month to the last
    month: np.datetime64 | None  # the first after a step; None for a trend


def find_drift(winds: Hourly) -> Drift | None:
    """Return the step or trend that best explains the monthly means, if it is beyond chance."""
    months, means, counts = means_by(months_of_hours(winds.hours), abs(winds.values))
    full = (counts >= _LEAST_HOURS) & (means > 0)
    months, logs = months[full], np.log(means[full])
    if len(months) < _LEAST_MONTHS:
        return None
    starts = months[_LEAST_EACH_SIDE : 1 - _LEAST_EACH_SIDE]
    trend = (months - months[0]) / (months[-1] - months[0])
    shapes = np.column_stack([trend, months[:, None] >= starts])
    shapes, logs = _without_seasons(months, shapes), _without_seasons(months, logs)
    squares = (shapes**2).sum(axis=0)
    sizes = (shapes * logs[:, None]).sum(axis=0) / squares
    best = int((sizes**2 * squares).argmax())
    left = logs - sizes[best] * shapes[:, best]
    variance = (left**2).sum() / (len(months) - 6) + 1e-12
    # Windy months come in runs, which leaves fewer independent ones.
    memory = np.clip((left[1:] * left[:-1]).mean() / variance, 0, 0.8)
    error = np.sqrt(variance / squares[best] * (1 + memory) / (1 - memory))
    if abs(sizes[best]) < max(_LEAST_CHANGE, error * (_SURE_STEP if best else _SURE_TREND)):
        return None
    month = np.datetime64(int(starts[best - 1]), "M") if best else None
    return Drift(float(np.expm1(sizes[best])), month)


def _without_seasons(months: np.ndarray, values: np.ndarray) -> np.ndarray:
    angles = 2 * np.pi * months[:, None] / 12 * [1, 2]
    seasons = np.column_stack([np.ones(len(months)), np.cos(angles), np.sin(angles)])
    return values - seasons @ np.linalg.lstsq(seasons, values, rcond=None)[0]
