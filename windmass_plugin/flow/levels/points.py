"""The field at the user's own points and heights."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from ...core.choices import North
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind import rotated_from_frame
from ...core.wind_classes import wind_class
from ...reading.terrain.dem import Terrain
from ..field import WindField
from .values import QUANTITIES, wind_quantities


class SamplePoints:
    """The user's points at which the wind is sampled, as x + iy in the map's CRS and heights.

    Points off the map, or not between the ground and the lid, are dropped with a warning. The mask
    `usable` marks the rest.
    """

    def __init__(
        self,
        terrain: Terrain,
        places: np.ndarray,
        heights: np.ndarray,
        north: North,
        progress: Progress,
    ) -> None:
        grid, frame = terrain.grid, terrain.layout.frame
        on_map = terrain.covers(places)
        self.usable = usable = on_map & (heights > 0) & (heights <= grid.headroom)
        for count, reason in (
            ((~on_map).sum(), "lie outside the map or where it is empty"),
            (
                (on_map & ~usable).sum(),
                f"have no height between 0 and the lid's {grid.headroom:g} m",
            ),
        ):
            if count:
                progress.warn(f"{count} of {len(places)} samples {reason}, and get no values.")
        self.heights = heights[usable]
        self.places, self._rotations = np.empty((2, len(self.heights)), dtype=complex)
        given = places[usable]
        for block in progress.blocks(len(given)):
            self.places[block] = frame.from_map(given[block])
            self._rotations[block] = frame.rotation(self.places[block], north)
        self.altitudes = grid.lattice.interpolate(grid.ground, self.places) + self.heights

    def winds(self, field: WindField, progress: Progress) -> np.ndarray:
        """Return u, v and w as (3, usable points), relative to the chosen north."""
        winds = np.empty((3, len(self.places)))
        for block in progress.blocks(len(self.places)):
            wind = field.sample(self.places[block], self.heights[block])
            winds[:, block] = rotated_from_frame(wind, self._rotations[block])
        return winds


def sample_points(
    field: WindField,
    terrain: Terrain,
    places: np.ndarray,
    heights: np.ndarray,
    settings: Settings,
    progress: Progress,
) -> dict[str, np.ndarray]:
    """Return each quantity by name as (points,), NaN where `SamplePoints` drops a point."""
    points = SamplePoints(terrain, places, heights, settings.north, progress)
    usable, values = points.usable, np.full((len(QUANTITIES), len(places)), np.nan)
    values[:, usable] = wind_quantities(points.winds(field, progress), points.altitudes, settings)
    samples = dict(zip(QUANTITIES, values))
    classes = np.full(len(places), np.nan)
    for height in np.unique(heights[usable]):
        these = usable & (heights == height)
        classes[these] = wind_class(samples["power"][these], height)
    return {"height_m": heights, **samples, "class": classes}


def places_and_heights(points: ArrayLike, levels: Sequence[float]) -> tuple[np.ndarray, np.ndarray]:
    """Split rows of x, y and height into x + iy and heights. Rows of x and y get every level."""
    rows = np.atleast_2d(np.asarray(points, float))
    if rows.ndim != 2 or rows.shape[1] not in (2, 3):
        raise InputError(f"The points have the shape {rows.shape}. Give rows of x, y and height.")
    places = rows[:, 0] + 1j * rows[:, 1]
    if rows.shape[1] == 3:
        return places, rows[:, 2]
    return np.repeat(places, len(levels)), np.tile(np.array(levels, float), len(places))
