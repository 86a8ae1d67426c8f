"""Shelter behind and ahead of higher ground, from the horizon as in Winstral's Sx."""

from __future__ import annotations

import math

import numpy as np

from ...core.algebra import in_precision_of
from ...core.geometry.grid import Grid
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.wind import DIRECTIONS, KARMAN, between_directions

# The slope of the horizon at which shelter begins, and how much more makes it 76 % complete.
_ONSET, _WIDTH = 0.085, 0.11
# A wake's mixing layer reaches above the crest, so a height above ground counts only this much.
_SINKING = 0.47
# The air in a wake is well mixed. It moves with this share of the free wind at the wake's top.
_MIXED_SHARE = 0.36
# Very near the ground, that would be more than the free wind there.
_MOST_LEFT = 0.8
# Ahead of a slope, the wind loses this many times the horizon's slope × the drag coefficient.
_BLOCKING, _DRAG_AT_M = 120.0, 100.0
# A wake fills in from above and from the sides, so far ground counts less.
_RECOVERY_M = 1200.0
REACH_M = 3 * _RECOVERY_M
_DISTANCE_RATIO = 1.3


class Shelter:
    """Tables of each column's upwind horizon, from which its shelter follows for any wind.

    The tables' directions are those that the wind blows towards, anticlockwise from x.
    """

    def __init__(
        self, grid: Grid, roughness: float, progress: Progress, kept: np.ndarray | None = None
    ) -> None:
        """`roughness` is z0 in m. With `kept`, only those columns are stored, in that order."""
        self._roughness = roughness
        self._blocking = _BLOCKING * (KARMAN / math.log(_DRAG_AT_M / roughness)) ** 2
        cell, ground = grid.lattice.cell, grid.ground.astype(np.float32)
        farthest = max(min(REACH_M / cell, max(ground.shape)), 1)
        steps = np.geomspace(1, farthest, int(np.log(farthest) / np.log(_DISTANCE_RATIO)) + 1)
        rim = int(farthest) + 2
        padded = np.pad(ground, rim, mode="edge")
        tables = np.empty((2, DIRECTIONS, ground.size if kept is None else len(kept)), np.float32)

        def look_upwind(index: int) -> None:
            excess, depth = both = np.zeros((2, *ground.shape), np.float32)
            for step in steps:
                offset = rim * (1 + 1j) - step * np.exp(2j * np.pi * index / DIRECTIONS)
                distance = float(step * cell * np.exp(step * cell / _RECOVERY_M))
                above = _shifted(padded, offset, ground.shape)
                above -= ground
                above -= _ONSET * distance
                np.maximum(depth, above, out=depth)
                np.maximum(excess, above / distance, out=excess)
            tables[:, index] = both.reshape(2, -1)[:, slice(None) if kept is None else kept]

        for_each(range(DIRECTIONS), look_upwind, progress)
        # The wind wavers, and one ray would draw spokes behind a peak.
        for table in tables:
            before, first = table[-1].copy(), table[0].copy()
            for own, after in zip(table, [*table[1:], first]):
                before, own[:] = own.copy(), (2 * own + before + after) / 4
        # As one complex table, the two are looked up at the cost of one.
        self._horizons = tables[0] + 1j * tables[1]

    def __call__(
        self, winds: np.ndarray, columns: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the share of the open flow that is left, and the factor on the speed.

        Both are (..., columns, k), for (..., columns) u + iv. In a wake the hills' speed-up no
        longer counts, since the flow has left the ground.
        """
        first, _, share = between_directions(winds, DIRECTIONS)
        share = in_precision_of(share, heights)
        behind, depth = self._horizon(first, share, columns, heights)
        ahead = self._horizon(first + DIRECTIONS // 2, share, columns, heights)[0]
        wake = np.tanh(behind / _WIDTH)
        here, top = (
            np.log(np.maximum(z / self._roughness, np.e)) for z in (heights, heights + depth)
        )
        left = np.minimum(_MIXED_SHARE * top / here, _MOST_LEFT)
        return 1 - wake, np.exp(self._blocking * ahead * (wake - 1)) * (1 - wake * (1 - left))

    def _horizon(
        self, direction: np.ndarray, share: np.ndarray, columns: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the upwind horizon's slope beyond the onset, and its (..., columns, 1) height."""
        width = self._horizons.shape[1]
        places = direction * width + columns
        first, second = (self._horizons.take(places + step, mode="wrap") for step in (0, width))
        both = (first + (second - first) * share)[..., None]
        excess, depth = both.real, both.imag
        return np.maximum(excess - _SINKING * excess / np.maximum(depth, 1e-9) * heights, 0), depth


def _shifted(padded: np.ndarray, offset: complex, shape: tuple[int, ...]) -> np.ndarray:
    """Return the window of `shape` whose corner lies at `offset`, bilinear between cells."""
    (i, x), (j, y) = divmod(float(offset.real), 1), divmod(float(offset.imag), 1)
    window = padded[int(j) : int(j) + shape[0] + 1, int(i) : int(i) + shape[1] + 1]
    rows = (1 - y) * window[:-1] + y * window[1:]
    return (1 - x) * rows[:, :-1] + x * rows[:, 1:]
