"""A thinned set of the maps' cells, as points to draw arrows at."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...core.choices import North
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...core.wind import wind_direction
from .maps import WindMaps

_ARROWS_ALONG_LONGER_SIDE = 25


@dataclass(frozen=True, eq=False)
class VectorPoints:
    """A point layer: (points,) x + iy in `crs`, and named attributes with NaN for no value."""

    places: np.ndarray
    fields: dict[str, np.ndarray]
    crs: str

    def rows(self, progress: Progress) -> Iterator[tuple[complex, list[float | None]]]:
        """Yield each point's x + iy and its attributes, with None for NaN."""
        table = np.column_stack(list(self.fields.values()))
        for block in progress.blocks(len(table), 1000):
            progress.advance(block.start / len(table))
            cells = table[block].astype(object)
            cells[np.isnan(table[block])] = None
            yield from zip(self.places[block].tolist(), cells.tolist())


def vector_stride(layout: Layout, spacing: float | None) -> int:
    """Return how many cells apart the arrows are, for a `spacing` in m or None for automatic."""
    cells = (
        spacing / layout.lattice.cell if spacing else max(layout.shape) / _ARROWS_ALONG_LONGER_SIDE
    )
    return max(1, round(cells))


def vector_points(maps: WindMaps) -> VectorPoints:
    """Return the wind at a thinned set of cells, with one point for each cell and level.

    `arrow_deg` is the direction that the wind blows towards, clockwise from the layer's grid north.
    """
    layout = maps._layout
    stride = vector_stride(layout, maps.settings.vector_spacing)
    rows, columns = (np.arange((n - 1) % stride // 2, n, stride) for n in layout.shape)
    places = layout.map_places(rows, columns)
    levels = range(len(maps.settings.levels))
    fields = {
        name: np.array([getattr(maps, name)[level][rows[:, None], columns] for level in levels])
        for name in ("u", "v", "w", "speed", "direction")
    }
    kept = np.isfinite(fields["speed"])
    to_grid = layout.rotations(places, maps.settings.north) / layout.rotations(places, North.GRID)
    fields["height_m"] = np.array(maps.settings.levels)[:, None, None]
    fields["arrow_deg"] = wind_direction(-(fields["u"] + 1j * fields["v"]) * to_grid)
    return VectorPoints(
        np.broadcast_to(places, kept.shape)[kept],
        {name: np.broadcast_to(values, kept.shape)[kept] for name, values in fields.items()},
        maps.crs,
    )
