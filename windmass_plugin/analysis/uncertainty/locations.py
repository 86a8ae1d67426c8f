"""What makes the wind at one place and height hard to tell from that at another."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import uniform_filter

from ...core.progress import Progress
from ...flow.relief import Relief, mean_within
from ...flow.site import Site
from ...reading.surface.surface import WATER_BELOW_M

# A sensor or a turbine feels the surface within about this distance.
_FOOTPRINT_M = 1000.0
# The slopes within the first distance disturb it, and it stands out from the ground in the second.
_HILLS_M, _NEARBY_M = 500.0, 300.0


class Locations(NamedTuple):
    """Cells or sensors. The arrays have one shape."""

    places: np.ndarray  # x + iy in the frame
    heights: np.ndarray  # m above ground
    speed_ups: np.ndarray  # ln(the mean speed there / the area's usual one at that height)
    ground: np.ndarray  # altitude in m
    ruggedness: np.ndarray  # this and the next two are as in `Relief`
    hilliness: np.ndarray
    hill_height: np.ndarray
    steepness: np.ndarray  # the RMS slope of the hills nearby, and more where the flow separates
    prominence: np.ndarray  # m above the mean of the ground nearby
    log_roughness: np.ndarray  # the mean of ln z0 round the place
    patchiness: np.ndarray  # the standard deviation of that
    land: np.ndarray  # the share round the place that is not water

    def __call__(self, index: Any) -> Locations:
        """Return every array indexed alike."""
        return Locations(*(each[index] for each in self))

    def joined(self, others: Locations) -> Locations:
        return Locations(*map(np.append, self, others))


class Landscape:
    """The terrain and surface of a whole site, to be read at any places."""

    def __init__(self, site: Site, progress: Progress) -> None:
        self._lattice, self._mean_log = site.grid.lattice, np.log(site.surface.mean_roughness)
        relief = site.relief or Relief.of(site.grid, progress)
        lengths = site.surface.roughness.reshape(site.grid.ground.shape)
        width = 2 * max(round(_FOOTPRINT_M / self._lattice.cell), 1) + 1
        logs = (np.log(lengths) - self._mean_log).astype(np.float32)
        mean, square, land = (
            uniform_filter(each, width, np.float32, mode="nearest")
            for each in (logs, logs**2, (lengths >= WATER_BELOW_M).astype(np.float32))
        )
        spread = np.sqrt(np.maximum(square - mean**2, 0))
        grid, above = site.grid, site.grid.ground - site.grid.ground.min()
        slopes = np.sqrt(mean_within(_HILLS_M, (grid.slopes() ** 2).sum(axis=0), grid, progress))
        steepness = (slopes * (1.5 - 1 / relief.separation)).astype(np.float32)
        prominence = (above.ravel() - mean_within(_NEARBY_M, above, grid, progress)).astype(
            np.float32
        )
        hills = relief.ruggedness, relief.hilliness, relief.hill_height, steepness, prominence
        self._maps = grid.ground, *hills, mean, spread, land

    def at(self, places: np.ndarray, heights: np.ndarray, speed_ups: np.ndarray) -> Locations:
        """Return the locations at (n,) places. Those beyond the grid take its edge's values."""
        columns, weights = self._lattice.corners(places)
        values = ((each.ravel()[columns] * weights).sum(axis=1) for each in self._maps)
        return Locations(places, heights, speed_ups, *values)
