"""Shelter behind higher ground, from the upwind horizon as in Winstral's Sx."""

from __future__ import annotations

import numpy as np

from ...core.algebra import in_precision_of
from ...core.geometry.grid import Grid
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.wind import DIRECTIONS, between_directions

# The slopes of the upwind horizon at which shelter begins, and at which it is complete.
_ONSET, _FULL = 0.05, 0.15
# A wake fills in from above and from the sides, so far ground counts less.
_RECOVERY_M = 800.0
REACH_M = 3 * _RECOVERY_M
_DISTANCE_RATIO = 1.3


class Shelter:
    """Tables of each column's upwind horizon, from which its shelter follows for any wind.

    The tables' directions are those that the wind blows towards, anticlockwise from x.
    """

    def __init__(self, grid: Grid, progress: Progress, kept: np.ndarray | None = None) -> None:
        """With `kept`, only those columns are stored, and they are indexed in that order."""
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
        self._excess, self._depth = tables
        self.deepest = float(self._depth.max(initial=0))

    def __call__(self, winds: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the shelter from 0 to 1 as (..., columns, k), for (..., columns) u + iv."""
        first, second, share = between_directions(winds, DIRECTIONS)
        excess, depth = (
            table[first, columns] * (1 - share) + table[second, columns] * share
            for table in (self._excess, self._depth)
        )
        # The horizon sinks as one climbs.
        sinking = excess / np.maximum(depth, 1e-9)
        left = (
            in_precision_of(excess, heights)[..., None]
            - in_precision_of(sinking, heights)[..., None] * heights
        )
        return np.clip(left / (_FULL - _ONSET), 0, 1)


def _shifted(padded: np.ndarray, offset: complex, shape: tuple[int, ...]) -> np.ndarray:
    """Return the window of `shape` whose corner lies at `offset`, bilinear between cells."""
    (i, x), (j, y) = divmod(float(offset.real), 1), divmod(float(offset.imag), 1)
    window = padded[int(j) : int(j) + shape[0] + 1, int(i) : int(i) + shape[1] + 1]
    rows = (1 - y) * window[:-1] + y * window[1:]
    return (1 - x) * rows[:, :-1] + x * rows[:, 1:]
