"""The shape of the ground around each column: how steep, how high and how rugged it is."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter

from ..core.geometry.grid import Grid
from ..core.geometry.lattice import Lattice
from ..core.progress import Progress
from .speed_up import long_waves

# Flow separates on slopes past about 0.3. Waves that reach it have a steepness of about this.
ATTACHED = 0.24
_REGION_M, _UPLAND_M, _HILLS_M, _LOCAL_M = 5000.0, 1000.0, 600.0, 200.0
# A region with this RMS slope is fully hilly.
_HILLY = 0.05
# A floor on the slope, so that a hill at the far edge of the filter does not make a plain steep.
_PLAIN_SLOPE = 0.02
# The speed-up stops growing at about this steepness, and past it falls.
_SEPARATING, _SEPARATION_EXPONENT = 0.39, 0.75
# The first guess holds the hills' effect already. At this α the solver mainly adds the climbing.
_LEAST_ALPHA, _MOST_ALPHA = 5.0, 7.0
# High ground is measured from the lower quartile of the area.
_LOW_GROUND_PERCENTILE = 25


class Relief(NamedTuple):
    """Measures of the terrain for the terrain effects, each as (columns,)."""

    separation: np.ndarray  # what divides the speed-up: 1 in attached flow, more on steep ground
    hilliness: np.ndarray  # from 0 on a plain, even with a quarry in it, to 1 among hills
    ruggedness: np.ndarray  # the RMS slope within about 200 m
    hill_height: np.ndarray  # of the slopes nearby, in m
    upland: np.ndarray  # the share of wind that wide high ground gains, having less air above it
    long_a: np.ndarray  # this and the next two are the speed-up of the `long_waves`
    long_b_real: np.ndarray
    long_b_imag: np.ndarray

    @classmethod
    def of(cls, grid: Grid, progress: Progress) -> Relief:
        squares, lowest = (grid.slopes() ** 2).sum(axis=0), grid.ground.min()
        above = mean_within(_UPLAND_M, grid.ground - lowest, grid, progress)
        rise = above - np.percentile(above, _LOW_GROUND_PERCENTILE)
        a, b = long_waves(grid)
        parts = (
            (1 + (steepness(grid, progress) / _SEPARATING) ** 4) ** _SEPARATION_EXPONENT,
            np.minimum(mean_within(_REGION_M, squares, grid, progress) / _HILLY**2, 1),
            np.sqrt(mean_within(_LOCAL_M, squares, grid, progress)),
            hill_height(grid, progress),
            rise / (grid.lid - lowest - above),
            a,
            b.real,
            b.imag,
        )
        return cls(*(part.astype(np.float32) for part in parts))

    @property
    def alpha(self) -> np.ndarray:
        """The solver's α in each column."""
        return np.minimum(_LEAST_ALPHA * self.separation.astype(float), _MOST_ALPHA)

    def ruggedness_near(self, place: complex, lattice: Lattice) -> float:
        """Return the mean ruggedness of the known ground nearest to a place off the grid."""
        edge = lattice.places(lattice.nearest(np.array([place])))
        rows, columns = (
            abs(axis - at) < 2 * _UPLAND_M + lattice.cell
            for axis, at in ((lattice.y, edge.imag), (lattice.x, edge.real))
        )
        return float(self.ruggedness.reshape(lattice.ny, -1)[np.ix_(rows, columns)].mean())


def hill_height(grid: Grid, progress: Progress) -> np.ndarray:
    """Return the height in m that the slopes near each column span, as (columns,)."""
    weights, ground = (grid.slopes() ** 2).sum(axis=0) + 1e-8, grid.ground - grid.ground.min()
    total, first, second = (
        mean_within(_HILLS_M, weights * ground**power, grid, progress) for power in range(3)
    )
    # An even slope spans √12 standard deviations of its heights.
    return np.sqrt(12 * np.maximum(second / total - (first / total) ** 2, 0))


def steepness(grid: Grid, progress: Progress) -> np.ndarray:
    """Return the RMS slope of the hills near each column, as (columns,).

    The mean is weighted by the slope's square, so that plains do not dilute it.
    """
    squares = (grid.slopes() ** 2).sum(axis=0)
    fourth, second = (mean_within(_HILLS_M, part, grid, progress) for part in (squares**2, squares))
    return np.sqrt(fourth / (second + _PLAIN_SLOPE**2))


def mean_within(radius: float, values: np.ndarray, grid: Grid, progress: Progress) -> np.ndarray:
    """Smooth with three box filters: nearly a Gaussian, at a cost independent of the width."""
    width = 2 * int(radius / grid.lattice.cell) + 1
    for _ in range(3):
        progress.check()
        values = uniform_filter(values, width, mode="reflect")
    return np.maximum(values, 0).ravel()
