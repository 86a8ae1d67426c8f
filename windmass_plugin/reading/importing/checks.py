"""Checking imported readings for sense."""

from __future__ import annotations

from collections import Counter

import numpy as np

from ...core.progress import Progress, listed
from ..stations.coded import members
from ..stations.doubts import UnitDoubts
from ..stations.sense import check_directions, check_mean_speed
from .imported import ReadingColumns

# Calm and variable spells leave a sound vane without a direction for less of the time.
_MOST_WITHOUT_DIRECTION = 0.25


def check_readings(readings: ReadingColumns, units: UnitDoubts, progress: Progress) -> None:
    """Check each sensor's record, or all stations together if they hold one moment."""
    sensors = readings.shared("name", "height")
    heights = Counter(name for name, _ in sensors.values)
    groups = {"the stations": (np.arange(len(readings)), max(h for _, h in sensors.values))}
    if len(sensors.values) < len(readings):
        groups = {
            f"{name} at {height:.4g} m" if heights[name] > 1 else name: (rows, height)
            for (name, height), rows in zip(sensors.values, members(sensors.codes))
        }
    vaneless = {}
    for label, (rows, height) in groups.items():
        progress.check()
        speeds, directions = readings.speeds[rows], readings.directions[rows]
        times = readings.seconds[rows]
        seconds = np.ptp(times[np.isfinite(times)]) if np.isfinite(times).any() else 0
        check_directions(label, speeds, directions, units, progress)
        check_mean_speed(label, speeds, seconds, height, units, progress)
        vaneless[label] = np.isnan(directions[speeds > 0]).sum(), len(rows)
    counts = [f"{label}: {count:,}" for label, (count, _) in vaneless.items() if count]
    if counts:
        many = any(count > _MOST_WITHOUT_DIRECTION * total for count, total in vaneless.values())
        (progress.warn if many else progress.log)(
            f"Some winds have no direction ({listed(counts)}). Their speeds are kept."
        )
