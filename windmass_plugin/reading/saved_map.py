"""A map that WindMass saved, read back: what it shows, and the range of its values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ..core import quantities
from ..core.breaks import Breaks
from ..core.colour_scales import (
    SAMPLES_A_SIDE,
    ColourScale,
    Survey,
    class_scale,
    fitted_scale,
    fixed_scale,
    standard_scale,
)
from ..core.errors import InputError
from ..core.gdal_calls import gdal_failures
from ..core.quantities import HEIGHT_KEY, MONTH_KEY, Band, Quantity
from .rasters.opening import unreadable


class SavedMap(NamedTuple):
    """A saved raster output. `bands` holds those that are maps, by their number from 1."""

    path: str
    quantity: Quantity
    bands: dict[int, Band]
    metadata: dict[str, str]
    crs: str
    bounds: tuple[float, float, float, float]  # west, south, east and north

    @property
    def hub_band(self) -> int:
        """The number of the highest level's first band, which is the one to show first."""
        return max(self.bands, key=lambda number: self.bands[number].height)


def read_saved_map(path: str) -> SavedMap:
    """Describe a raster output of any version from its bands' descriptions."""
    with _opened(path) as dataset:
        rasters = [dataset.GetRasterBand(k + 1) for k in range(dataset.RasterCount)]
        described = [(each.GetDescription(), each.GetMetadata()) for each in rasters]
        metadata = _ours(dataset.GetMetadata())
        crs, (west, dx, _, north, _, dy) = dataset.GetProjection(), dataset.GetGeoTransform()
        xs, ys = (west, west + dx * dataset.RasterXSize), (north, north + dy * dataset.RasterYSize)
    for quantity in quantities.RASTERS:
        if described and all(
            text.startswith(f"{quantity.title} ") and HEIGHT_KEY in items
            for text, items in described
        ):
            bands = {
                number: Band(
                    float(items[HEIGHT_KEY]), text.partition(", ")[2], items.get(MONTH_KEY, "")
                )
                for number, (text, items) in enumerate(described, 1)
                if quantity is not quantities.RESOURCE or ", mean speed" in text
            }
            bounds = min(xs), min(ys), max(xs), max(ys)
            return SavedMap(path, quantity, bands, metadata, crs, bounds)
    raise InputError(
        f"'{path}' is not a map as WindMass saved it: its bands do not say what they hold. "
        "Give one of WindMass's own output files."
    )


def points_metadata(path: str) -> dict[str, str]:
    """Return the metadata that the GeoPackage of the vectors keeps. Other files have none."""
    if not path.lower().endswith(".gpkg"):
        return {}
    with gdal_failures(InputError, unreadable(f"'{path}'")):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
        return _ours(dataset.GetLayer(0).GetMetadata())


class MapScales:
    """The colours of some saved maps' bands.

    Each band has its own, but a level's months share theirs, and so do the energies.
    """

    def __init__(self, maps: Sequence[SavedMap], breaks: Breaks) -> None:
        self._maps, self._breaks, self._survey = maps, breaks, cache(survey_band)

    def of(self, saved: SavedMap, number: int) -> ColourScale:
        """Return the colours of the band with this number, from 1."""
        quantity, band = saved.quantity, saved.bands[number]
        if quantity is quantities.CLASS:
            return class_scale(band.height, self._survey(saved.path, number))
        if quantity in self._breaks:
            return fixed_scale(quantity, self._breaks[quantity])
        sharing = [(saved.path, number)]
        if band.month:
            sharing = [(saved.path, k) for k, b in saved.bands.items() if b.height == band.height]
        elif quantity in quantities.ENERGIES:
            sharing = [(m.path, 1) for m in self._maps if m.quantity in quantities.ENERGIES]
        return standard_scale(quantity) or fitted_scale(
            quantity, [self._survey(*each) for each in sharing]
        )


def survey_band(path: str, number: int) -> Survey:
    """Survey the band with this number, from 1, without holding all of it in memory."""
    with _opened(path) as dataset:
        band = dataset.GetRasterBand(number)
        nx, ny = (min(side, SAMPLES_A_SIDE) for side in (band.XSize, band.YSize))
        values = band.ReadAsArray(buf_xsize=nx, buf_ysize=ny)
        values = values[np.isfinite(values) & (values != band.GetNoDataValue())]
        return Survey(values, tuple(band.ComputeRasterMinMax(False)) if values.size else ())


def _ours(metadata: dict[str, str]) -> dict[str, str]:
    return {key: text for key, text in metadata.items() if key.startswith("WINDMASS_")}


@contextmanager
def _opened(path: str) -> Iterator[gdal.Dataset]:
    with gdal_failures(InputError, unreadable(f"'{path}'")):
        yield gdal.Open(path)
