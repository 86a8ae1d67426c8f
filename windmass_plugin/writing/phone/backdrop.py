"""What a page draws under the wind. Places are x + iy in the map's pixels, with y downward."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.colors import LightSource

from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...core.settings import Settings
from ...reading.inputs import Inputs, layout_of
from ...reading.rasters.raster import RasterReader
from ...reading.terrain.dem import read_terrain
from .encoding import encoded, exact

_SHADED_PIXELS = 400_000


def shaded_terrain(
    inputs: Inputs, settings: Settings, layout: Layout, progress: Progress
) -> dict[str, Any]:
    """The encoded hillshade, and its box as left, top, width and height.

    It is finer than the wind's cells if the DEM is.
    """
    dem, finer = RasterReader(inputs.dem, "The DEM"), replace(settings, resolution=None, margin=0)
    fine = layout_of(dem, inputs, finer, _SHADED_PIXELS)
    ground = read_terrain(dem, fine, finer, progress.muted()).grid.ground
    heights = fine.lattice.interpolate(ground, fine.pixel_places().ravel()).reshape(fine.shape)
    rise = np.gradient(heights, fine.lattice.cell)
    normals = np.dstack([-rise[1], rise[0], np.full(heights.shape, 1.0)])
    light = normals @ LightSource().direction / np.linalg.norm(normals, axis=2)
    rows, columns = fine.shape
    corners = layout.in_pixels(
        fine.map_places(np.array([-0.5, rows - 0.5]), np.array([-0.5, columns - 0.5]))
    )
    low, high = corners[0, 0], corners[1, 1]
    return {
        "light": encoded(np.clip(light, 0, 1), 1 / 80),
        "box": [low.real, low.imag, (high - low).real, (high - low).imag],
    }


def outlines(lines: Sequence[np.ndarray], layout: Layout) -> str:
    """Lines of x + iy in the map's CRS, encoded as x and y by turns, with NaN between lines."""
    gap = np.full(1, complex(math.nan, math.nan))
    places = np.concatenate([gap, *(np.append(layout.in_pixels(line), gap) for line in lines)])
    return exact(np.round(places.view(float) * 256) / 256)
