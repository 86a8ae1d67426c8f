"""Checking imported readings for sense."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from ...core.progress import Progress, listed
from ..stations.doubts import UnitDoubts
from ..stations.sense import check_directions, check_mean_speed
from .readings import Reading

# Calm and variable spells leave a sound vane without a direction for less of the time.
_MOST_WITHOUT_DIRECTION = 0.25


def check_readings(readings: Sequence[Reading], units: UnitDoubts, progress: Progress) -> None:
    """Check each sensor's record, or all stations together if they hold one moment."""
    sensors: dict[tuple[str, float], list[Reading]] = defaultdict(list)
    for reading in readings:
        sensors[reading.name, reading.height].append(reading)
    heights = Counter(name for name, _ in sensors)
    groups: dict[str, Sequence[Reading]] = {
        f"{name} at {height:.4g} m" if heights[name] > 1 else name: own
        for (name, height), own in sensors.items()
    }
    if len(sensors) == len(readings):
        groups = {"the stations": readings}
    vaneless = {}
    for label, own in groups.items():
        progress.check()
        speeds, directions = np.array([(r.speed, r.direction) for r in own], float).T
        times = [reading.time for reading in own if reading.time]
        seconds = (max(times) - min(times)).total_seconds() if times else 0
        check_directions(label, speeds, directions, units, progress)
        check_mean_speed(label, speeds, seconds, max(r.height for r in own), units, progress)
        vaneless[label] = np.isnan(directions[speeds > 0]).sum(), len(own)
    counts = [f"{label}: {count:,}" for label, (count, _) in vaneless.items() if count]
    if counts:
        many = any(count > _MOST_WITHOUT_DIRECTION * total for count, total in vaneless.values())
        (progress.warn if many else progress.log)(
            f"Some winds have no direction ({listed(counts)}). Their speeds are kept."
        )
