"""The map's pixels that have terrain, and a field's wind at them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..field import WindField
from ..parallel import for_each
from ..progress import Progress
from ..settings import North
from ..terrain.dem import Terrain
from ..wind import turned_back


class Pixels:
    def __init__(self, terrain: Terrain, north: North, progress: Progress) -> None:
        layout, self._lattice = terrain.layout, terrain.layout.lattice
        self.shape, self.indices = layout.shape, np.flatnonzero(terrain.mapped)
        self._places = layout.pixel_places().ravel()[self.indices]
        self._rotations = layout.pixel_rotations(north).ravel()[self.indices]
        self.ground = np.empty(len(self.indices))
        for block in progress.blocks(len(self.indices)):
            self.ground[block] = self._lattice.interpolate(terrain.grid.ground, self._places[block])

    def winds(
        self, field: WindField, levels: Sequence[float] | np.ndarray, progress: Progress
    ) -> np.ndarray:
        """u, v and w as (3, levels, pixels), against the chosen north."""
        in_columns = np.empty((3, self._lattice.size, len(levels)))
        winds = np.empty((3, len(levels), len(self.indices)))

        def at_levels(block: slice) -> None:
            columns = np.arange(block.start, block.stop)
            in_columns[:, block] = field.in_columns(columns, np.tile(levels, (len(columns), 1)))

        def at_pixels(block: slice) -> None:
            corners, weights = self._lattice.corners(self._places[block])
            wind = np.einsum("cpkl,pk->clp", in_columns[:, corners], weights)
            winds[:, :, block] = turned_back(wind, self._rotations[block])

        for_each(progress.blocks(self._lattice.size), at_levels, progress)
        progress.advance(0.7)
        for_each(progress.blocks(len(self.indices)), at_pixels, progress)
        return winds

    def as_map(self, values: np.ndarray) -> np.ndarray:
        """(..., pixels) as (..., rows, columns), NaN where there is no terrain."""
        spread = np.full((*values.shape[:-1], np.prod(self.shape)), np.nan, dtype=np.float32)
        spread[..., self.indices] = values
        return spread.reshape(*values.shape[:-1], *self.shape)
