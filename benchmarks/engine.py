"""Makes the engine importable from the checkout, and builds small grids for it."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Callable

import numpy as np

sys.path.append(str(Path(__file__).resolve().parent.parent))

from windmass_plugin import Settings
from windmass_plugin.core.geometry.grid import Grid
from windmass_plugin.core.geometry.lattice import Lattice
from windmass_plugin.flow.field import WindField
from windmass_plugin.flow.profiles.laws import PowerLaw
from windmass_plugin.flow.profiles.profile import VerticalProfile
from windmass_plugin.flow.solvers.domain import SolverDomain


def square_grid(surface: Callable[[np.ndarray], np.ndarray], side: float, cell: float) -> Grid:
    count = round(side / cell)
    lattice = Lattice(-side / 2, -side / 2, cell, count, count)
    return Grid.over(lattice, surface(lattice.places()).reshape(count, count), 5000, 20)


def unit_wind(grid: Grid) -> WindField:
    """Along x, and the same at every height."""
    ones = np.ones(grid.lattice.size, dtype=complex)
    return WindField(grid, VerticalProfile(PowerLaw(0)), ones, np.ones(1), 0 * ones[:, None])


def round_obstacle(grid: Grid, ring: np.ndarray, settings: Settings) -> SolverDomain:
    x, y = grid.lattice.x[[0, -1, -1, 0, 0]], grid.lattice.y[[0, 0, -1, -1, 0]]
    return SolverDomain(grid, 1.0, settings, outlines=[x + 1j * y, ring])


def at_heights(field: WindField, heights: tuple[float, ...]) -> np.ndarray:
    size = field.grid.lattice.size
    return field.in_columns(np.arange(size), np.tile(np.array(heights, float), (size, 1)))
