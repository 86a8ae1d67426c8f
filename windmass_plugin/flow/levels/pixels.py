"""The map's pixels that have terrain, and a field's wind at them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.sparse import csr_matrix

from ...core.algebra import sparse_rows
from ...core.choices import North
from ...core.geometry.lattice import Lattice
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.wind import rotated_from_frame
from ..field import WindField

if TYPE_CHECKING:
    from ...reading.terrain.dem import Terrain


@dataclass(frozen=True, eq=False)
class Pixels:
    """The map's pixels that have terrain, located on the grid. Arrays are (pixels,)."""

    lattice: Lattice
    shape: tuple[int, int]  # the map's rows and columns
    indices: np.ndarray  # into the flattened map
    places: np.ndarray  # x + iy in the frame
    rotations: np.ndarray  # of u + iv, from the chosen north into the frame
    ground: np.ndarray  # altitude in m

    @classmethod
    def of(cls, terrain: Terrain, north: North, progress: Progress) -> Pixels:
        layout, grid, indices = terrain.layout, terrain.grid, np.flatnonzero(terrain.mapped)
        places, ground = layout.pixel_places().ravel()[indices], np.empty(len(indices))
        for block in progress.blocks(len(indices)):
            ground[block] = grid.lattice.interpolate(grid.ground, places[block])
        rotations = layout.pixel_rotations(north).ravel()[indices]
        return cls(grid.lattice, layout.shape, indices, places, rotations, ground)

    def winds(
        self,
        field: WindField,
        levels: Sequence[float] | np.ndarray,
        progress: Progress,
        dtype: type = np.float64,
    ) -> np.ndarray:
        """Return u, v and w as (3, levels, pixels), relative to the chosen north."""
        in_columns: np.ndarray = np.empty((3, len(levels), self.lattice.size), dtype)
        winds: np.ndarray = np.empty((3, len(levels), len(self.indices)), dtype)

        def at_levels(block: slice) -> None:
            columns = np.arange(block.start, block.stop)
            # Stored level by level, as `Grid.heights` are.
            heights: np.ndarray = np.tile(np.array(levels, dtype)[:, None], len(columns)).T
            in_columns[:, :, block] = field.in_columns(columns, heights).swapaxes(1, 2)

        for_each(progress.blocks(self.lattice.size), at_levels, progress)
        progress.advance(0.7)
        for level in range(len(levels)):
            progress.check()
            wind = np.array([self._bilinear @ part for part in in_columns[:, level]])
            winds[:, level] = rotated_from_frame(wind, self.rotations)
        return winds

    @cached_property
    def _bilinear(self) -> csr_matrix:
        corners, weights = self.lattice.corners(self.places)
        return sparse_rows(weights, corners, self.lattice.size)

    def at_levels(self, levels: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
        """Return the place and the height of each pixel at each level, level by level."""
        return np.tile(self.places, len(levels)), np.repeat(np.array(levels), len(self.places))

    def as_map(self, values: np.ndarray) -> np.ndarray:
        """Spread (..., pixels) values to (..., rows, columns), NaN where there is no terrain."""
        spread = np.full((*values.shape[:-1], np.prod(self.shape)), np.nan, dtype=np.float32)
        spread[..., self.indices] = values
        return spread.reshape(*values.shape[:-1], *self.shape)
