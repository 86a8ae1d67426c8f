"""The steepness of the ground around each column, which tells how far the flow stays attached."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter

from ..core.geometry.grid import Grid
from ..core.progress import Progress

# Flow separates on slopes past about 0.3. Waves that reach it have a steepness of about this.
ATTACHED = 0.24
_REGION_M, _HILLS_M, _LOCAL_M = 5000.0, 600.0, 200.0
# A region with this RMS slope is fully hilly.
_HILLY = 0.05
# A floor on the slope, so that a hill at the far edge of the filter does not make a plain steep.
_PLAIN_SLOPE = 0.02
# Past separation, a steeper hill has a little less speed-up, not more.
_ALPHA_EXPONENT, _MOST_ALPHA = 4 / 3, 4.0


class Relief(NamedTuple):
    """Measures of the terrain's steepness for the terrain effects, each as (columns,)."""

    alpha: np.ndarray  # the solver's α: 1 in attached flow, up to 4 where it separates
    hilliness: np.ndarray  # from 0 on a plain, even with a quarry in it, to 1 among hills
    ruggedness: np.ndarray  # the RMS slope within about 200 m

    @classmethod
    def of(cls, grid: Grid, progress: Progress) -> Relief:
        squares = (grid.slopes() ** 2).sum(axis=0)
        return cls(
            # α divides the slopes that the flow feels. Separation smooths them in the same way.
            np.clip((steepness(grid, progress) / ATTACHED) ** _ALPHA_EXPONENT, 1, _MOST_ALPHA),
            np.minimum(_mean_within(_REGION_M, squares, grid, progress) / _HILLY**2, 1),
            np.sqrt(_mean_within(_LOCAL_M, squares, grid, progress)),
        )


def steepness(grid: Grid, progress: Progress) -> np.ndarray:
    """Return the RMS slope of the hills near each column, as (columns,).

    The mean is weighted by the slope's square, so that plains do not dilute it.
    """
    squares = (grid.slopes() ** 2).sum(axis=0)
    fourth, second = (
        _mean_within(_HILLS_M, part, grid, progress) for part in (squares**2, squares)
    )
    return np.sqrt(fourth / (second + _PLAIN_SLOPE**2))


def _mean_within(radius: float, values: np.ndarray, grid: Grid, progress: Progress) -> np.ndarray:
    """Smooth with three box filters: nearly a Gaussian, at a cost independent of the width."""
    width = 2 * int(radius / grid.lattice.cell) + 1
    for _ in range(3):
        progress.check()
        values = uniform_filter(values, width, mode="reflect")
    return np.maximum(values, 0).ravel()
