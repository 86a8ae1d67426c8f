"""The map cut into tiles, each with the window of the grid that is solved for it."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...core.choices import North
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...flow.levels.pixels import Pixels
from ...reading.terrain.dem import Terrain
from ..memory import Tiling
from .parts import Window


class Tile(NamedTuple):
    """A block of the map's pixels, and the window of the grid that is solved for it.

    It shares its last row and column with the next tiles, so that the seams can be measured.
    """

    rows: slice
    columns: slice
    core: Window  # the grid's columns under the pixels
    window: Window  # the core and its overlap

    @property
    def name(self) -> str:
        return f"{self.rows.start}-{self.columns.start}"

    def pixels(self, terrain: Terrain, north: North, progress: Progress) -> Pixels:
        """Return the tile's pixels, located on the grid of its window."""
        layout = _cropped(terrain.layout, self.rows, self.columns)
        grid = self.window.of_grid(terrain.grid)
        return Pixels.of(
            Terrain(layout, grid, terrain.mapped[self.rows, self.columns]), north, progress
        )


def cut_tiles(terrain: Terrain, tiling: Tiling, progress: Progress) -> list[Tile]:
    """Cut the map into tiles, and leave out those without any terrain."""
    lattice, tiles = terrain.grid.lattice, []
    all_rows, all_columns = (_spans(count, tiling.core) for count in terrain.layout.shape)
    for rows in all_rows:
        for columns in all_columns:
            progress.check()
            if terrain.mapped[rows, columns].any():
                core = Window.round(_cropped(terrain.layout, rows, columns).pixel_places(), lattice)
                tiles.append(Tile(rows, columns, core, core.widened(tiling.overlap, lattice)))
    return tiles


def _spans(count: int, most: int) -> list[slice]:
    edges = np.linspace(0, count, math.ceil(count / most) + 1).round().astype(int).tolist()
    return [slice(start, min(stop + 1, count)) for start, stop in zip(edges, edges[1:])]


def _cropped(layout: Layout, rows: slice, columns: slice) -> Layout:
    west, width, _, north, _, height = layout.geotransform
    west, north = west + columns.start * width, north + rows.start * height
    return replace(
        layout,
        geotransform=(west, width, 0, north, 0, height),
        shape=(rows.stop - rows.start, columns.stop - columns.start),
    )
