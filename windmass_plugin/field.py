"""A three-dimensional wind field on the grid, and its value at any point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Callable

import numpy as np

from .parallel import for_each
from .progress import Progress
from .terrain.grid import Grid

if TYPE_CHECKING:
    from .guess.profile import VerticalProfile

# Keeps the logarithm of height finite at the ground node.
_LOG_OFFSET_M = 0.5

NodalChange = Callable[[np.ndarray], np.ndarray]


@dataclass(frozen=True, eq=False)
class WindField:
    """A profile in each column, exact at every height, plus changes known at the nodes.

    Keeping the two apart is what returns the profile unchanged over flat ground, however thick
    the layers are. Between columns the field is bilinear at equal height above ground, so that
    it is what the maps show.
    """

    grid: Grid
    profile: VerticalProfile
    reference: np.ndarray  # u + iv at the common height, for each column
    knots: np.ndarray  # ascending heights at which `departure` is given
    departure: np.ndarray  # (columns, knots), in units of `reference`; constant beyond the ends
    changes: tuple[NodalChange, ...] = ()

    def changed_by(self, change: NodalChange) -> WindField:
        """This field plus `change`, which gives (3, columns, nodes) for any columns."""
        return replace(self, changes=(*self.changes, change))

    def at_nodes(self, progress: Progress) -> np.ndarray:
        """u, v and w as (3, columns, nodes)."""
        wind = np.empty((3, *self.grid.shape))

        def fill(block: slice) -> None:
            columns = np.arange(block.start, block.stop)
            wind[:, block] = self._from_profile(columns, self.grid.heights(columns))
            for change in self.changes:
                wind[:, block] += change(columns)

        for_each(progress.blocks(self.grid.lattice.size), fill, progress)
        return wind

    def in_columns(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """u, v and w as (3, columns, k), at (columns, k) heights above ground."""
        wind = self._from_profile(columns, heights)
        if self.changes:
            grid = self.grid
            depths = grid.depths(columns)[:, None]
            below = (
                np.clip(np.searchsorted(grid.sigma, heights / depths), 1, len(grid.sigma) - 1) - 1
            )
            share = _log_share(heights, grid.sigma[below] * depths, grid.sigma[below + 1] * depths)
            wind += _between(
                np.sum([change(columns) for change in self.changes], axis=0), below, share
            )
        return wind

    def sample(self, places: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """u, v and w as (3, points), at places in the frame and heights above ground."""
        columns, weights = self.grid.lattice.corners(places)
        wind = self.in_columns(columns.ravel(), np.repeat(heights, 4)[:, None])
        return (wind.reshape(3, -1, 4) * weights).sum(axis=2)

    def _from_profile(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        tables = self.reference[columns], self.knots, self.departure[columns]
        horizontal = profile_wind(self.profile, *tables, columns, heights)
        return np.stack([horizontal.real, horizontal.imag, np.zeros(heights.shape)])


def profile_wind(
    profile: VerticalProfile,
    reference: np.ndarray,
    knots: np.ndarray,
    departure: np.ndarray,
    columns: np.ndarray,
    heights: np.ndarray,
) -> np.ndarray:
    """u + iv at (columns, k) heights, with `reference` and `departure` given for those columns."""
    wind = profile.wind(reference, columns, heights)
    if departure.any():
        wind = wind + along_knots(knots, departure, heights) * profile.shape(columns, heights)
    return wind


def along_knots(knots: np.ndarray, values: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Rows of `values` at rows of `heights`: linear in log height, constant beyond the ends."""
    if len(knots) == 1:
        return np.broadcast_to(values, heights.shape)
    return _between(values, *log_place(knots, heights))


def log_place(knots: np.ndarray, heights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The knot below each height, and how far it is towards the next in log height."""
    below = np.clip(np.searchsorted(knots, heights), 1, len(knots) - 1) - 1
    return below, _log_share(heights, knots[below], knots[below + 1])


def _log_share(heights: np.ndarray, lower: np.ndarray, upper: np.ndarray) -> np.ndarray:
    base = lower + _LOG_OFFSET_M
    share = np.log((heights + _LOG_OFFSET_M) / base) / np.log((upper + _LOG_OFFSET_M) / base)
    return np.clip(share, 0, 1)


def _between(values: np.ndarray, below: np.ndarray, share: np.ndarray) -> np.ndarray:
    rows = np.arange(len(below))[:, None]
    return values[..., rows, below] * (1 - share) + values[..., rows, below + 1] * share
