"""The nodes of a weather model's grid on a plane, and interpolation between them."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np


@dataclass(frozen=True, eq=False)
class NodeGrid:
    """Rows and columns of nodes, which the map's projection may have turned and slightly bent."""

    places: np.ndarray  # (rows, columns) x + iy in metres

    @cached_property
    def spacing(self) -> float:
        """The side of a square as large as one node's cell, in metres; 0 for a single node."""
        sides = [
            np.log(abs(np.diff(self.places, axis=axis)).mean())
            for axis in (0, 1)
            if self.places.shape[axis] > 1
        ]
        return float(np.exp(np.mean(sides))) if sides else 0.0

    def indices(self, places: np.ndarray) -> np.ndarray:
        """Return the fractional row and column of (n,) places, as (2, n)."""
        if self.places.size == 1:
            return np.zeros((2, len(places)))
        # The fit is smooth, so it misses by a part of a cell where the spacing is uneven.
        # It would also bend back far outside the grid, so it is only a start.
        last = np.array(self.places.shape)[:, None] - 1
        start = np.clip(np.einsum("nt,tk->kn", self._terms(places), self._fit), 0, last)
        return refined_indices(self.places, places, start, 3) * (last > 0)

    def corners(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the (n, 4) flat indices of the nodes round each place, and their bilinear weights.

        A place beyond the outermost nodes takes the values of the grid's edge.
        """
        last = np.array(self.places.shape)[:, None] - 1
        at = np.clip(self.indices(places), 0, last)
        low = np.minimum(at.astype(int), np.maximum(last - 1, 0))
        (rows, columns), (down, across) = (
            np.stack(pair, axis=2)
            for pair in ((low, np.minimum(low + 1, last)), (1 - at + low, at - low))
        )
        nodes = rows[:, :, None] * self.places.shape[1] + columns[:, None]
        return nodes.reshape(-1, 4), (down[:, :, None] * across[:, None]).reshape(-1, 4)

    @cached_property
    def _fit(self) -> np.ndarray:
        indices = np.indices(self.places.shape).reshape(2, -1).T
        return np.linalg.lstsq(self._terms(self.places.ravel()), indices, rcond=1e-9)[0]

    def _terms(self, places: np.ndarray) -> np.ndarray:
        """The powers of the distances along and across the grid that its nodes can determine."""
        rows, columns = self.places.shape
        along = (
            self.places[:, -1] - self.places[:, 0]
            if columns > 1
            else 1j * (self.places[-1] - self.places[0])
        )
        unit = np.exp(1j * np.angle(along.mean())) * max(self.spacing * max(rows, columns), 1)
        offsets = (places - self.places.mean()) / unit
        return np.column_stack(
            [
                offsets.real**i * offsets.imag**j
                for i in range(min(columns, 3))
                for j in range(min(rows, 3))
            ]
        )


def refined_indices(
    nodes: np.ndarray, places: np.ndarray, start: np.ndarray, rounds: int
) -> np.ndarray:
    """Return the (2, n) fractional rows and columns of places, by Newton's method from `start`.

    `nodes` are (rows, columns) x + iy, at least two. Beyond them the edge's cells are repeated,
    and the cells of a single row or column count as square.
    """
    last = np.array(nodes.shape)[:, None] - 1
    at = start
    for _ in range(rounds):
        at = np.clip(at, 0, last)
        low = np.minimum(at.astype(int), np.maximum(last - 1, 0))
        (row, column), (next_row, next_column) = low, np.minimum(low + 1, last)
        down, across = at - low
        corner = nodes[row, column]
        per_row, per_column = nodes[next_row, column] - corner, nodes[row, next_column] - corner
        twist = nodes[next_row, next_column] - corner - per_row - per_column
        miss = places - (corner + down * per_row + across * per_column + down * across * twist)
        per_row, per_column = per_row + across * twist, per_column + down * twist
        if nodes.shape[0] == 1:
            per_row = 1j * per_column
        elif nodes.shape[1] == 1:
            per_column = -1j * per_row
        cell_area = _cross(per_row, per_column)
        steps = np.stack([_cross(miss, per_column), _cross(per_row, miss)])
        at = at + steps / np.where(cell_area == 0, np.inf, cell_area)
    return at


def _cross(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    return first.real * second.imag - first.imag * second.real
