"""One sensor's readings over time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..stations.station import Station

HOUR_S = 3600
NO_STABILITY = -1
_LEAST_BEATS = 6


@dataclass(frozen=True, eq=False)
class Readings:
    """In order of time. `station` says where the sensor stands; its own wind means nothing."""

    station: Station
    times: np.ndarray  # seconds since 1970, UTC
    speeds: np.ndarray
    directions: np.ndarray  # NaN where the wind was variable, calm, or the vane failed
    stabilities: np.ndarray

    def only(self, kept: np.ndarray) -> Readings:
        columns = ("times", "speeds", "directions", "stabilities")
        return replace(self, **{name: getattr(self, name)[kept] for name in columns})

    @property
    def interval(self) -> int:
        return usual_interval(self.times)


def usual_interval(times: np.ndarray) -> int:
    """The median of the seconds between times; where a logger was reset, its slowest month's."""
    if len(times) < 2:
        return HOUR_S
    gaps, months = np.diff(times), times[1:].astype("datetime64[s]").astype("datetime64[M]")
    by_month = np.split(gaps, np.flatnonzero(np.diff(months)) + 1)
    steady = [part for part in by_month if is_steady(part) and _median(part) <= HOUR_S]
    return max(map(_median, [gaps, *steady]))


def is_steady(gaps: np.ndarray) -> bool:
    """Whether these times between readings are a logger's beat, and not chance."""
    return len(gaps) >= _LEAST_BEATS and (abs(gaps / _median(gaps) - 1) < 0.1).mean() > 0.75


def _median(gaps: np.ndarray) -> int:
    return int(np.sort(gaps)[(len(gaps) - 1) // 2])


def labels_of(stations: Sequence[Station]) -> list[str]:
    """Names that tell the sensors apart: with the height on a mast, and numbered after a move."""
    repeats = Counter(station.name for station in stations)
    labels = [f"{s.name} at {s.height:.4g} m" if repeats[s.name] > 1 else s.name for s in stations]
    seen: Counter[str] = Counter()
    for index, label in enumerate(labels):
        seen[label] += 1
        if seen[label] > 1:
            labels[index] = f"{label}, place {seen[label]}"
    return labels


def time_text(seconds: int) -> str:
    return str(np.datetime64(int(seconds), "s"))[:16].replace("T", " ")
