"""One sensor's readings over time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..stations.station import Station

HOUR_S = 3600
NO_STABILITY = -1
_LEAST_GAPS = 6


@dataclass(frozen=True, eq=False)
class Readings:
    """One sensor's readings in order of time. `station` gives its place, but not its wind."""

    station: Station
    times: np.ndarray  # seconds since 1970, UTC
    speeds: np.ndarray  # m/s
    directions: np.ndarray  # NaN where the wind was variable, calm, or the vane failed
    stabilities: np.ndarray  # Pasquill classes, or NO_STABILITY
    weather: np.ndarray | None = None  # (readings, `WEATHER`), NaN where unknown
    longterm_error: float | None = None  # of a long record's mean speed, as a share of it
    model: str | None = None  # the weather model whose node this is; None for a measurement

    def only(self, kept: np.ndarray) -> Readings:
        """Return the readings that a mask or indices select."""
        columns = ("times", "speeds", "directions", "stabilities")
        weather = None if self.weather is None else self.weather[kept]
        return replace(
            self, weather=weather, **{name: getattr(self, name)[kept] for name in columns}
        )

    @property
    def interval(self) -> int:
        """The usual seconds between two readings."""
        return usual_interval(self.times)


def usual_interval(times: np.ndarray) -> int:
    """Return the median seconds between times, or the slowest month's if a logger was reset."""
    if len(times) < 2:
        return HOUR_S
    gaps, months = np.diff(times), times[1:].astype("datetime64[s]").astype("datetime64[M]")
    by_month = np.split(gaps, np.flatnonzero(np.diff(months)) + 1)
    steady = [part for part in by_month if is_steady(part) and _median(part) <= HOUR_S]
    return max(map(_median, [gaps, *steady]))


def is_steady(gaps: np.ndarray) -> bool:
    """Return whether these gaps between readings are regular enough to be a logging interval."""
    return len(gaps) >= _LEAST_GAPS and (abs(gaps / _median(gaps) - 1) < 0.1).mean() > 0.75


def _median(gaps: np.ndarray) -> int:
    return int(np.sort(gaps)[(len(gaps) - 1) // 2])


def labels_of(stations: Sequence[Station]) -> list[str]:
    """Return a unique name for each sensor: with its height on a mast, numbered after a move."""
    repeats = Counter(station.name for station in stations)
    labels = [f"{s.name} at {s.height:.4g} m" if repeats[s.name] > 1 else s.name for s in stations]
    seen: Counter[str] = Counter()
    for index, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[index] = f"{label}, place {seen[label]}"
    return labels


def time_text(seconds: int) -> str:
    """Format seconds since 1970 in UTC, as in "2013-01-31 12:00"."""
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")
