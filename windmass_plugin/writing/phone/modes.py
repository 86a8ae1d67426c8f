"""A few patterns whose sums give the interpolated wind, whatever the page's user changes.

A pattern has channels, each a u + iv for every column: the reference wind, the wind aloft, and a
mast's departures at its heights. Patterns are complex, so that one serves for all directions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.linalg import qr, solve_triangular

from ...core.blas import product
from ...core.log_heights import along_knots
from ...core.progress import Progress
from ...flow.guess.first_guess import ColumnWinds, FirstGuess

_TRIALS, _TRIALS_PER_MAST = 300, 15
# What the patterns miss still reaches the map, but is adjusted only roughly.
_TOLERANCE = 0.002


def most_modes(masts: int) -> int:
    """The most patterns that a page stores for so many masts."""
    return min(20 * masts, 70)


def channels(
    whole: FirstGuess, flat_ground_winds: np.ndarray, columns: np.ndarray, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """The interpolated wind as (channels, columns) u + iv, and its `ColumnWinds.highest`.

    `flat_ground_winds` has a u + iv for each sensor, which is NaN where that is switched off.
    """
    on, knots = np.isfinite(flat_ground_winds), whole.network.knots
    first_guess = whole.of_sensors(on)
    table, aloft, highest, _ = first_guess.interpolate(flat_ground_winds[on], columns, progress)
    departures = along_knots(
        first_guess.network.knots, table[:, 1:], np.tile(knots, (len(columns), 1))
    )
    return np.vstack([table[:, 0], aloft, *(departures.T if len(knots) > 1 else [])]), highest


def as_column_winds(values: np.ndarray, highest: np.ndarray, fades: bool) -> ColumnWinds:
    """(channels, columns) winds in the form that the first guess extends upward."""
    departures = values[2:] if len(values) > 2 else 0 * values[:1]
    return ColumnWinds(
        np.vstack([values[0], departures]).T,
        values[1],
        highest,
        values[1].mean() if fades else None,
    )


def edited(first_guess: FirstGuess, rng: np.random.Generator) -> np.ndarray:
    """The sensors' u + iv after random edits: typed, switched off (NaN), or new from a feed."""
    network, shapes = first_guess.network, first_guess.sensor_shapes

    def any_wind(count: int) -> np.ndarray:
        return rng.uniform(0.3, 2, count) * np.exp(2j * np.pi * rng.random(count))

    winds, masts = network.winds / shapes, network.mast_labels
    usual = max(float(abs(winds).mean()), 1)
    if rng.random() < 0.5 or not winds.any():
        scatter = any_wind(len(network.masts))[masts] * rng.uniform(0.1, 0.6)
        winds = usual * (any_wind(1) + scatter + 0.05 * any_wind(len(winds)))
    for sensor in rng.integers(len(winds), size=rng.integers(1, 4)):
        own = masts == masts[sensor]
        if np.isfinite(winds[~own]).any() and rng.random() < 0.5:
            winds[own] = np.nan
        elif np.isfinite(winds[sensor]):
            winds[sensor] = usual * any_wind(1)[0] * rng.uniform(1, 1.5)
    return winds * shapes


class Modes(NamedTuple):
    """The patterns that span the interpolated winds of many random edits."""

    patterns: np.ndarray  # (modes, channels, columns); orthonormal in the mean over `sample`
    sample: np.ndarray  # indices of the grid's columns
    usual_weights: np.ndarray  # each pattern's RMS weight in a wind of 1

    @classmethod
    def of(cls, first_guess: FirstGuess, sample: np.ndarray, progress: Progress) -> Modes:
        """Find the patterns by a pivoted QR of random edits, compared at the `sample` columns."""
        rng = np.random.default_rng(0)
        size = first_guess.grid.lattice.size
        masts = len(first_guess.network.masts)
        trials = [edited(first_guess, rng) for _ in range(_TRIALS + _TRIALS_PER_MAST * masts)]
        rows = np.array(
            [channels(first_guess, each, sample, progress)[0].ravel() for each in trials]
        )
        lengths = np.maximum(np.linalg.norm(rows, axis=1), 1e-12)
        upper, order = qr((rows / lengths[:, None]).T, mode="r", pivoting=True)
        squares = (abs(upper) ** 2).mean(axis=1)
        missed = np.sqrt(np.cumsum(squares[::-1])[::-1])
        count = int(np.clip((missed > _TOLERANCE).sum(), 1, most_modes(masts)))
        picked = np.array(
            [
                channels(first_guess, trials[k], np.arange(size), progress)[0] / lengths[k]
                for k in order[:count]
            ]
        )
        mixing = solve_triangular(upper[:count, :count], np.eye(count)).T * np.sqrt(rows.shape[1])
        patterns = product(mixing, picked.reshape(count, -1)).reshape(picked.shape)
        return cls(patterns, sample, np.sqrt(squares[:count]))

    def weights(self, values: np.ndarray) -> np.ndarray:
        """Each pattern's complex weight in (channels, columns) winds."""
        own = self.patterns[:, :, self.sample]
        return np.einsum("mcs,cs->m", own.conj(), values[:, self.sample]) / own[0].size
