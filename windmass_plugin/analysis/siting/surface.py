"""Which ground is water, and how the DEM is to be read for that and for its slopes."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...core.choices import DemUnit, choice
from ...core.progress import Progress
from ...core.settings import Settings
from ...reading.rasters.raster import Raster
from ...reading.surface.rasters import SurfaceRaster
from .ground import mapped_water
from .plots import Plots

# Less level ground than this may be chance, in a DEM of whole metres.
_LEAST_LAKE_KM2 = 0.05


def as_for_resource(
    given: Settings, dem: Raster, notes: Mapping[str, str], progress: Progress
) -> Settings:
    """Return the settings, with the DEM's unit and its sea as the resource's run took them."""
    unit = choice(DemUnit, notes.get("dem_unit", DemUnit.FROM_FILE))
    is_same_dem = os.path.basename(dem.path) == notes.get("dem")
    if given.dem_unit is DemUnit.FROM_FILE and is_same_dem:
        given = replace(given, dem_unit=unit)
    if given.dem_unit is DemUnit.FROM_FILE and unit is DemUnit.FEET:
        progress.warn(
            f"The resource was made from '{notes.get('dem')}', with its heights in feet. If this "
            "DEM is in feet too, set DEM_UNIT, or its slopes are three times too steep."
        )
    return replace(given, sea_level=given.sea_level or notes.get("sea_level") == "true")


def water_plots(
    cover: SurfaceRaster | None, sea: np.ndarray, plots: Plots, progress: Progress
) -> np.ndarray:
    """Return a mask of the land cover's water, and of the DEM's `sea` where that says nothing."""
    if cover is not None:
        water = mapped_water(cover, plots, progress)
        unknown = np.isnan(water) & ~sea
        if unknown.mean() > 0.005:
            progress.warn(
                f"{cover.name} has no data under {unknown.mean():.0%} of the map, so sites may lie "
                "on lakes there."
            )
        return np.where(np.isnan(water), sea, water == 1)
    if sea.all():
        progress.warn(
            "The DEM is level at 0 m all over, so it cannot tell land from sea. It is taken as "
            "land. To keep off any water, give LAND_COVER."
        )
        return ~sea
    progress.log("Without land cover, only ground that is level at exactly 0 m counts as water.")
    return sea


def warn_of_lakes(sites: np.ndarray, slopes: np.ndarray, plots: Plots, progress: Progress) -> None:
    """Warn if the plots of the mask `sites` are in part as level as only water is."""
    level = plots.km2(sites & (slopes == 0))
    if level >= _LEAST_LAKE_KM2:
        progress.warn(
            f"The sites have {level:,.2f} km² of perfectly level ground, which may be lakes. To "
            "keep off them, give LAND_COVER, or the lakes as a layer to keep away from."
        )
