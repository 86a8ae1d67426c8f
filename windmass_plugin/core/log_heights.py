"""Interpolation between heights, linear in their logarithm as the wind nearly is."""

from __future__ import annotations

import numpy as np

from .algebra import in_precision_of

# Keeps the logarithm of height finite at the ground node.
_LOG_OFFSET_M = 0.5


def along_knots(knots: np.ndarray, values: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Interpolate (rows, knots) `values` to (rows, n) `heights`, linearly in log height.

    `knots` are ascending heights in metres. Beyond the first and last, values stay constant.
    """
    values = in_precision_of(values, heights)
    if len(knots) == 1 or not heights.size:
        return np.broadcast_to(values[..., :1], heights.shape)
    # A layer's heights lie between the same few knots in all columns, so no node needs a search.
    first, last = (log_place(knots, ends)[0] for ends in (heights.min(axis=0), heights.max(axis=0)))
    logs, marks = np.log(heights.T + _LOG_OFFSET_M), np.log(knots + _LOG_OFFSET_M).tolist()
    by_knot = np.ascontiguousarray(values.T)
    result = by_knot[first]
    for knot in range(first.min(), last.max() + 1):
        layers = np.flatnonzero((first <= knot) & (knot <= last))
        shares = (logs[layers] - marks[knot]) / (marks[knot + 1] - marks[knot])
        result[layers] += (by_knot[knot + 1] - by_knot[knot]) * np.clip(shares, 0, 1, out=shares)
    return result.T


def log_place(knots: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the index of the knot below each height, and its `log_share` towards the next."""
    below = np.clip(np.searchsorted(knots, heights), 1, len(knots) - 1) - 1
    return below, log_share(heights, knots[below], knots[below + 1])


def log_share(heights: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    """Return how far each height lies from `lower` (0) to `upper` (1), in log height."""
    base = lower + _LOG_OFFSET_M
    share = np.log((heights + _LOG_OFFSET_M) / base) / np.log((upper + _LOG_OFFSET_M) / base)
    return np.clip(share, 0, 1)
