"""The surface upwind of the grid and of distant stations, as far as the raster has it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from scipy.ndimage import distance_transform_edt

from ...core.geometry.lattice import Lattice
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from .rasters import SurfaceRaster
from .surface import (
    CLEARING_ROUGHNESS_M,
    FETCH_REACH_M,
    RIM_CELLS,
    WATER_BELOW_M,
    Surface,
    SurfaceMap,
)

_COARSENING = 6


def with_surroundings(
    surface: Surface, raster: SurfaceRaster, layout: Layout, progress: Progress
) -> Surface:
    """Return the surface with the maps round its lattice. The raster's edge goes on for ever."""
    inner, maps = layout.lattice, list[SurfaceMap]()
    own = np.log(surface.roughness).reshape(inner.ny, inner.nx)
    while not maps or RIM_CELLS * maps[-1].lattice.cell < FETCH_REACH_M:
        lattice = _around(inner, _COARSENING ** len(maps))
        logarithm, _, water = raster.on(replace(layout, lattice=lattice), progress)
        # The grid's own cells hold its clearings, and the given roughness where data are missing.
        i, j = inner.indices(lattice.places().reshape(water.shape))
        on_grid = (abs(i - (inner.nx - 1) / 2) <= inner.nx / 2) & (
            abs(j - (inner.ny - 1) / 2) <= inner.ny / 2
        )
        taken = on_grid & (np.isnan(water) | (not maps))
        logarithm[taken] = own.ravel()[inner.nearest(lattice.places()[taken.ravel()])]
        water = np.where(np.isnan(water), logarithm < np.log(WATER_BELOW_M), water)
        nearest = tuple(
            distance_transform_edt(np.isnan(logarithm), return_distances=False, return_indices=True)
        )
        maps.append(
            SurfaceMap(lattice, *(each[nearest].astype(np.float32) for each in (logarithm, water)))
        )
    return replace(surface, surroundings=maps)


def surface_round(
    place: complex, height: float, raster: SurfaceRaster, layout: Layout, progress: Progress
) -> tuple[Surface, Lattice] | None:
    """Return the surface of the one cell under a sensor off the grid, if the raster has it."""
    cell = layout.lattice.cell
    own = replace(layout, lattice=Lattice(place.real - cell / 2, place.imag - cell / 2, cell, 1, 1))
    logarithm, displacement, _ = raster.on(own, progress).reshape(3, 1)
    if np.isnan(logarithm).any():
        return None
    surface = Surface(np.exp(logarithm), displacement)
    if surface.is_in_canopy(np.zeros((1, 1), int), np.array([height])).any():
        surface = Surface.uniform(1, min(surface.mean_roughness, CLEARING_ROUGHNESS_M))
    return with_surroundings(surface, raster, own, progress), own.lattice


def _around(inner: Lattice, coarsening: int) -> Lattice:
    """Return a lattice of coarser cells with a rim round `inner`, centred on it."""
    cell = coarsening * inner.cell
    rim = min(RIM_CELLS, math.ceil(FETCH_REACH_M / cell) + 1)
    nx, ny = (math.ceil(count / coarsening) + 2 * rim for count in (inner.nx, inner.ny))
    corner = inner.centre - complex(nx, ny) * cell / 2
    return Lattice(corner.real, corner.imag, cell, nx, ny)
