"""A `Surface` from a raster of roughness lengths or of land cover."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.choices import LAND_COVER_LABELS
from ...core.errors import InputError
from ...core.geometry.layout import Layout
from ...core.progress import Progress, listed
from ...core.settings import LIMITS, Settings
from ..rasters.raster import Patch, Raster, RasterReader
from ..terrain.dem import Terrain
from .land_cover import TABLES
from .surface import WATER_BELOW_M, Surface

# Wind atlases write 0 for water.
_WATER_M = 0.0002
_UNKNOWN_SHARE = 0.05


class SurfaceRaster:
    """A raster of roughness lengths in metres, or of land cover codes."""

    def __init__(self, raster: Raster, settings: Settings, *, is_land_cover: bool) -> None:
        role = "The land cover" if is_land_cover else "The roughness raster"
        self.reader = RasterReader(raster, role, categorical=is_land_cover)
        self._settings, self._is_land_cover, self.name = settings, is_land_cover, self.reader.name

    def under(self, terrain: Terrain, progress: Progress) -> Surface:
        """Return each column's surface, after checking the values under the map."""
        settings, patch = self._settings, self.reader.read(terrain.layout, progress)
        (self._check_codes if self._is_land_cover else self._check_lengths)(patch.values, progress)
        logarithm, displacement, _ = self._averaged(patch, terrain.layout, progress)
        missing = np.isnan(logarithm)
        if missing.all():
            raise InputError(f"{self.name} has no data in the map's area. Check its CRS and band.")
        uncovered = 1 - patch.coverage(terrain.layout, progress)[terrain.mapped].mean()
        if uncovered > 0.005:
            progress.warn(
                f"{self.name} has no data under {uncovered:.0%} of the map. The roughness length "
                f"{settings.roughness:g} m (ROUGHNESS) is used there."
            )
        return Surface(
            np.where(missing, settings.roughness, np.exp(logarithm)).ravel(),
            np.where(missing, settings.displacement, displacement).ravel(),
        )

    def on(self, layout: Layout, progress: Progress) -> np.ndarray:
        """Return ln z0, the displacement and the share of water as (3, ny, nx); NaN for no data."""
        if not self.reader.overlaps(layout):
            return np.full((3, layout.lattice.ny, layout.lattice.nx), np.nan)
        return self._averaged(self.reader.read(layout, progress), layout, progress)

    def water(self, codes: np.ndarray, progress: Progress) -> np.ndarray:
        """Return 1 for those of the land cover's codes that are water, 0 for land, or else NaN."""
        self._check_codes(codes, progress)
        return _water(self._covers(codes)[0])

    def _averaged(self, patch: Patch, layout: Layout, progress: Progress) -> np.ndarray:
        """Roughness is averaged by its logarithm, which is how it enters the profile."""
        roughness, displacement = self._covers(patch.values)
        return np.array(
            [
                replace(patch, values=values).on_lattice(layout, progress, "average")
                for values in (np.log(roughness), displacement, _water(roughness))
            ]
        )

    def _covers(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return each pixel's roughness and displacement; NaN where its value means nothing."""
        if self._is_land_cover:
            table, nothing = TABLES[self._settings.land_cover_table], (np.nan, np.nan)
            codes, which = np.unique(np.nan_to_num(values), return_inverse=True)
            covers = np.array([table.get(code, nothing) for code in codes])[which.ravel()]
            return covers[:, 0].reshape(values.shape), covers[:, 1].reshape(values.shape)
        possible = np.where(_is_impossible(values), np.nan, values)
        displacement = np.full(values.shape, float(self._settings.displacement))
        return np.where(values == 0, _WATER_M, possible), displacement

    def _check_lengths(self, values: np.ndarray, _: Progress) -> None:
        impossible = values[_is_impossible(values)]
        if impossible.size:
            raise InputError(
                f"{self.name} holds {impossible[0]:g}, but roughness lengths lie from 0 to "
                f"{LIMITS['roughness'][2]:g} m. Give class codes as LAND_COVER, or declare the "
                "no-data value."
            )

    def _check_codes(self, values: np.ndarray, progress: Progress) -> None:
        # None of the tables has a class 0; their files use it for no data.
        codes, counts = np.unique(values[np.isfinite(values) & (values != 0)], return_counts=True)
        chosen = self._settings.land_cover_table
        unknown = ~np.isin(codes, list(TABLES[chosen]))
        if not unknown.any():
            return
        strange = listed(f"{code:g}" for code in codes[unknown])
        complaint = f"{self.name} has codes that {LAND_COVER_LABELS[chosen]} lacks: {strange}."
        if counts[unknown].sum() > _UNKNOWN_SHARE * counts.sum():
            fitting = [
                LAND_COVER_LABELS[kind] for kind in TABLES if set(codes) <= set(TABLES[kind])
            ]
            hint = f"; they fit {' and '.join(fitting)}" if fitting else ""
            raise InputError(f"{complaint} Choose the right LAND_COVER_TABLE{hint}.")
        progress.warn(f"{complaint} They are treated as no data.")


def _water(roughness: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(roughness), np.nan, roughness < WATER_BELOW_M)


def _is_impossible(lengths: np.ndarray) -> np.ndarray:
    return (lengths < 0) | (lengths > LIMITS["roughness"][2])
