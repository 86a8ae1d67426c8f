"""Rangegowda's smoothing filters, which hold the values at the stations fixed.

They make a set number of passes, because at convergence they would erase the field.
"""

from __future__ import annotations

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.progress import Progress
from ...reading.stations.network import Network
from ..field import NodalChange, WindField


def five_point(
    values: np.ndarray, lattice: Lattice, network: Network, passes: int, progress: Progress
) -> np.ndarray:
    """Average (columns, k) values with their four neighbours, `passes` times (3.3, 3.4)."""
    held = _station_columns(lattice, network)[0]
    for _ in range(passes):
        progress.check()
        rim = np.pad(values.reshape(lattice.ny, lattice.nx, -1), ((1, 1), (1, 1), (0, 0)), "edge")
        around = rim[:-2, 1:-1] + rim[2:, 1:-1] + rim[1:-1, :-2] + rim[1:-1, 2:]
        smoothed = (values + around.reshape(values.shape)) / 5
        smoothed[held] = values[held]
        values = smoothed
    return values


def three_point(field: WindField, network: Network, anchor: float, passes: int) -> NodalChange:
    """Return the change that averages nodes above `anchor` with those over and under (3.10)."""
    held_columns, held_heights = _station_columns(field.grid.lattice, network)

    def change(columns: np.ndarray, _: int) -> np.ndarray:
        heights = field.grid.heights(columns)
        # A node is held if either of its layers holds a measurement.
        movable = heights[:, :-2] >= anchor
        for row, sensor in zip(*np.nonzero(columns[:, None] == held_columns)):
            height = held_heights[sensor]
            movable[row] &= (heights[row, :-2] >= height) | (heights[row, 2:] <= height)
        original = field.in_columns(columns, heights)
        wind = original.copy()
        for _ in range(passes):
            mean = (wind[..., :-2] + wind[..., 1:-1] + wind[..., 2:]) / 3
            wind[..., 1:-1] = np.where(movable, mean, wind[..., 1:-1])
        return wind - original

    return change


def _station_columns(lattice: Lattice, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """Return the columns that the sensors are interpolated from, and the sensor height for each."""
    columns, weights = lattice.corners(network.places)
    used = (weights > 1e-9) & (network.inside & lattice.contains(network.places))[:, None]
    return columns[used], np.broadcast_to(network.heights[:, None], used.shape)[used]
