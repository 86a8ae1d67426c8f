"""How the wind at a sensor follows a reference wind, by sector and time of day."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from ...core.wind import CALM_MS
from ...reading.records.readings import HOUR_S

_SECTORS, _HOURS = 36, 24
_SHAPE = (_SECTORS, _HOURS)
# The widths, in degrees and hours, over which each pass pools the pairs; None pools them all.
# The sectors and the day are fitted twice, since each disturbs the other.
_PASSES = (*[(15.0, None), (None, 1.5)] * 2, (40.0, 3.0))
# So many hours of pairs earn half the trust. A spread needs more of them than a mean.
_HOURS_FOR_MEAN, _HOURS_FOR_SPREAD, _HOURS_FOR_SKEW = 48.0, 150.0, 300.0
_LEAST_SUM_MS, _LEAST_MEAN_MS = 1.0, 0.1
_MOST_STRETCH = 3.0
_EXPONENTS = (0.7, 1.4)
_QUANTILES = 4000


@dataclass(frozen=True, eq=False)
class Relation:
    """A variance-ratio fit: a line and a turn for each of the reference's directions and hours.

    Times are seconds since 1970 in UTC. Winds are (steps,) u + iv, and NaN for no report.
    """

    longitude: float
    slopes: np.ndarray  # (sectors, solar hours)
    offsets: np.ndarray  # m/s
    turns: np.ndarray  # complex, of length 1
    curve: _Curve

    @classmethod
    def fit(
        cls, times: np.ndarray, reference: np.ndarray, measured: np.ndarray, longitude: float
    ) -> Relation:
        """Fit the steps that have both winds. Few of them give little but a gain and a turn."""
        paired = np.isfinite(reference) & np.isfinite(measured)
        # A reference that is calm throughout says nothing of what follows when it blows.
        paired &= abs(reference[paired]).sum() > _LEAST_MEAN_MS * paired.sum()
        times, measured = np.asarray(times)[paired], measured[paired].astype(complex)
        reference = reference[paired].astype(complex)
        # Six readings within an hour tell little more than one.
        hours_each = len(np.unique(times // HOUR_S)) / max(len(times), 1)
        cells = _Cells.of(times, _headings(times, reference), longitude)
        given, wanted = abs(reference), abs(measured)
        hours, *sums = (
            hours_each * cells.sums(each) for each in (1.0, given, given**2, wanted, wanted**2)
        )
        slopes, offsets = _lines(_gain(given, wanted), hours, *sums)
        turning = measured * reference.conj() / np.maximum(np.sqrt(given * wanted), CALM_MS)
        turns = _turns(hours, cells.sums(turning.real) + 1j * cells.sums(turning.imag))
        on_lines = cells.read(slopes) * given + cells.read(offsets)
        return cls(longitude, slopes, offsets, turns, _Curve.fit(on_lines, wanted, hours.sum()))

    def predict(self, times: np.ndarray, reference: np.ndarray) -> np.ndarray:
        """Return the sensor's u + iv at these times; NaN where the reference is NaN."""
        known = np.isfinite(reference)
        times, given = np.asarray(times)[known], reference[known].astype(complex)
        headings = _headings(times, given)
        cells = _Cells.of(times, headings, self.longitude)
        speeds = self.curve(cells.read(self.slopes) * abs(given) + cells.read(self.offsets))
        winds = np.full(len(known), complex(np.nan, np.nan))
        winds[known] = speeds * headings * _unit(cells.read(self.turns))
        return winds


class _Cells(NamedTuple):
    """The four cells of a (sectors, hours) table round each step, and their bilinear weights."""

    indices: np.ndarray  # (4, steps)
    weights: np.ndarray

    @classmethod
    def of(cls, times: np.ndarray, headings: np.ndarray, longitude: float) -> _Cells:
        sectors, across = _neighbours(np.angle(headings) / (2 * np.pi), _SECTORS)
        hours, along = _neighbours(times / (24 * HOUR_S) + longitude / 360, _HOURS)
        indices, weights = sectors[:, None] * _HOURS + hours, across[:, None] * along
        return cls(indices.reshape(4, len(times)), weights.reshape(4, len(times)))

    def sums(self, values: np.ndarray | float) -> np.ndarray:
        shares = (self.weights * values).ravel()
        return np.bincount(self.indices.ravel(), shares, _SECTORS * _HOURS).reshape(_SHAPE) * 1.0

    def read(self, table: np.ndarray) -> np.ndarray:
        return (table.ravel()[self.indices] * self.weights).sum(axis=0)


def _neighbours(turns: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the two of `count` points on a circle round each share of a turn, and weights."""
    places = turns * count
    first = np.floor(places)
    share, index = places - first, first.astype(np.int64)
    return np.stack([index, index + 1]) % count, np.stack([1 - share, share])


def _unit(vectors: np.ndarray) -> np.ndarray:
    lengths = abs(vectors)
    return np.where(lengths > 1e-12, vectors / np.maximum(lengths, 1e-12), 1)


def _headings(times: np.ndarray, winds: np.ndarray) -> np.ndarray:
    """Return the winds at length 1. A calm borrows the direction of the nearest wind in time."""
    headings, calm = _unit(winds), abs(winds) < CALM_MS
    if calm.any() and not calm.all():
        blowing = np.flatnonzero(~calm)
        blowing = blowing[np.argsort(times[blowing], kind="stable")]
        nearest = np.rint(np.interp(times[calm], times[blowing], np.arange(len(blowing))))
        headings[calm] = headings[blowing[nearest.astype(int)]]
    return headings


def _gain(given: np.ndarray, wanted: np.ndarray) -> float:
    """Return the ratio of the mean speeds. A lone calm must not make it zero or infinite."""
    padding = max(0.0, _LEAST_SUM_MS - min(given.sum(), wanted.sum()))
    return float((wanted.sum() + padding) / (given.sum() + padding))


def _pooled(table: np.ndarray, widths: tuple[float | None, float | None]) -> np.ndarray:
    """Return the sum round each cell, under a bell of height 1."""
    for axis, (width, cell) in enumerate(zip(widths, (360 / _SECTORS, 24 / _HOURS))):
        if width is None:
            table = np.broadcast_to(table.sum(axis=axis, keepdims=True), _SHAPE)
        else:
            sigmas = np.eye(2)[axis] * width / cell
            table = gaussian_filter(table, sigmas, mode="wrap") * np.sqrt(2 * np.pi) * sigmas[axis]
    return table


def _lines(
    gain: float,
    hours: np.ndarray,
    given: np.ndarray,
    given_squares: np.ndarray,
    wanted: np.ndarray,
    wanted_squares: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Return the slopes and offsets that keep the local mean and variance, from cells' sums."""
    slopes, offsets = np.full_like(hours, gain), np.zeros_like(hours)
    for widths in ((None, None), *_PASSES):
        fitted = slopes * given + offsets * hours
        squares = slopes**2 * given_squares + 2 * slopes * offsets * given + offsets**2 * hours
        count = _pooled(hours, widths) + 1e-9
        mean, square, goal, goal_square = (
            _pooled(each, widths) / count for each in (fitted, squares, wanted, wanted_squares)
        )
        scale = _ratio(goal, mean) ** (count / (count + _HOURS_FOR_MEAN))
        spread, goal_spread = (
            np.sqrt(np.maximum(second - first**2, 0)) / np.maximum(first, CALM_MS)
            for first, second in ((mean, square), (goal, goal_square))
        )
        stretch = _ratio(goal_spread, spread) ** _trust(count, _HOURS_FOR_SPREAD)
        slopes, offsets = scale * stretch * slopes, scale * (mean + stretch * (offsets - mean))
    return slopes, offsets


def _ratio(wanted: np.ndarray, fitted: np.ndarray) -> np.ndarray:
    ratio = np.maximum(wanted, CALM_MS) / np.maximum(fitted, CALM_MS)
    return np.clip(ratio, 1 / _MOST_STRETCH, _MOST_STRETCH)


def _trust(hours: np.ndarray | float, half: float) -> np.ndarray | float:
    """Return a weight from 0 to 1. It starts slowly, since a day's winds show no distribution."""
    return hours**2 / (hours**2 + half**2)


def _turns(hours: np.ndarray, turning: np.ndarray) -> np.ndarray:
    """Return each cell's turn, from its sum of the pairs' turns weighted by their speeds."""
    turns = np.full(_SHAPE, _unit(np.asarray(turning.sum())), dtype=complex)
    prior = _HOURS_FOR_MEAN * abs(turning).sum() / max(hours.sum(), 1e-9)
    for widths in _PASSES:
        left = turning / turns
        turns *= _unit(_pooled(left.real, widths) + prior + 1j * _pooled(left.imag, widths))
    return turns


class _Curve(NamedTuple):
    """A last, slight bend of the lines' speeds, which keeps the mean, variance and mean cube."""

    shift: float = 0.0  # m/s
    exponent: float = 1.0
    scale: float = 1.0

    def __call__(self, speeds: np.ndarray) -> np.ndarray:
        return self.scale * np.maximum(speeds + self.shift, 0) ** self.exponent

    @classmethod
    def fit(cls, fitted: np.ndarray, wanted: np.ndarray, hours: float) -> _Curve:
        if min(np.maximum(fitted, 0).sum(), wanted.sum()) <= 2 * _LEAST_SUM_MS:
            return cls()
        mean, sample = wanted.mean(), _group_means(fitted)
        goal = _shape(_group_means(wanted))
        # The bend is the one that the pairs ask for, as far as their number bears it out.
        trust = float(_trust(hours, _HOURS_FOR_SKEW))

        def misfit(bend: np.ndarray) -> np.ndarray:
            return _shape(cls(bend[0] * mean, bend[1])(sample)) - goal

        bend = np.array([0.0, 1.0])
        for _ in range(8):
            now = misfit(bend)
            slopes = np.stack([misfit(bend + step) - now for step in 1e-5 * np.eye(2)], 1) / 1e-5
            bend -= np.linalg.solve(slopes.T @ slopes + 1e-5 * np.eye(2), slopes.T @ now)
            bend = np.clip(bend, (-0.5, _EXPONENTS[0]), (0.5, _EXPONENTS[1]))
        bent = cls(trust * bend[0] * mean, 1 + trust * (bend[1] - 1))
        return bent._replace(scale=mean / max(bent(fitted).mean(), 1e-9))


def _group_means(speeds: np.ndarray) -> np.ndarray:
    """Return a few thousand speeds with the distribution of many."""
    size = -(-len(speeds) // _QUANTILES)
    return np.sort(speeds)[len(speeds) % size :].reshape(-1, size).mean(axis=1)


def _shape(speeds: np.ndarray) -> np.ndarray:
    """Return the logarithms of the mean square and the mean cube, for a mean of 1."""
    relative = (speeds + 1e-9) / (speeds.mean() + 1e-9)
    return np.log([(relative**2).mean(), (relative**3).mean()])
