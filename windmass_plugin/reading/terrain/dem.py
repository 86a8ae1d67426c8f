"""From a DEM to the ground under the model's columns."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from osgeo import gdal
from scipy.ndimage import uniform_filter

from ...core.errors import InputError
from ...core.gdal_calls import cancellable, gdal_failures
from ...core.geometry.grid import Grid, default_headroom
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...core.settings import Settings
from ..rasters.raster import Patch, RasterReader, in_memory
from .heights import heights_in_metres
from .pictures import refuse_other_map, warn_of_picture

_SMOOTHING_PASSES = 10


@dataclass(frozen=True, eq=False)
class Terrain:
    """The map's layout, the grid over the ground, and the pixels where the DEM has data."""

    layout: Layout
    grid: Grid
    mapped: np.ndarray  # (rows, columns) of the map: True where the DEM has data
    # (ny, nx) the RMS slope of what the DEM shows within each cell, and the grid cannot
    lost_slopes: np.ndarray | None = None

    def covers(self, places: np.ndarray, slack: float = 0.25) -> np.ndarray:
        """Return whether places in the map's CRS have data, up to `slack` pixels off its edge."""
        rows, columns = self.mapped.shape
        pixels = self.layout.in_pixels(places)
        i, j = pixels.real, pixels.imag
        inside = (abs(i - columns / 2) <= columns / 2 + slack) & (
            abs(j - rows / 2) <= rows / 2 + slack
        )
        i, j = (
            np.clip(np.nan_to_num(k), 0, n - 1).astype(int) for k, n in ((i, columns), (j, rows))
        )
        return inside & self.mapped[j, i]


def read_terrain(
    dem: RasterReader,
    layout: Layout,
    settings: Settings,
    progress: Progress,
    *,
    with_lost_slopes: bool = False,
) -> Terrain:
    """Resample the DEM to the lattice, fill its holes, and build the grid over it."""
    patch = dem.read(layout, progress.part(0, 0.7))
    refuse_other_map(dem)
    warn_of_picture(patch.values, dem, progress)
    patch = replace(patch, values=heights_in_metres(patch.values, dem, settings, progress))
    ground, mapped = patch.on_lattice(layout, progress), patch.coverage(layout, progress)
    if not mapped.any() or np.isnan(ground).all():
        raise InputError(f"{dem.name} has no data in the map's area. Check the file and its band.")
    if not mapped.all():
        progress.warn(
            f"The DEM has no data under {100 * (1 - mapped.mean()):.2g} % of the map. These holes "
            "are filled for the computation and left empty in the outputs. "
            "If they are the sea, switch on SEA_LEVEL."
        )
    ground = fill_holes(ground, layout, progress)
    headroom = settings.lid_height or default_headroom(ground)
    grid = Grid.over(layout.lattice, ground, headroom, settings.layers)
    is_coarser = with_lost_slopes and layout.lattice.cell > patch.pixel
    return Terrain(
        layout, grid, mapped, _lost_slopes(patch, layout, grid, progress) if is_coarser else None
    )


def _lost_slopes(patch: Patch, layout: Layout, grid: Grid, progress: Progress) -> np.ndarray:
    """What a cell's heights vary beyond its even slope is taken as waves one cell long."""
    base, cell = grid.ground.mean(), layout.lattice.cell
    squares = replace(patch, values=(patch.values - base) ** 2).on_lattice(layout, progress)
    # The pixels that a cell takes its mean of reach up to half a pixel beyond it.
    even = (grid.slopes() ** 2).sum(axis=0) * (cell + patch.pixel) ** 2 / 12
    rest = np.fmax(squares - (grid.ground - base) ** 2 - even, 0)
    return (2 * np.pi * np.sqrt(rest) / cell).astype(np.float32)


def fill_holes(values: np.ndarray, layout: Layout, progress: Progress) -> np.ndarray:
    """Return a copy of (ny, nx) values, with each NaN interpolated from its hole's rim."""
    filled = np.array(values, dtype=np.float64, order="C")
    known = np.isfinite(filled)
    if known.all():
        return filled
    filled[~known] = filled[known].mean()
    with gdal_failures(InputError, "A raster's holes cannot be filled."):
        georeference = layout.lattice_geotransform, layout.frame.crs
        target, mask = (
            in_memory(filled, *georeference),
            in_memory(known.astype(np.uint8), *georeference),
        )
        with cancellable(progress) as callback:
            bands = target.GetRasterBand(1), mask.GetRasterBand(1)
            gdal.FillNodata(*bands, sum(filled.shape), 0, ["TEMP_FILE_DRIVER=MEM"], callback)
        target.FlushCache()
    # GDAL can smooth the filling too, but its versions 3.3 and 3.4 then leave NaN.
    for _ in range(_SMOOTHING_PASSES):
        progress.check()
        np.copyto(filled, uniform_filter(filled, 3, mode="nearest"), where=~known)
    return filled
