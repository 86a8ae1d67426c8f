"""The model's square cells in plan, in a metric frame."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Lattice:
    """Square cells of `cell` metres, with one of the grid's columns at each centre.

    Columns are numbered from the south-west corner, with x running fastest. Places are x + iy.
    """

    west: float
    south: float
    cell: float
    nx: int
    ny: int

    @property
    def size(self) -> int:
        return self.nx * self.ny

    @property
    def x(self) -> np.ndarray:
        return self.west + self.cell * (np.arange(self.nx) + 0.5)

    @property
    def y(self) -> np.ndarray:
        return self.south + self.cell * (np.arange(self.ny) + 0.5)

    @property
    def centre(self) -> complex:
        return complex(self.west, self.south) + complex(self.nx, self.ny) * self.cell / 2

    def places(self, columns: slice | np.ndarray = np.s_[:]) -> np.ndarray:
        """Return x + iy of these columns."""
        if isinstance(columns, slice):
            columns = np.arange(*columns.indices(self.size))
        row, column = np.divmod(columns, self.nx)
        return self.x[column] + 1j * self.y[row]

    def contains(self, places: np.ndarray) -> np.ndarray:
        """Return whether places are in the cells or half a cell beyond, as a DEM's edge may be."""
        i, j = self.indices(places)
        return (i >= -1) & (i <= self.nx) & (j >= -1) & (j <= self.ny)

    def distances(self, places: np.ndarray) -> np.ndarray:
        """Return how many metres each place lies beyond the outermost columns."""
        i, j = self.indices(places)
        return self.cell * np.hypot(i - np.clip(i, 0, self.nx - 1), j - np.clip(j, 0, self.ny - 1))

    def corners(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return (places, 4) surrounding columns and bilinear weights, clamped at the edge."""
        i, j = self.indices(places)
        i, j = np.clip(i, 0, self.nx - 1), np.clip(j, 0, self.ny - 1)
        left, below = np.minimum(i.astype(int), self.nx - 2), np.minimum(j.astype(int), self.ny - 2)
        a, b = i - left, j - below
        columns = (below * self.nx + left)[:, None] + np.array([0, 1, self.nx, self.nx + 1])
        return columns, np.stack([(1 - a) * (1 - b), a * (1 - b), (1 - a) * b, a * b], axis=1)

    def nearest(self, places: np.ndarray) -> np.ndarray:
        """Return the column nearest to each place."""
        i, j = (np.rint(k).astype(int) for k in self.indices(places))
        return np.clip(j, 0, self.ny - 1) * self.nx + np.clip(i, 0, self.nx - 1)

    def interpolate(self, values: np.ndarray, places: np.ndarray) -> np.ndarray:
        """Interpolate `values`, one per column, bilinearly to `places`."""
        columns, weights = self.corners(places)
        return (values.ravel()[columns] * weights).sum(axis=1)

    def indices(self, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the places' fractional indices along x and y, which are whole at the columns."""
        return (
            (places.real - self.west) / self.cell - 0.5,
            (places.imag - self.south) / self.cell - 0.5,
        )
