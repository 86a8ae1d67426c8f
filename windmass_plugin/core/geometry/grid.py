"""The terrain-following grid: layers from the ground up to a flat lid."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq

from ..algebra import large_zeros
from .lattice import Lattice

# Thin enough to resolve the wind under the lowest anemometers in use, at about 3 m.
LOWEST_LAYER_M = 2.0
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class Grid:
    """The model's nodes, at z = ground + sigma * (lid - ground) over the lattice's cell centres."""

    lattice: Lattice
    ground: np.ndarray  # (ny, nx), metres above sea level
    lid: float  # metres above sea level
    sigma: np.ndarray  # 0 at the ground to 1 at the lid

    @classmethod
    def over(cls, lattice: Lattice, ground: np.ndarray, headroom: float, layers: int) -> Grid:
        """Return a grid whose lid is `headroom` metres above the highest ground."""
        lid = float(ground.max()) + headroom
        lowest = min(LOWEST_LAYER_M, lattice.cell / 2)
        return cls(lattice, ground, lid, geometric_sigma(layers, lowest / (lid - ground.mean())))

    @property
    def shape(self) -> tuple[int, int]:
        """The number of columns, and of nodes in each."""
        return self.lattice.size, len(self.sigma)

    @property
    def headroom(self) -> float:
        """The lid's height in metres above the highest ground."""
        return self.lid - float(self.ground.max())

    def described(self) -> str:
        """Return the grid's size as a line for the log."""
        lattice, (columns, nodes) = self.lattice, self.shape
        return (
            f"Grid: {lattice.nx} × {lattice.ny} cells of {lattice.cell:.5g} m, {nodes - 1} layers, "
            f"{columns * nodes:,} nodes; lid at {self.lid:,.0f} m above sea level"
        )

    def slopes(self) -> np.ndarray:
        """Return the ground's gradient along x and y, as (2, ny, nx)."""
        return np.array(np.gradient(self.ground, self.lattice.cell, edge_order=2)[::-1])

    @cached_property
    def complex_slopes(self) -> np.ndarray:
        """The ground's gradient as dz/dx + i dz/dy, with one value per column."""
        along_x, along_y = self.slopes()
        return (along_x + 1j * along_y).ravel()

    def depths(self, columns: slice | np.ndarray = _ALL) -> np.ndarray:
        """Return the metres from the ground to the lid in these columns."""
        return self.lid - self.ground.ravel()[columns]

    def heights(self, columns: slice | np.ndarray = _ALL, dtype: type = np.float64) -> np.ndarray:
        """Return the nodes' metres above ground as (columns, nodes), stored layer by layer.

        Arrays that numpy derives from them keep this order, which makes its inner loops long.
        """
        return (self.sigma[:, None] * self.depths(columns)).astype(dtype, copy=False).T

    def zero_winds(self, columns: int, dtype: type = np.float64) -> np.ndarray:
        """Return zeros for u, v and w as (3, columns, nodes), stored layer by layer."""
        return large_zeros((3, len(self.sigma), columns), dtype).transpose(0, 2, 1)


def of_columns(values: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Return values[..., columns, :], stored layer by layer; a view for consecutive columns."""
    if len(columns) and columns[0] >= 0 and (np.diff(columns) == 1).all():
        return values[..., columns[0] : columns[-1] + 1, :]
    return np.asfortranarray(values[..., columns, :])


def geometric_sigma(layers: int, lowest: float) -> np.ndarray:
    """Return layer boundaries from 0 to 1, with layers growing geometrically from `lowest`."""
    powers = np.arange(layers)
    ratio = 1.0
    if lowest * layers < 1:
        too_large = lowest ** (-1 / (layers - 1))
        ratio = brentq(lambda trial: lowest * np.sum(trial**powers) - 1, 1, too_large)
    tops = np.cumsum(ratio**powers)
    return np.concatenate([[0.0], tops / tops[-1]])


def default_headroom(ground: np.ndarray) -> float:
    """Return the lid's metres above the highest ground: enough not to squeeze the flow."""
    return max(5000.0, 3 * float(np.ptp(ground)))
