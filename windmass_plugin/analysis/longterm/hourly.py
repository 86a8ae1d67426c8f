"""Series on whole hours, which is how a sensor and its reference are compared."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...reading.records.readings import HOUR_S, usual_interval

DAY_HOURS = 24


@dataclass(frozen=True, eq=False)
class Hourly:
    """Values for every hour from `first`, which counts hours since 1970. NaN is a gap."""

    first: int
    values: np.ndarray

    @classmethod
    def of(cls, times: np.ndarray, values: np.ndarray) -> Hourly:
        """Interpolate readings to the whole hours, without bridging their gaps."""
        known = np.isfinite(values)
        times, values = times[known], values[known]
        if not len(times):
            return cls(0, values)
        hours = np.arange(round(times[0] / HOUR_S), round(times[-1] / HOUR_S) + 1)
        wanted = hours * HOUR_S
        after = np.minimum(np.searchsorted(times, wanted), len(times) - 1)
        before = np.maximum(after - 1, 0)
        is_bridged = times[after] - times[before] <= 1.5 * max(usual_interval(times), HOUR_S)
        nearest = np.where(wanted - times[before] < times[after] - wanted, before, after)
        lone = np.where(abs(times[nearest] - wanted) < HOUR_S / 2, values[nearest], np.nan)
        between = np.interp(wanted, times, values)
        if np.iscomplexobj(values):
            # A wind that turns between two readings does not drop meanwhile.
            between = np.interp(wanted, times, abs(values)) * np.exp(1j * np.angle(between))
        return cls(int(hours[0]), np.where(is_bridged, between, lone))

    @property
    def hours(self) -> np.ndarray:
        return self.first + np.arange(len(self.values))

    @property
    def count(self) -> int:
        """The number of hours that have a value."""
        return int(np.isfinite(self.values).sum())

    def at(self, hours: np.ndarray) -> np.ndarray:
        """Return the values of these hours; NaN outside the series."""
        rows = hours - self.first
        inside = (rows >= 0) & (rows < len(self.values))
        values = np.full(hours.shape, np.nan, self.values.dtype)
        values[inside] = self.values[rows[inside]]
        return values


def months_of_hours(hours: np.ndarray) -> np.ndarray:
    """Return the months since 1970 in which hours since 1970 lie."""
    return hours.astype("datetime64[h]").astype("datetime64[M]").astype(np.int64)


def means_by(groups: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the groups that have finite values, and each one's mean and count."""
    known = np.isfinite(values)
    names, which, counts = np.unique(groups[known], return_inverse=True, return_counts=True)
    return names, np.bincount(which, values[known], len(names)) / counts, counts


def correlation(first: np.ndarray, second: np.ndarray) -> float:
    """Return Pearson's r where both are finite; 0 if either does not vary."""
    both = np.isfinite(first + second)
    if both.sum() < 3:
        return 0.0
    first, second = first[both] - first[both].mean(), second[both] - second[both].mean()
    return float((first * second).sum() / (np.sqrt((first**2).sum() * (second**2).sum()) + 1e-9))
