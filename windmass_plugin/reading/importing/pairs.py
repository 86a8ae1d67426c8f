"""One reading from the two anemometers that masts carry at a height."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..stations.coded import alike
from .imported import ReadingColumns

# Beyond this share, and 1 m/s, one of two anemometers is in the mast's wake, iced or dead.
_AGREEMENT = 0.2


def without_pairs(
    readings: ReadingColumns, rows: np.ndarray
) -> tuple[ReadingColumns, np.ndarray, int]:
    """Merge the readings of one of the table's `rows`, station and height.

    Also return the index of the first of each, and in how many the anemometers disagree.
    """
    groups, firsts = alike(rows, readings.shared("name", "height").codes)
    if len(firsts) == len(readings):
        return readings, firsts, 0
    fastest, slowest = readings.speeds[firsts], readings.speeds[firsts]
    np.maximum.at(fastest, groups, readings.speeds)
    np.minimum.at(slowest, groups, readings.speeds)
    agree = fastest - slowest <= np.maximum(1, _AGREEMENT * fastest)
    counts = np.bincount(groups)
    means = np.bincount(groups, readings.speeds) / counts
    # Assigned backwards, so that the first vane that works is taken.
    vanes = np.flatnonzero(np.isfinite(readings.directions))[::-1]
    directions = np.full(len(firsts), np.nan)
    directions[groups[vanes]] = readings.directions[vanes]
    speeds = np.where(agree & (counts > 1), means, fastest)
    merged = replace(readings.only(firsts), speeds=speeds, directions=directions)
    return merged, firsts, int((~agree).sum())
