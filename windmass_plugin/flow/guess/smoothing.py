"""Rangegowda's filters, with the stations held. Run to convergence they would erase the field."""

from __future__ import annotations

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.progress import Progress
from ...reading.stations.network import Network
from ..field import NodalChange, WindField


def five_point(
    values: np.ndarray, lattice: Lattice, network: Network, passes: int, progress: Progress
) -> np.ndarray:
    """(columns, k) values, each replaced by the mean of itself and four neighbours (3.3, 3.4)."""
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
    """The change that averages each node above `anchor` with those over and under it (3.10)."""
    held_columns, held_heights = _station_columns(field.grid.lattice, network)

    def change(columns: np.ndarray) -> np.ndarray:
        heights = field.grid.heights(columns)
        # A node is held if either of its layers holds a measurement.
        free = heights[:, :-2] >= anchor
        for row, sensor in zip(*np.nonzero(columns[:, None] == held_columns)):
            height = held_heights[sensor]
            free[row] &= (heights[row, :-2] >= height) | (heights[row, 2:] <= height)
        original = field.in_columns(columns, heights)
        wind = original.copy()
        for _ in range(passes):
            mean = (wind[..., :-2] + wind[..., 1:-1] + wind[..., 2:]) / 3
            wind[..., 1:-1] = np.where(free, mean, wind[..., 1:-1])
        return wind - original

    return change


def _station_columns(lattice: Lattice, network: Network) -> tuple[np.ndarray, np.ndarray]:
    """The columns that the stations are interpolated from, and the sensor's height for each."""
    columns, weights = lattice.corners(network.places)
    used = (weights > 1e-9) & (network.inside & lattice.contains(network.places))[:, None]
    return columns[used], np.broadcast_to(network.heights[:, None], used.shape)[used]
