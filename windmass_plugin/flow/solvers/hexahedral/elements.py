"""Trilinear element integrals, as sums of (nine-point stencil) x (vertical matrix).

With z = h + s D and D = lid - h, every integral over the terrain-following hexahedra splits
into a horizontal and a vertical factor, so no 3-D matrix is ever formed. A stencil is an array
[dj + 1, di + 1, j, i]: the entry of row (j, i) for its neighbour (j + dj, i + di).
"""

from __future__ import annotations

from itertools import product
from typing import NamedTuple

import numpy as np

from ....core.algebra import large_zeros
from ....core.geometry.grid import Grid
from ....core.progress import Progress

_GAUSS = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
# Linear shape functions and their slopes on [0, 1], as [Gauss point, node].
_VALUE = np.stack([1 - _GAUSS, _GAUSS], axis=1)
_SLOPE = np.array([[-1.0, 1.0], [-1.0, 1.0]])
_CORNERS = list(product((0, 1), (0, 1)))


class Term(NamedTuple):
    """One Kronecker product of a (3, 3, ny, nx) stencil and a tridiagonal vertical matrix."""

    stencil: np.ndarray
    vertical: np.ndarray


class Elements:
    """The integrals of the weak form on one grid. Test functions are φ, trial functions ψ."""

    def __init__(self, grid: Grid, progress: Progress) -> None:
        self._grid, self._progress = grid, progress
        self._value = np.kron(_VALUE, _VALUE)
        self._dx = np.kron(_VALUE, _SLOPE) / grid.lattice.cell
        self._dy = np.kron(_SLOPE, _VALUE) / grid.lattice.cell
        corners = self._at_corners(grid.ground)
        self._depth = grid.lid - _mixed(self._value, corners)
        self._hx = _mixed(self._dx, corners)
        self._hy = _mixed(self._dy, corners)

    def stiffness(self, alpha: np.ndarray | float) -> list[Term]:
        """Return the terms of the stiffness matrix.

        It is ∫ D ∇φ·∇ψ - (1-s) ∇h·(φs ∇ψ + ψs ∇φ) + ((1-s)² |∇h|² + α²) φs ψs / D.
        """
        depth, hx, hy = self._depth, self._hx, self._hy
        value, dx, dy = self._value, self._dx, self._dy
        if np.ndim(alpha):
            alpha = _mixed(value, self._at_corners(np.asarray(alpha)))
        # By parts, ∫ (1-s) φ ψs = ∫ φ ψ - φ(0) ψ(0) - ∫ (1-s) φs ψ, which saves a term.
        mirrored = self._stencil((hx, dx, value), (hy, dy, value))
        cross, mass = self._vertical(1, test_slope=True), self._vertical(0)
        ground = np.zeros_like(mass)
        ground[0, 0] = 1
        return [
            Term(self._stencil((depth, dx, dx), (depth, dy, dy)) - mirrored, mass),
            Term(mirrored - self._stencil((hx, value, dx), (hy, value, dy)), cross),
            Term(mirrored, ground),
            Term(
                self._stencil(((hx**2 + hy**2) / depth, value, value)),
                self._vertical(2, test_slope=True, trial_slope=True),
            ),
            Term(
                self._stencil((alpha**2 / depth, value, value)),
                self._vertical(0, test_slope=True, trial_slope=True),
            ),
        ]

    def outflow(self, component: int) -> list[Term]:
        """Return the terms of a node's net outflow, -∫ u·∇φ, due to u (0), v (1) or w (2)."""
        value = self._value
        if component == 2:
            area = self._stencil((np.ones_like(self._depth), value, value))
            return [Term(area, -self._vertical(0, test_slope=True))]
        along, slope = ((self._dx, self._hx), (self._dy, self._hy))[component]
        return [
            Term(self._stencil((self._depth, along, value)), -self._vertical(0)),
            Term(self._stencil((slope, value, value)), self._vertical(1, test_slope=True)),
        ]

    def volumes(self) -> tuple[np.ndarray, np.ndarray]:
        """Return ∫ φ as each column's volume in m³, (ny, nx), and each node's share, (nodes,)."""
        columns = self._stencil((self._depth, self._value, self._value)).sum(axis=(0, 1))
        return columns, self._vertical(0).sum(axis=1)

    def _at_corners(self, values: np.ndarray) -> np.ndarray:
        ny, nx = self._grid.ground.shape
        plan = values.reshape(ny, nx)
        return np.stack([plan[j : ny - 1 + j, i : nx - 1 + i] for j, i in _CORNERS])

    def _stencil(self, *parts: tuple[np.ndarray, np.ndarray, np.ndarray]) -> np.ndarray:
        """The sum of ∫ coefficient * test * trial dx dy, by 2 x 2 Gauss points."""
        ny, nx = self._grid.ground.shape
        weight = self._grid.lattice.cell**2 / 4
        stencil = large_zeros((3, 3, ny, nx))
        coefficients = np.concatenate([part[0] for part in parts])
        tests, trials = (np.concatenate([part[k] for part in parts]) for k in (1, 2))
        for test, (j, i) in zip(tests.T, _CORNERS):
            self._progress.check()
            entries = _mixed(weight * test * trials.T, coefficients).reshape(2, 2, ny - 1, nx - 1)
            stencil[1 - j : 3 - j, 1 - i : 3 - i, j : ny - 1 + j, i : nx - 1 + i] += entries
        return stencil

    def _vertical(
        self, power: int, *, test_slope: bool = False, trial_slope: bool = False
    ) -> np.ndarray:
        """∫ (1-s)^power * test * trial ds, each a shape function or its slope."""
        sigma = self._grid.sigma
        matrix = np.zeros((len(sigma), len(sigma)))
        for k, thickness in enumerate(np.diff(sigma)):
            weight = thickness / 2 * (1 - sigma[k] - thickness * _GAUSS) ** power
            test = _SLOPE / thickness if test_slope else _VALUE
            trial = _SLOPE / thickness if trial_slope else _VALUE
            matrix[k : k + 2, k : k + 2] += test.T @ (weight[:, None] * trial)
        return matrix


def _mixed(weights: np.ndarray, planes: np.ndarray) -> np.ndarray:
    flat = np.einsum("ab,bn->an", weights, planes.reshape(len(planes), -1))
    return flat.reshape(len(weights), *planes.shape[1:])
