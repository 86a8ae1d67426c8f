"""The coarse multiplier along a window's four sides, which ties the window to the region."""

from __future__ import annotations

import numpy as np

from ...core.geometry.grid import Grid
from ...core.geometry.lattice import Lattice
from .parts import Window


def rim_of(
    window: Window, whole: Lattice, coarse: Lattice, multiplier: np.ndarray, count: int
) -> np.ndarray:
    """Return the multiplier as (4, count, nodes) along the south, north, west and east sides."""
    j = np.linspace(window.south, window.north - 1, count) / (whole.ny - 1) * (coarse.ny - 1)
    i = np.linspace(window.west, window.east - 1, count) / (whole.nx - 1) * (coarse.nx - 1)
    sides = np.concatenate([i + 1j * j[0], i + 1j * j[-1], i[0] + 1j * j, i[-1] + 1j * j])
    columns, weights = coarse.corners(complex(coarse.x[0], coarse.y[0]) + coarse.cell * sides)
    return np.einsum("pck,pc->pk", multiplier[columns], weights).reshape(4, count, -1)


def coons_patch(rim: np.ndarray, grid: Grid) -> np.ndarray:
    """Return (columns, nodes) values that equal `rim` on the sides and are smooth within."""
    ny, nx = grid.ground.shape
    south, north, west, east = map(_stretched, rim.astype(float), (nx, nx, ny, ny))
    up, across = np.linspace(0, 1, ny)[:, None], np.linspace(0, 1, nx)
    patch = south[:, None] + (north - south)[:, None] * up
    lacking_west, lacking_east = west - patch[..., 0], east - patch[..., -1]
    patch += lacking_west[..., None] + (lacking_east - lacking_west)[..., None] * across
    return patch.reshape(len(patch), -1).T


def _stretched(side: np.ndarray, count: int) -> np.ndarray:
    at, known = np.linspace(0, 1, count), np.linspace(0, 1, len(side))
    return np.array([np.interp(at, known, layer) for layer in side.T])
