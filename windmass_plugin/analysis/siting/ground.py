"""Each plot's steepest slope and whether it has water, from the rasters' own pixels."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Callable

import numpy as np
from osgeo import gdal
from scipy.ndimage import sobel

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures
from ...core.geometry.crs import transform
from ...core.geometry.layout import bounds, outline, splined
from ...core.progress import Progress, Report
from ...core.settings import Settings
from ...reading.rasters.raster import RasterReader, in_memory
from ...reading.surface.rasters import SurfaceRaster
from ...reading.terrain.heights import heights_in_metres
from ...reading.terrain.pictures import warn_of_picture
from .plots import Plots, pixel_side

Window = tuple[int, int, int, int]  # left, top, width and height, in pixels
# A raster is read in squares of about so many pixels a side.
_TILE_PIXELS = 1000
# Steeper than any slope, so that it wins among a plot's pixels.
_NO_SLOPE = 999.0
_COARSE_PIXEL_M = 110.0


def slopes_and_sea(
    dem: RasterReader, settings: Settings, plots: Plots, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return each plot's steepest pixel in degrees or NaN, and whether any is level at 0 m."""
    each_once, pixel = _without_repeats(progress), pixel_side(dem, plots.metric)
    progress.log(f"Slopes are those of the DEM's own pixels, of about {pixel:.3g} m.")
    if pixel > _COARSE_PIXEL_M:
        progress.warn(
            f"{dem.name} has pixels of {pixel:,.0f} m, which hide steep ground. For true slopes, "
            "give a finer DEM."
        )

    def measure(window: Window) -> list[np.ndarray]:
        values = dem.strip(window).astype(np.float32)
        warn_of_picture(values, dem, each_once)
        heights = heights_in_metres(values, dem, settings, each_once)
        heights = np.nan_to_num(heights) if settings.sea_level else heights
        slopes = _slopes(heights, _metric_places(dem, window, plots))
        return [np.nan_to_num(slopes, nan=_NO_SLOPE), (heights == 0) & (slopes == 0)]

    slopes, sea = _highest(dem, plots, measure, 2, progress)
    slopes[slopes == _NO_SLOPE] = np.nan
    if np.isnan(slopes).all():
        raise InputError(
            f"{dem.name} has no heights under the resource. Give the DEM that it was made from."
        )
    return slopes, sea == 1


def mapped_water(cover: SurfaceRaster, plots: Plots, progress: Progress) -> np.ndarray:
    """Return 1 for the plots where the land cover has any water, 0 for land, and NaN elsewhere."""
    each_once = _without_repeats(progress)

    def measure(window: Window) -> list[np.ndarray]:
        return [cover.water(cover.reader.strip(window), each_once)]

    (water,) = _highest(cover.reader, plots, measure, 1, progress)
    if np.isnan(water).all():
        raise InputError(f"{cover.name} has no data under the resource. Check its CRS and band.")
    return water


def _slopes(heights: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Horn's slope in degrees, as QGIS's own, but with each pixel's true sides."""
    padded = np.pad(heights.astype(float), 1, "reflect", reflect_type="odd")
    rise_down, rise_across = (sobel(padded, axis)[1:-1, 1:-1] / 8 for axis in (0, 1))
    down, across = np.gradient(places)
    tangent = abs(rise_across * down - rise_down * across) / abs((across.conjugate() * down).imag)
    return np.where(np.isnan(heights), np.nan, np.degrees(np.arctan(tangent)))


def _metric_places(raster: RasterReader, window: Window, plots: Plots) -> np.ndarray:
    left, top, width, height = window
    places = raster.place(left + 0.5 + np.arange(width), top + 0.5 + np.arange(height)[:, None])
    return splined(lambda some: transform(some, raster.crs, plots.metric), places)


def _highest(
    raster: RasterReader,
    plots: Plots,
    measure: Callable[[Window], list[np.ndarray]],
    count: int,
    progress: Progress,
) -> np.ndarray:
    """Return (count, rows, columns): the highest of each measure among a plot's pixels, or NaN."""
    highest = np.full((count, *plots.shape), np.nan, np.float32)
    _, dx, xy, _, yx, dy = raster.geotransform
    for rows, columns, window in _tiles(raster, plots, progress):
        corner, position = raster.place(*window[:2]), plots.geotransform(rows.start, columns.start)
        for whole, values in zip(highest, measure(window)):
            tile, pixels = whole[rows, columns].copy(), values.astype(np.float32)
            with gdal_failures(InputError, f"{raster.name} cannot be resampled. Check its CRS."):
                source = in_memory(pixels, (corner.real, dx, xy, corner.imag, yx, dy), raster.crs)
                target = in_memory(tile, position, plots.resource.crs)
                gdal.Warp(target, source, resampleAlg="max")
                target.FlushCache()
            whole[rows, columns] = tile
    return highest


def _tiles(
    raster: RasterReader, plots: Plots, progress: Progress
) -> Iterator[tuple[slice, slice, Window]]:
    """Yield squares of plots, each with the raster's window under it and a few pixels more."""
    side = max(1, int(_TILE_PIXELS * min(1, pixel_side(raster, plots.metric) / plots.side)))
    for rows in progress.blocks(plots.shape[0], side):
        for columns in progress.blocks(plots.shape[1], side):
            edge = outline(complex(columns.start, rows.start), complex(columns.stop, rows.stop))
            places = plots.resource.place(edge.real / plots.split, edge.imag / plots.split)
            i, j = raster.pixels_at(transform(places, plots.resource.crs, raster.crs))
            if not np.isfinite(i + j).all():
                continue
            low, high = bounds(i + 1j * j)
            left, top = (max(0, math.floor(each) - 2) for each in (low.real, low.imag))
            width = min(raster.band.XSize, math.ceil(high.real) + 2) - left
            height = min(raster.band.YSize, math.ceil(high.imag) + 2) - top
            if min(width, height) > 1:
                yield rows, columns, (left, top, width, height)
        progress.advance(rows.stop / plots.shape[0])


def _without_repeats(progress: Progress) -> Progress:
    """Return a progress that passes on each kind of message once, though every tile gives it."""
    seen = {""}

    def report(event: Report) -> None:
        kind = "".join(filter(str.isalpha, event.message))
        if kind not in seen:
            seen.add(kind)
            (progress.warn if event.is_warning else progress.log)(event.message)

    return Progress(report)
