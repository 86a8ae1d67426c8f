"""Standing in for a long month with a few hundred of its steps, each counted several times.

Windy steps hold most of the power, and so are likelier to be taken. The counts are then changed
as little as possible, so that the sample has the month's sums of some telling quantities. That is
the regression estimator of survey sampling (Deville and Särndal 1992). The sample is checked at
places that had no say in it, and enlarged until it passes.
"""

from __future__ import annotations

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...core.blas import product
from ...core.progress import Progress
from ...core.wind import nearest_direction

# A smaller sample would need a closer fit of each step, which costs more than it saves.
_FIRST_SAMPLE = 300
# Every third place is kept for the check, where the mean cube's RMS error may be this share.
_CHECKED_EVERY, _MOST_ERROR = 3, 2.5e-3
# Light winds are taken as often as those with this share of the mean square speed.
_LEAST_SIZE = 0.35
# The sums are met to about this share.
_SLACK = 2e-3
_LEAST_COUNT, _ROUNDS = 0.2, 5
# Turbines reach their full power near this speed, so the energy follows the cube up to it.
_RATED_MS = 11.0
# The rose is kept up to this many waves round the compass.
_HARMONICS = 6


def condensed(
    speeds: np.ndarray, measured: np.ndarray, winds: np.ndarray, progress: Progress
) -> np.ndarray:
    """Return how many steps each stands for, which is 0 for most.

    `speeds` are (steps, places) in m/s all over the map, and `measured` the (steps, sensors)
    speeds, which the map follows close to the sensors. `winds` are the (steps,) mean u + iv.
    """
    steps, is_checked = len(speeds), np.arange(speeds.shape[1]) % _CHECKED_EVERY == 0
    cubes = speeds[:, is_checked].astype(float) ** 3
    controls = _controls(np.hstack([speeds[:, ~is_checked], measured.astype(speeds.dtype)]), winds)
    sizes = np.einsum("sp,sp->s", speeds, speeds).astype(float) + 1e-12
    sums, count = controls.sum(axis=0, dtype=float), _FIRST_SAMPLE
    while count < 0.8 * steps:
        progress.check()
        chances = _chances(sizes / sizes.mean() + _LEAST_SIZE, count)
        taken = _evenly(chances, sizes, nearest_direction(winds))
        counts = np.zeros(steps)
        counts[taken] = _calibrated(1 / chances[taken], controls[taken].astype(float), sums)
        counts *= steps / counts.sum()
        errors = np.einsum("s,sp->p", counts - 1, cubes) / (cubes.sum(axis=0) + 1e-30)
        if np.mean(errors**2) <= _MOST_ERROR**2:
            return counts
        count = int(1.5 * count)
    return np.ones(steps)


def _chances(sizes: np.ndarray, count: int) -> np.ndarray:
    """Return chances in proportion to the sizes, but at most 1, that sum to `count`."""
    chances: np.ndarray = np.zeros(len(sizes))
    while (free := chances < 1).any():
        chances[free] = sizes[free] * (count - (~free).sum()) / sizes[free].sum()
        if chances[free].max() <= 1 + 1e-9:
            break
        chances = np.minimum(chances, 1)
    return np.minimum(chances, 1)


def _evenly(chances: np.ndarray, sizes: np.ndarray, sectors: np.ndarray) -> np.ndarray:
    """Take steps at even intervals of their chances, by sector and, to and fro, by speed."""
    order = np.lexsort((np.where(sectors % 2, sizes, -sizes), sectors))
    passed = np.floor(np.cumsum(chances[order]) + 0.5)
    return order[(np.diff(passed, prepend=0) > 0) | (chances[order] >= 1)]


def _controls(speeds: np.ndarray, winds: np.ndarray) -> np.ndarray:
    """Return the (steps, n) quantities whose sums the sample must have, each scaled to about 1."""
    rated, mean = np.minimum(speeds[:, ::4], _RATED_MS), speeds.mean(axis=1, keepdims=True)
    headings = np.exp(1j * np.angle(winds[:, None]) * np.arange(1, _HARMONICS + 1))
    roses = [
        part.astype(speeds.dtype) * mean**power
        for part in (headings.real, headings.imag)
        for power in (0, 1, 3)
    ]
    controls = np.hstack([mean**0, speeds, speeds * speeds * speeds, rated * rated * rated, *roses])
    controls /= abs(controls).sum(axis=0, dtype=float).astype(speeds.dtype) + 1e-20
    # The number of steps is the sum that matters most.
    controls[:, 0] *= 30
    return controls


def _calibrated(counts: np.ndarray, controls: np.ndarray, sums: np.ndarray) -> np.ndarray:
    """Return counts near these, with which the (steps, n) controls have the `sums`."""
    # A step that was sure to be taken stands for itself alone.
    freedom = counts * (counts - 1)
    for _ in range(_ROUNDS):
        missing, roots = sums - np.einsum("s,sn->n", counts, controls), np.sqrt(freedom)
        counts = counts + roots * _least_change(controls * roots[:, None], missing)
        if counts.min() >= _LEAST_COUNT:
            break
        freedom, counts = freedom * (counts >= _LEAST_COUNT), np.maximum(counts, _LEAST_COUNT)
    return counts


def _least_change(effects: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Return the smallest (steps,) amounts whose (steps, n) effects give what is missing."""

    def solved(matrix: np.ndarray, right: np.ndarray) -> np.ndarray:
        return cho_solve(cho_factor(matrix + _SLACK**2 * np.eye(len(right))), right)

    # The two forms give the same, and the smaller matrix is quicker.
    if len(effects) < len(missing):
        return solved(product(effects, effects.T), np.einsum("sn,n->s", effects, missing))
    return np.einsum("sn,n->s", effects, solved(product(effects.T, effects), missing))
