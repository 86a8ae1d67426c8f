"""Terrain from the Copernicus DEM, and land cover from ESA WorldCover."""

from __future__ import annotations

import math
from typing import Callable, NamedTuple

import numpy as np

from ...core.progress import Progress, listed
from ..surface.surface import FETCH_REACH_M
from .area import COARSENING, Area
from .client import Client
from .geotiff import Patch
from .tiles import TileSet, bilinear_values, nearest_values, tiles_under

_DEM_CREDIT = (
    "Terrain: produced using Copernicus WorldDEM-{0} © DLR e.V. 2010-2014 and © Airbus Defence and "
    "Space GmbH 2014-2018 provided under COPERNICUS by the European Union and ESA; all rights "
    "reserved. Free under the Copernicus DEM licence. The organisations in charge of the "
    "Copernicus programme by law or by delegation do not incur any liability for any use of the "
    "Copernicus WorldDEM-{0}."
)
_COVER_CREDIT = (
    "Land cover: © ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) "
    "processed by ESA WorldCover consortium. Licence CC BY 4.0; resampled."
)
_ICE, _WATER = 70, 80
_COVERED_LATITUDES = (-60.0, 82.75)
# The land cover keeps its detail this far beyond the DEM. Farther upwind only its mean counts.
_DETAILED_M = 3000.0
_STRIP_ROWS = 256


class FetchedRaster(NamedTuple):
    """A raster that is resampled a strip of rows at a time, while it is written."""

    area: Area
    strip: Callable[[slice], np.ndarray]
    credits: list[str]


def fetch_terrain(glo30: Client, glo90: Client, area: Area, progress: Progress) -> FetchedRaster:
    """Return the heights in metres, with the sea at 0.

    GLO-30 lacks the tiles of some countries as well as the sea's, and GLO-90 only the sea's.
    """
    fine, coarse = (
        TileSet(
            client,
            f"Copernicus_DSM_COG_{tenths_of_arc_seconds}_{{latitude}}_00_{{longitude}}_00_DEM",
            "{name}/{name}.tif",
            "tileList.txt",
        )
        for client, tenths_of_arc_seconds in ((glo30, 10), (glo90, 30))
    )
    tiles, patches, withheld = tiles_under(area, 1), [], []
    for index, tile in enumerate(tiles):
        part = progress.part(index / len(tiles), (index + 1) / len(tiles))
        patch = fine.patch(tile, area.pixel, part)
        if patch is None and (patch := coarse.patch(tile, area.pixel, part)):
            withheld.append(tile.latitude + tile.longitude)
        patches += [_with_holes(patch)] if patch else []
        part.advance(1)
    if withheld:
        progress.warn(f"GLO-30 is not public for {listed(withheld)}. The 90 m DEM is used there.")
    if not patches:
        progress.warn("The whole area is open sea. If you meant land, check EXTENT and its CRS.")
    elif len(patches) < len(tiles):
        progress.log(f"Open sea covers {len(tiles) - len(patches)} of the {len(tiles)} DEM tiles.")
    return FetchedRaster(
        area,
        lambda rows: bilinear_values(patches, area.pixel_degrees(rows)),
        [_DEM_CREDIT.format(metres) for metres in ((30, 90) if withheld else (30,))],
    )


def _with_holes(patch: Patch) -> Patch:
    heights = patch.values.astype(np.float32, copy=False)
    # Some copies declare the sea's 0 as no data.
    if patch.no_data:
        heights[heights == patch.no_data] = np.nan
    return patch._replace(values=heights)


def fetch_land_cover(client: Client, area: Area, progress: Progress) -> FetchedRaster:
    """Return WorldCover's codes on the area's pixels, as far upwind as the model looks."""
    tiles = TileSet(
        client,
        "{latitude}{longitude}",
        "v200/2021/map/ESA_WorldCover_10m_2021_v200_{name}_Map.tif",
        # Both years have the same tiles, and ESA's own script takes this list for both.
        "v100/2020/esa_worldcover_2020_grid.geojson",
    )
    near, far = (
        COARSENING * math.ceil(metres / area.pixel / COARSENING)
        for metres in (_DETAILED_M, FETCH_REACH_M)
    )
    whole, inset = area.grown(far), far - near
    detailed = _codes(tiles, area.grown(near), progress.part(0, 0.6))
    coarse = _codes(tiles, whole.coarsened(), progress.part(0.6, 1))
    low, high = area.box_in_degrees
    if low.imag < _COVERED_LATITUDES[0] or high.imag > _COVERED_LATITUDES[1]:
        progress.warn(
            "WorldCover ends at 60° S and 82.75° N. All beyond is taken as snow and ice, also any "
            "sea or bare rock."
        )

    def strip(rows: slice) -> np.ndarray:
        indices = np.arange(rows.start, rows.stop)
        codes = coarse[indices // COARSENING].repeat(COARSENING, axis=1)
        within = (indices >= inset) & (indices < inset + len(detailed))
        codes[within, inset : inset + detailed.shape[1]] = detailed[indices[within] - inset]
        return codes

    return FetchedRaster(whole, strip, [_COVER_CREDIT])


def _codes(tile_set: TileSet, area: Area, progress: Progress) -> np.ndarray:
    """Return the area's codes. WorldCover has no data on the open sea, within its tiles too."""
    tiles, patches = tiles_under(area, 3), []
    for index, tile in enumerate(tiles):
        part = progress.part(index / len(tiles), (index + 1) / len(tiles))
        patch = tile_set.patch(tile, area.pixel, part)
        patches += [patch] if patch else []
    codes, (south, north) = np.empty(area.shape, np.uint8), _COVERED_LATITUDES
    for rows in progress.blocks(len(codes), _STRIP_ROWS):
        degrees = area.pixel_degrees(rows)
        found = nearest_values(patches, degrees)
        is_covered = (degrees.imag >= south) & (degrees.imag <= north)
        codes[rows] = np.where(found > 0, found, np.where(is_covered, _WATER, _ICE))
    return codes
