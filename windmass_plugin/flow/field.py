"""A three-dimensional wind field on the grid, and its value at any point."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import reduce
from typing import Callable

import numpy as np

from ..core.geometry.grid import Grid, of_columns
from ..core.log_heights import along_knots, log_share
from ..core.parallel import for_each
from ..core.progress import Progress
from .profiles.profile import VerticalProfile

# Takes column indices and how many of the lowest nodes are needed. It returns what to add to u, v
# and w there, as (3, columns, nodes), for at least those nodes.
NodalChange = Callable[[np.ndarray, int], np.ndarray]
# Takes columns, their (columns, k) heights, and how many of those are near the ground. It returns
# what to add to u + iv at all of them, and to w at those near the ground.
PointChange = Callable[[np.ndarray, np.ndarray, int], tuple[np.ndarray, np.ndarray]]


@dataclass(frozen=True, eq=False)
class WindField:
    """A wind field in m/s: a profile in each column, exact at any height, plus nodal changes.

    Keeping the two apart is what returns the profile unchanged over flat ground, however thick
    the layers are. Between columns the field is bilinear at equal height above ground, so that
    it is what the maps show.
    """

    grid: Grid
    profile: VerticalProfile
    reference: np.ndarray  # u + iv at the common height, for each column
    knots: np.ndarray  # ascending heights in m at which `departure` is given
    departure: np.ndarray  # (columns, knots), added to `reference`; constant beyond the ends
    changes: tuple[NodalChange, ...] = ()
    corrections: np.ndarray | None = None  # like `departure`, but free of the profile's factor
    point_change: PointChange | None = None  # only in a field that is read, and never adjusted

    def changed_by(self, change: NodalChange) -> WindField:
        """Return this field with `change` added at its nodes."""
        return replace(self, changes=(*self.changes, change))

    def at_nodes(self, progress: Progress, dtype: type = np.float64) -> np.ndarray:
        """Return u, v and w as (3, columns, nodes), stored layer by layer."""
        wind = self.grid.zero_winds(self.grid.lattice.size, dtype)

        def fill(block: slice) -> None:
            columns, part = np.arange(block.start, block.stop), wind[:, block]
            horizontal = self.from_profile(columns, self.grid.heights(block, dtype))
            part[0], part[1] = horizontal.real, horizontal.imag
            for change in self.changes:
                part += change(columns, part.shape[2])

        for_each(progress.blocks(self.grid.lattice.size), fill, progress)
        return wind

    def in_columns(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return u, v and w as (3, columns, k), at (columns, k) heights in m above ground."""
        if self.point_change:
            heights = heights.astype(np.float32)
            change, rising = self.point_change(columns, heights, heights.shape[1])
            horizontal = self.from_profile(columns, heights) + change
            return np.stack([horizontal.real, horizontal.imag, rising])
        horizontal = self.from_profile(columns, heights)
        wind = np.stack([horizontal.real, horizontal.imag, np.zeros_like(horizontal.real)])
        if self.changes:
            grid = self.grid
            depths = grid.depths(columns)[:, None]
            below = (
                np.clip(np.searchsorted(grid.sigma, heights / depths), 1, len(grid.sigma) - 1) - 1
            )
            share = log_share(heights, grid.sigma[below] * depths, grid.sigma[below + 1] * depths)
            nodes = int(below.max(initial=0)) + 2
            changes = (each(columns, nodes)[..., :nodes] for each in self.changes)
            wind += _between(reduce(np.add, changes), below, share)
        return wind

    def sample(self, places: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return u, v and w as (3, points), at x + iy in the frame and heights above ground."""
        columns, weights = self.grid.lattice.corners(places)
        wind = self.in_columns(columns.ravel(), np.repeat(heights, 4)[:, None])
        return (wind.reshape(3, -1, 4) * weights).sum(axis=2)

    def from_profile(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return u + iv at (columns, k) heights, without the nodal changes."""
        tables = self.reference[columns], self.knots, of_columns(self.departure, columns)
        wind = profile_wind(self.profile, *tables, columns, heights)
        if self.corrections is None:
            return wind
        corrections = along_knots(self.knots, of_columns(self.corrections, columns), heights)
        return wind + corrections * self.profile.shape(columns, heights)


def profile_wind(
    profile: VerticalProfile,
    reference: np.ndarray,
    knots: np.ndarray,
    departure: np.ndarray,
    columns: np.ndarray,
    heights: np.ndarray,
) -> np.ndarray:
    """Return u + iv at (columns, k) heights, from those columns' `reference` and `departure`."""
    if not departure.any():
        wind = profile.wind(reference, columns, heights)
    elif profile.aloft is None:
        wind = along_knots(knots, departure + reference[:, None], heights) * profile.shape(
            columns, heights
        )
    else:
        wind = profile.wind(reference, columns, heights)
        wind = wind + along_knots(knots, departure, heights) * profile.shape(columns, heights)
    if profile.fetch or profile.air:
        wind = wind * profile.factor(reference, columns, heights)
    return wind


def _between(values: np.ndarray, below: np.ndarray, share: np.ndarray) -> np.ndarray:
    rows = np.arange(len(below))[:, None]
    return values[..., rows, below] * (1 - share) + values[..., rows, below + 1] * share
