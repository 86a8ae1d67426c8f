"""A grid's columns in four colours, 2 (j mod 2) + (i mod 2), so that no two neighbours share one.

Values are kept as (4, layers, places). Each colour is a flat array with a rim of zeros, in which
the neighbours of all its columns lie a fixed distance away: whole layers are worked at once.
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from ....core.algebra import large_zeros

NINE_POINTS = [(dj, di) for dj in (-1, 0, 1) for di in (-1, 0, 1)]
_PARITIES = list(product((0, 1), repeat=2))


class Neighbour(NamedTuple):
    """A neighbouring column: its offset in rows and columns, its colour and its index shift."""

    dj: int
    di: int
    colour: int
    shift: int


class Colours:
    """The conversion between values in plan, (..., ny, nx), and by colour, (4, ..., places)."""

    def __init__(self, free_y: np.ndarray, free_x: np.ndarray) -> None:
        """`free_y` and `free_x` are False for the rows and columns on an open side."""
        self.shape = len(free_y), len(free_x)
        # The shape of one colour, which is also that of the next coarser grid.
        self.half = len(free_y) // 2 + 1, len(free_x) // 2 + 1
        rim, count = self.half[1] + 1, self.half[0] * self.half[1]
        self.inner, self.size = slice(rim, rim + count), count + 2 * rim
        self.unknowns = np.outer(free_y, free_x)
        self.free = self.split(self.unknowns)

    def neighbours(self, colour: int) -> list[Neighbour]:
        """Return the nine neighbours: of earlier colours, of later ones, then the column itself."""
        j, i = _PARITIES[colour]
        found = [
            Neighbour(
                dj,
                di,
                colour ^ (2 * abs(dj) + abs(di)),
                (j + dj) // 2 * self.half[1] + (i + di) // 2,
            )
            for dj, di in NINE_POINTS
        ]
        return sorted(found, key=lambda each: (each.colour == colour, each.colour))

    def split(self, plan: np.ndarray) -> np.ndarray:
        """Return (..., ny, nx) values by colour, as (4, ..., places)."""
        values = large_zeros((4, *plan.shape[:-2], self.size), plan.dtype)
        for colour in range(4):
            self.fill(values[colour], colour, plan)
        return values

    def fill(self, values: np.ndarray, colour: int, plan: np.ndarray) -> None:
        """Copy one colour's columns from (..., ny, nx) `plan` into (..., places) `values`."""
        j, i = _PARITIES[colour]
        self._own(values, j, i)[...] = plan[..., j::2, i::2]

    def merged(self, values: np.ndarray) -> np.ndarray:
        """Return (4, ..., places) values in plan, as (..., ny, nx)."""
        plan = np.empty((*values.shape[1:-1], *self.shape), values.dtype)
        for own, (j, i) in zip(values, _PARITIES):
            plan[..., j::2, i::2] = self._own(own, j, i)
        return plan

    def as_half(self, values: np.ndarray) -> np.ndarray:
        """Return a view of one colour's (..., places) as (..., rows, columns), without the rim."""
        return values[..., self.inner].reshape(*values.shape[:-1], *self.half)

    def _own(self, values: np.ndarray, j: int, i: int) -> np.ndarray:
        ny, nx = self.shape
        return self.as_half(values)[..., : (ny + 1 - j) // 2, : (nx + 1 - i) // 2]
