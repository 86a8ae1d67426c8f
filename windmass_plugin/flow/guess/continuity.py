"""A first guess of w from the horizontal wind's divergence (Rangegowda 3.15)."""

from __future__ import annotations

import numpy as np

from ..field import NodalChange, WindField


def vertical_wind(field: WindField) -> NodalChange:
    """Return the change that adds w = -∫ (∂u/∂x + ∂v/∂y) dz, integrated from the ground.

    The differences are taken at equal height above ground, as along the paper's layers. At equal
    altitude, w would simply follow the hills, and leave no speed-up for the adjustment to find.
    """
    lattice = field.grid.lattice

    def change(columns: np.ndarray, _: int) -> np.ndarray:
        heights = field.grid.heights(columns)
        divergence = np.zeros(heights.shape)
        for axis, (stride, count) in enumerate(((1, lattice.nx), (lattice.nx, lattice.ny))):
            index = columns // stride % count
            back, ahead = (index > 0).astype(int), (index < count - 1).astype(int)
            before = field.in_columns(columns - back * stride, heights)[axis]
            after = field.in_columns(columns + ahead * stride, heights)[axis]
            divergence += (after - before) / ((back + ahead)[:, None] * lattice.cell)
        wind = np.zeros((3, *heights.shape))
        layers = (divergence[:, 1:] + divergence[:, :-1]) / 2 * np.diff(heights)
        wind[2, :, 1:] = -np.cumsum(layers, axis=1)
        return wind

    return change
