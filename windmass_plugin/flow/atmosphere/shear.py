"""A mast's own shear, as a correction to the model's profile.

Each layer's correction is a smooth mean by direction and time of day, so that one noisy step is
never carried upward.
"""

from __future__ import annotations

import numpy as np

from ...core.log_heights import log_place
from ...core.wind import DIRECTIONS
from ..profiles.hourly import GREATEST_CHANGE

_HOURS, _HOUR_WIDTH, _DIRECTION_WIDTH_DEG = 24, 1.5, 20.0
# A direction and hour counts as much as the pooled value once it holds this many hours.
_PRIOR_HOURS = 12.0
# Sensors closer than the first ratio of heights are one level. The top pair needs the second.
_SAME_LEVEL_RATIO, _LEAST_TOP_RATIO = 1.1, 1.4
# Two anemometers disagree by about the first, and the model's exponent errs by about the second.
_SENSOR_DOUBT, _EXPONENT_SPREAD = 0.014, 0.1
# Above the top, the exponent stays within these bounds.
_EXPONENT_BOUNDS = (0.0, 0.55)


def levels_of(heights: np.ndarray, speeds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return a mast's ascending levels and their (levels, steps) speeds, without dead sensors.

    `speeds` are (steps, sensors). Both calms and gaps come back as NaN.
    """
    groups: list[list[int]] = []
    for sensor in np.argsort(-heights):
        if (speeds[:, sensor] > 0).any():
            if not groups or heights[groups[-1][0]] >= _SAME_LEVEL_RATIO * heights[sensor]:
                groups.append([])
            groups[-1].append(sensor)
    merged = np.empty((len(groups), len(speeds)))
    for row, group in zip(merged, groups[::-1]):
        counts = (speeds[:, group] > 0).sum(axis=1)
        row[:] = np.nansum(speeds[:, group], axis=1) / np.where(counts > 0, counts, np.nan)
    return np.array([np.exp(np.log(heights[group]).mean()) for group in groups[::-1]]), merged


def shear_correction(
    levels: np.ndarray,
    speeds: np.ndarray,
    sectors: np.ndarray,
    hours: np.ndarray,
    step_hours: float,
    model_exponent: np.ndarray,
    heights: np.ndarray,
) -> np.ndarray:
    """Return the logarithm of the correction at `heights`, as (heights, steps). It is 0 at the top.

    `speeds` are (levels, steps), with the model's own profile divided out. `sectors` are among the
    `DIRECTIONS`, `hours` are solar, and `model_exponent` is the model's shear above the top.
    """
    cells = sectors * _HOURS + hours.astype(int) % _HOURS
    logs = np.zeros(speeds.shape)
    for level in reversed(range(len(levels) - 1)):
        # Each level hangs from the nearest one above with which it shares enough steps.
        shared = np.isfinite(speeds[level] * speeds[level + 1 :]).sum(axis=1)
        above = level + 1 + int(np.argmax(shared >= shared.max() / 4))
        logs[level] = logs[above] - _log_ratio(speeds[level], speeds[above], cells, step_hours)
    base = max(int(np.searchsorted(levels, levels[-1] / _LEAST_TOP_RATIO, "right")) - 1, 0)
    span = np.log(levels[-1] / levels[base])
    # Over a short span the slope is mostly calibration error, and over few hours mostly weather.
    measured = np.isfinite(speeds[-1] * speeds[base]).sum() * step_hours
    trust = (
        span**2
        / (span**2 + (_SENSOR_DOUBT / _EXPONENT_SPREAD) ** 2)
        * (measured + 1)
        / (measured + 2)
    )
    # The bounds only hold the correction back. They never push against the model itself.
    least, most = (bound - model_exponent for bound in _EXPONENT_BOUNDS)
    exponent = np.clip(
        -trust * logs[base] / span,
        np.clip(least, -GREATEST_CHANGE, 0),
        np.clip(most, 0, GREATEST_CHANGE),
    )
    below, share = log_place(levels, heights)
    within = logs[below] * (1 - share[:, None]) + logs[below + 1] * share[:, None]
    # Shelter and local roughness are forgotten with height, so the extra shear fades as top / z.
    return within + np.maximum(1 - levels[-1] / heights, 0)[:, None] * exponent


def _log_ratio(
    lower: np.ndarray, upper: np.ndarray, cells: np.ndarray, step_hours: float
) -> np.ndarray:
    """Return ln(upper / lower) for each step's direction and hour.

    It is a ratio of mean cubes: power is the touchier figure, and the mean speed follows closely.
    """
    both = np.isfinite(lower * upper)
    if not both.any():
        return np.zeros(len(lower))
    low, high = (
        np.bincount(cells[both], speeds[both] ** 3, DIRECTIONS * _HOURS).reshape(-1, _HOURS)
        for speeds in (lower, upper)
    )
    # Evidence is counted in hours of ordinary wind, so that light winds say little.
    prior = _PRIOR_HOURS / step_hours * (low.sum() + high.sum()) / 2 / both.sum()

    def shrunk(below: np.ndarray, above: np.ndarray, towards: np.ndarray) -> np.ndarray:
        weight, measured = (below + above) / 2, np.log((above + 1e-12) / (below + 1e-12)) / 3
        return towards + weight / (weight + prior) * (measured - towards)

    pooled = np.log(high.sum() / low.sum()) / 3
    by_hour, by_direction = (
        _kernel(_HOURS, _HOUR_WIDTH / 24),
        _kernel(DIRECTIONS, _DIRECTION_WIDTH_DEG / 360),
    )
    hourly = shrunk(low.sum(axis=0) @ by_hour, high.sum(axis=0) @ by_hour, pooled)
    below, above = by_direction @ low, by_direction @ high
    sectoral = shrunk(below.sum(axis=1), above.sum(axis=1), pooled)
    return shrunk(below @ by_hour, above @ by_hour, hourly + sectoral[:, None] - pooled).ravel()[
        cells
    ]


def _kernel(count: int, width: float) -> np.ndarray:
    """Return Gaussian weights between `count` places on a circle. `width` is a share of it."""
    places = np.arange(count) / count
    return np.exp(-((((places[:, None] - places + 0.5) % 1 - 0.5) / width) ** 2) / 2)
