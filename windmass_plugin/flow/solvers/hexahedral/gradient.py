"""The change of the wind, from the multiplier."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....core.geometry.grid import Grid, of_columns
from ..interface import Convergence


@dataclass(frozen=True, eq=False)
class HexahedralAdjustment:
    """The multiplier λ on the grid, from which the wind's change is computed on demand."""

    convergence: Convergence
    grid: Grid
    alpha: np.ndarray  # for each column
    multiplier: np.ndarray  # (columns, nodes), stored layer by layer

    def change(self, columns: np.ndarray, nodes: int | None = None) -> np.ndarray:
        """Return (λx, λy, α² λz) in m/s, as (3, columns, nodes).

        Central differences are of second order, which the elements' own gradients are not.
        """
        grid, lattice = self.grid, self.grid.lattice
        # One node more gives the highest that is needed its central difference.
        lowest = slice(None if nodes is None else nodes + 1)
        multiplier, sigma = self.multiplier[:, lowest], grid.sigma[lowest]
        change = np.empty((3, len(sigma), len(columns))).swapaxes(1, 2)
        vertical = np.gradient(of_columns(multiplier, columns), sigma, axis=1, edge_order=2)
        vertical /= grid.depths(columns)[:, None]
        np.multiply(self.alpha[columns, None] ** 2, vertical, out=change[2])
        vertical *= 1 - sigma
        for part, axis in zip(change, ((1, lattice.nx), (lattice.nx, lattice.ny))):
            rise = _difference(grid.ground.reshape(-1, 1), columns, *axis)
            np.subtract(_difference(multiplier, columns, *axis), rise * vertical, out=part)
            part *= 0.5 / lattice.cell
        return change[..., :nodes]


def _difference(values: np.ndarray, columns: np.ndarray, stride: int, count: int) -> np.ndarray:
    """The rise over two cells along one axis, from the parabola through three columns."""
    last = len(values) - 1
    after, before = (
        of_columns(values, np.clip(columns + step, 0, last)) for step in (stride, -stride)
    )
    rise, index = after - before, columns // stride % count
    for end, step in ((0, stride), (count - 1, -stride)):
        rows = np.flatnonzero(index == end)
        own, next_one, third = (values[columns[rows] + k * step] for k in range(3))
        rise[rows] = np.sign(step) * (4 * next_one - 3 * own - third)
    return rise
