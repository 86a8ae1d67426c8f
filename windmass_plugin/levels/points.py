"""The field at the user's own points and heights."""

from __future__ import annotations

import numpy as np

from ..field import WindField
from ..progress import Progress
from ..resource.classes import wind_class
from ..settings import Settings
from ..terrain.dem import Terrain
from .maps import QUANTITIES, wind_quantities


def sample_points(
    field: WindField,
    terrain: Terrain,
    places: np.ndarray,
    heights: np.ndarray,
    settings: Settings,
    progress: Progress,
) -> dict[str, np.ndarray]:
    """Each quantity at places in the map's CRS; NaN off the map or at an impossible height."""
    grid, frame = terrain.grid, terrain.layout.frame
    on_map = terrain.covers(places)
    usable = on_map & (heights > 0) & (heights <= grid.headroom)
    for count, reason in (
        ((~on_map).sum(), "lie outside the map"),
        ((on_map & ~usable).sum(), f"have no height between 0 and the lid's {grid.headroom:g} m"),
    ):
        if count:
            progress.warn(f"{count} of {len(places)} samples {reason}, and get no values.")
    values = np.full((len(QUANTITIES), len(places)), np.nan)
    indices = np.flatnonzero(usable)
    for block in progress.blocks(len(indices)):
        these = indices[block]
        where = frame.from_map(places[these])
        altitudes = grid.lattice.interpolate(grid.ground, where) + heights[these]
        wind = field.sample(where, heights[these])
        values[:, these] = wind_quantities(
            wind, frame.rotation(where, settings.north), altitudes, settings
        )
    samples = dict(zip(QUANTITIES, values))
    classes = np.full(len(places), np.nan)
    for height in np.unique(heights[usable]):
        these = usable & (heights == height)
        classes[these] = wind_class(samples["power"][these], height)
    return {"height_m": heights, **samples, "class": classes}
