"""A `Surface` from a raster of roughness lengths or of land cover."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.choices import LAND_COVER_LABELS
from ...core.errors import InputError
from ...core.progress import Progress, listed
from ...core.settings import LIMITS, Settings
from ..rasters.raster import Patch, Raster, RasterReader
from ..terrain.dem import Terrain
from .land_cover import TABLES
from .surface import Surface

# Wind atlases write 0 for water.
_WATER_M = 0.0002
_UNKNOWN_SHARE = 0.05


def from_roughness(
    raster: Raster, terrain: Terrain, settings: Settings, progress: Progress
) -> Surface:
    """Return each column's surface from a raster of roughness lengths in metres."""
    reader = RasterReader(raster, "The roughness raster")
    patch = reader.read(terrain.layout, progress)
    highest = LIMITS["roughness"][2]
    impossible = patch.values[(patch.values < 0) | (patch.values > highest)]
    if impossible.size:
        raise InputError(
            f"{reader.name} holds {impossible[0]:g}, but roughness lengths lie from 0 to "
            f"{highest:g} m. Give class codes as LAND_COVER, or declare the no-data value."
        )
    roughness = np.where(patch.values == 0, _WATER_M, patch.values)
    displacement = np.full(roughness.shape, float(settings.displacement))
    return _averaged(patch, roughness, displacement, reader.name, terrain, settings, progress)


def from_land_cover(
    raster: Raster, terrain: Terrain, settings: Settings, progress: Progress
) -> Surface:
    """Return each column's surface from a raster of land cover codes."""
    reader = RasterReader(raster, "The land cover", categorical=True)
    patch = reader.read(terrain.layout, progress)
    # None of the tables has a class 0; their files use it for no data.
    known = np.isfinite(patch.values) & (patch.values != 0)
    codes, which, counts = np.unique(patch.values[known], return_inverse=True, return_counts=True)
    table, label = TABLES[settings.land_cover_table], LAND_COVER_LABELS[settings.land_cover_table]
    covers = np.array([table.get(code, (np.nan, np.nan)) for code in codes]).reshape(-1, 2)
    unknown = np.isnan(covers[:, 0])
    if unknown.any():
        strange = listed(f"{code:g}" for code in codes[unknown])
        complaint = f"{reader.name} has codes that {label} lacks: {strange}."
        if counts[unknown].sum() > _UNKNOWN_SHARE * counts.sum():
            fitting = [
                LAND_COVER_LABELS[kind] for kind in TABLES if set(codes) <= set(TABLES[kind])
            ]
            hint = f"; they fit {' and '.join(fitting)}" if fitting else ""
            raise InputError(f"{complaint} Choose the right LAND_COVER_TABLE{hint}.")
        progress.warn(f"{complaint} They are treated as no data.")
    roughness, displacement = np.full((2, *known.shape), np.nan)
    roughness[known], displacement[known] = covers[which].T
    return _averaged(patch, roughness, displacement, reader.name, terrain, settings, progress)


def _averaged(
    patch: Patch,
    roughness: np.ndarray,
    displacement: np.ndarray,
    name: str,
    terrain: Terrain,
    settings: Settings,
    progress: Progress,
) -> Surface:
    """Average over each cell; roughness by its logarithm, which is how it enters the profile."""
    logarithm, displacement = (
        replace(patch, values=values).on_lattice(terrain.layout, progress, "average").ravel()
        for values in (np.log(roughness), displacement)
    )
    missing = np.isnan(logarithm)
    if missing.all():
        raise InputError(f"{name} has no data in the map's area. Check its CRS and band.")
    uncovered = 1 - patch.coverage(terrain.layout, progress)[terrain.mapped].mean()
    if uncovered > 0.005:
        progress.warn(
            f"{name} has no data under {uncovered:.0%} of the map. The roughness length "
            f"{settings.roughness:g} m (ROUGHNESS) is used there."
        )
    return Surface(
        np.where(missing, settings.roughness, np.exp(logarithm)),
        np.where(missing, settings.displacement, displacement),
    )
