"""Missing values: each height of each step ends up either whole or empty."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

from ...core.progress import Progress
from .series import offsets_m


def mend_holes(winds: np.ndarray, places: np.ndarray, name: str, progress: Progress) -> np.ndarray:
    """Fill the nodes that never have a value, and empty the steps that still lack some.

    `winds` is changed in place. Returns which (steps, heights) are whole.
    """
    nodes = winds.reshape(*winds.shape[:2], -1)
    offsets = offsets_m(places.ravel(), places.flat[0])
    points = np.column_stack([offsets.real, offsets.imag])
    is_filled, farthest = np.zeros(places.size, bool), 0.0
    for level in range(winds.shape[1]):
        progress.check()
        is_void = np.isnan(nodes[:, level]).all(axis=0)
        if is_void.any() and not is_void.all():
            distances, nearest = cKDTree(points[~is_void]).query(points[is_void])
            nodes[:, level, is_void] = nodes[:, level, np.flatnonzero(~is_void)[nearest]]
            is_filled, farthest = is_filled | is_void, max(farthest, distances.max())
    if is_filled.any():
        progress.warn(
            f"'{name}' has no values at {is_filled.sum()} of the {places.size} nodes round the "
            f"map. They take the wind of the nearest node that has, up to {farthest / 1000:.0f} km "
            "away. If they are at sea, that wind is too slow: use a model that covers the sea."
        )
    is_whole = ~np.isnan(nodes).any(axis=2)
    winds[~is_whole] = complex(np.nan, np.nan)
    return is_whole


def common_heights(
    heights: np.ndarray, counts: np.ndarray, steps: int, progress: Progress
) -> np.ndarray:
    """Return which heights have a wind in at least half of the steps, or else in the most."""
    is_kept = counts >= min(steps / 2, counts.max())
    for height, count in zip(heights[~is_kept], counts[~is_kept]):
        progress.log(
            f"The wind at {height:g} m is left out: only {count:,} of {steps:,} steps have it."
        )
    return is_kept
