"""Telling pictures and other maps from heights, since they would give a plausible map."""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.quantities import HEIGHT_KEY
from ..credits import credits_in
from ..rasters.raster import RasterReader

_COLOURS = (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand, gdal.GCI_PaletteIndex)
_WHITE = 255
# Level ground under the usual sun, 45° high; and under any from 33° to 60°, or among slopes.
_LEVEL_GREY, _MIDDLE_GREYS = 180.5, (135, 225)
# Lit and shaded slopes cancel within a quarter of a map's side, but high and low ground do not.
_BLOCKS, _MOST_BROAD_SHARE = 4, 0.2
_SAMPLES_A_SIDE, _FEWEST_SAMPLES = 400, 400


def refuse_other_map(dem: RasterReader) -> None:
    """Refuse one of our own maps as a DEM. After a run, a form in QGIS offers one unasked."""
    if dem.band.GetMetadataItem(HEIGHT_KEY):
        raise InputError(
            f"{dem.name} is the map '{dem.band.GetDescription()}', and holds no heights. Choose "
            "the terrain as DEM."
        )
    lines = credits_in(dem.dataset.GetMetadata())
    if lines and all(line.startswith("Land cover:") for line in lines):
        raise InputError(f"{dem.name} is the downloaded land cover. Choose the terrain as DEM.")


def warn_of_picture(values: np.ndarray, dem: RasterReader, progress: Progress) -> None:
    """Warn if the DEM, whose raw `values` under the map are given, plainly holds no heights."""
    kind = _kind_of_picture(values, dem.band)
    if kind:
        progress.warn(
            f"{dem.name} looks like {kind}, not like heights. If so, the map is wrong: give the "
            "elevation model itself."
        )


def _kind_of_picture(values: np.ndarray, band: gdal.Band) -> str | None:
    is_bytes = band.DataType == gdal.GDT_Byte
    if is_bytes and band.GetColorInterpretation() in _COLOURS:
        return "a colour picture"
    rows, columns = (max(1, side // _SAMPLES_A_SIDE) for side in values.shape)
    sample = values[::rows, ::columns]
    known = sample[np.isfinite(sample)]
    is_scaled = (band.GetScale() or 1) != 1 or band.GetOffset()
    if is_scaled or known.size < _FEWEST_SAMPLES or known.min() < 0 or known.max() > _WHITE:
        return None
    span, middle = np.ptp(known), np.median(known)
    # Low ground has such heights too, so numbers that are not bytes need more contrast.
    if span > (10 if is_bytes else 100) and _MIDDLE_GREYS[0] < middle < _MIDDLE_GREYS[1]:
        is_mostly_level = is_bytes and abs(middle - _LEVEL_GREY) < 4
        if is_mostly_level or _broad_share(sample, known) < _MOST_BROAD_SHARE:
            return "a hillshade"
    return "a grey picture, from 0 to 255" if is_bytes and span >= _WHITE - 5 else None


def _broad_share(sample: np.ndarray, known: np.ndarray) -> float:
    """The share of the values' variance that lies between large blocks of the map."""
    departures, between = sample - known.mean(), 0.0
    for strip in np.array_split(departures, _BLOCKS):
        for block in np.array_split(strip, _BLOCKS, axis=1):
            between += np.nansum(block) ** 2 / max(np.isfinite(block).sum(), 1)
    return float(between / (known.size * known.var()))
