"""Taking a weather model's own land and sea out of its wind, so that they do not count twice."""

from __future__ import annotations

import math

import numpy as np
from scipy.ndimage import map_coordinates, uniform_filter

from ...core.geometry.lattice import Lattice
from ...reading.background import Background
from ...reading.surface.surface import RIM_CELLS, Surface
from .drag_law import wide_surface_wind


def over_mean_surface(
    background: Background, surface: Surface, lattice: Lattice, places: np.ndarray, latitude: float
) -> Background:
    """Return a gridded wind as it would be over the area's mean surface.

    The weather model is taken to have seen our surface, averaged over its own cells. `places` are
    the stations'.
    """
    if not (background.pixel and surface.surroundings):
        return background
    maps, pixel = surface.surroundings, background.pixel
    seen = next((each for each in maps if RIM_CELLS * each.lattice.cell > pixel), maps[-1])
    smooth = uniform_filter(
        seen.log_roughness, max(round(pixel / seen.lattice.cell), 1), mode="nearest"
    )
    mean = wide_surface_wind(math.log(surface.mean_roughness), background.height, latitude)

    def factor(at: np.ndarray) -> np.ndarray:
        own = map_coordinates(smooth, seen.lattice.indices(at)[::-1], order=1, mode="nearest")
        return mean / wide_surface_wind(own, background.height, latitude)

    return Background(
        background.winds * factor(lattice.places()),
        background.at_stations * factor(places),
        background.height,
    )
