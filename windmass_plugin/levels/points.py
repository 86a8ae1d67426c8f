"""The field at the user's own points and heights."""

from __future__ import annotations

import numpy as np

from ..choices import North
from ..field import WindField
from ..resource.classes import wind_class
from ..settings import Settings
from ..support.progress import Progress
from ..terrain.dem import Terrain
from ..wind import turned_back
from .values import QUANTITIES, wind_quantities


class Spots:
    """Those of some places in the map's CRS that lie on the map, at a possible height."""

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
        self._heights = heights[usable]
        self._places, self._rotations = np.empty((2, len(self._heights)), dtype=complex)
        given = places[usable]
        for block in progress.blocks(len(given)):
            self._places[block] = frame.from_map(given[block])
            self._rotations[block] = frame.rotation(self._places[block], north)
        self.altitudes = grid.lattice.interpolate(grid.ground, self._places) + self._heights

    def winds(self, field: WindField, progress: Progress) -> np.ndarray:
        """u, v and w as (3, usable places), against the chosen north."""
        winds = np.empty((3, len(self._places)))
        for block in progress.blocks(len(self._places)):
            wind = field.sample(self._places[block], self._heights[block])
            winds[:, block] = turned_back(wind, self._rotations[block])
        return winds


def sample_points(
    field: WindField,
    terrain: Terrain,
    places: np.ndarray,
    heights: np.ndarray,
    settings: Settings,
    progress: Progress,
) -> dict[str, np.ndarray]:
    """Each quantity at places in the map's CRS; NaN off the map or at an impossible height."""
    spots = Spots(terrain, places, heights, settings.north, progress)
    usable, values = spots.usable, np.full((len(QUANTITIES), len(places)), np.nan)
    values[:, usable] = wind_quantities(spots.winds(field, progress), spots.altitudes, settings)
    samples = dict(zip(QUANTITIES, values))
    classes = np.full(len(places), np.nan)
    for height in np.unique(heights[usable]):
        these = usable & (heights == height)
        classes[these] = wind_class(samples["power"][these], height)
    return {"height_m": heights, **samples, "class": classes}
