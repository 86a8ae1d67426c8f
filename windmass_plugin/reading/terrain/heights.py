"""From a DEM's raw values to metres above sea level, with false values turned into holes."""

from __future__ import annotations

import re

import numpy as np
from scipy import ndimage

from ...core.choices import DemUnit
from ...core.errors import InputError
from ...core.geometry.crs import vertical_unit
from ...core.progress import Progress, listed
from ...core.settings import FOOT_M, Settings
from ..rasters.raster import RasterReader

# Land lies between the Dead Sea's shore and Everest, with room to spare.
_LOWEST_M, _HIGHEST_M = -500.0, 8950.0
_DEEPEST_POLDER_M = -20.0
_FILLERS = (-999, -9999, -32767, -32768, 9999, 32767, 65535)
_FILLER_GAP_M = 50.0
_FEW_VALUES = 4
_FRINGE_SHARE = 0.05
# No coast is this high all along, so zeros beside such ground are the filler of a reprojection.
_INLAND_M = 100.0
_COLLAR_SHARE = 0.4
_BAND_UNITS = {
    r"m|met(er|re)s?": 1.0,
    r".*(ft|foot|feet).*": FOOT_M,
    "cm|centimet(er|re)s?": 0.01,
    "mm|millimet(er|re)s?": 0.001,
    "dm|decimet(er|re)s?": 0.1,
    "km": 1000.0,
}


def heights_in_metres(
    values: np.ndarray, dem: RasterReader, settings: Settings, progress: Progress
) -> np.ndarray:
    """Convert a DEM's raw values to metres above sea level, with NaN for false ones."""
    unit = _metres_per_unit(dem, settings.dem_unit, progress)
    heights = values * np.float32(unit)
    _drop_fillers(heights, values, dem, progress)
    low, high = heights < _LOWEST_M, heights > _HIGHEST_M
    if len(np.unique(values[high])) > _FEW_VALUES:
        raise InputError(
            f"{dem.name} reaches {heights[high].max():,.0f} m, which is above any mountain. If its "
            "heights are in feet, set DEM_UNIT; otherwise check the file and its band."
        )
    false = high if settings.sea_level else high | low
    if false.any():
        found, counts = np.unique(values[false], return_counts=True)
        if len(found) > _FEW_VALUES:
            if counts.sum() - counts.max() > _FRINGE_SHARE * values.size:
                raise InputError(
                    f"{dem.name} goes down to {heights[low].min():,.0f} m, which is below any "
                    "land. If that is the sea floor, switch on SEA_LEVEL."
                )
            # Resampling has smeared a no-data value into its neighbours.
            false = ndimage.binary_dilation(false, np.ones((3, 3)), iterations=2)
        commonest = (f"{value:g}" for value in found[np.argsort(-counts)])
        progress.warn(
            f"{dem.name} holds {listed(commonest, _FEW_VALUES)}, which is no height. "
            "It is taken as no data."
        )
        heights[false] = np.nan
    if settings.sea_level:
        return np.fmax(heights, 0) if np.isfinite(heights).any() else heights
    _drop_collar(heights, dem.name, progress)
    if (heights < _DEEPEST_POLDER_M).any():
        progress.warn(
            f"{dem.name} goes down to {np.nanmin(heights):,.0f} m. If that is the sea floor, "
            "switch on SEA_LEVEL."
        )
    return heights


def _metres_per_unit(dem: RasterReader, chosen: DemUnit, progress: Progress) -> float:
    if chosen is not DemUnit.FROM_FILE:
        return FOOT_M if chosen is DemUnit.FEET else 1.0
    text = dem.band.GetUnitType().strip().lower()
    by_band = (factor for spelling, factor in _BAND_UNITS.items() if re.fullmatch(spelling, text))
    unit = (
        next(by_band, None) or vertical_unit(dem.wkt) or vertical_unit(dem.dataset.GetProjection())
    )
    if unit is None and dem.crs.IsProjected() and dem.crs.GetLinearUnits() != 1:
        progress.warn(
            f"{dem.name} has a CRS in {dem.crs.GetLinearUnitsName()}, and does not say the unit of "
            "its heights. They are read as metres. If they are feet the map is wrong: set DEM_UNIT."
        )
    elif unit is None and text:
        progress.warn(
            f"{dem.name} has heights in '{text}', which are read as metres. "
            "Set DEM_UNIT if that is wrong."
        )
    if unit not in (None, 1):
        progress.log(
            f"The DEM says that a unit of its heights is {unit:.4g} m; they are converted."
        )
    return unit or 1.0


def _drop_fillers(
    heights: np.ndarray, values: np.ndarray, dem: RasterReader, progress: Progress
) -> None:
    """Blank usual no-data values that lie far from the rest; scaled, they could be heights."""
    stored = np.array(_FILLERS) * (dem.band.GetScale() or 1.0) + (dem.band.GetOffset() or 0.0)
    suspect = np.isin(values, stored.astype(values.dtype))
    if not suspect.any():
        return
    others = heights[~suspect & (heights > _LOWEST_M) & (heights < _HIGHEST_M)]
    if not others.size:
        return
    lowest, highest = others.min() - _FILLER_GAP_M, others.max() + _FILLER_GAP_M
    apart = suspect & ((heights < lowest) | (heights > highest))
    if apart.any():
        found = listed(f"{value:g}" for value in np.unique(values[apart]))
        progress.warn(f"{dem.name} holds {found}, which is no height. It is taken as no data.")
        heights[apart] = np.nan


def _drop_collar(heights: np.ndarray, name: str, progress: Progress) -> None:
    zero = heights == 0
    land = heights[np.isfinite(heights) & ~zero]
    if not (zero.any() and land.size and np.percentile(land, 0.5) > _INLAND_M):
        return
    outcome = "They are too large to drop, and make a cliff. If they are no data, declare that."
    if zero.mean() < _COLLAR_SHARE:
        heights[zero] = np.nan
        outcome = "They are taken as no data. If they are the sea, switch on SEA_LEVEL."
    progress.warn(f"{name} has patches of exactly 0 m, far below all its other ground. {outcome}")
