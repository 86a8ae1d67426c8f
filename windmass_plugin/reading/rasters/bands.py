"""Any raster of wind speeds or power densities, read a strip at a time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...core import quantities
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.quantities import HEIGHT_KEY, MONTH_KEY, Band, Quantity
from .raster import Raster, RasterReader

_ASSUMED_HEIGHT_M = 50.0

Strips = Callable[[int, slice], np.ndarray]  # gives some rows of one band


class RasterBands:
    """All bands of a speed or power raster, each with its height above ground."""

    def __init__(
        self,
        rasters: Sequence[Raster],
        quantity: Quantity,
        height: float | None,
        progress: Progress,
    ) -> None:
        self.reader = RasterReader(rasters[0], "The raster", needs_crs=False)
        self._readers = [self.reader.for_band(raster) for raster in rasters]
        bands = [reader.band for reader in self._readers]
        for other in quantities.RASTERS:
            if other is not quantity and bands[0].GetDescription().startswith(other.title):
                raise InputError(
                    f"{self.reader.name} holds {other.title.lower()}. "
                    f"Give one of {quantity.title.lower()}."
                )
        recorded = [band.GetMetadataItem(HEIGHT_KEY) for band in bands]
        if height is None and not all(recorded):
            progress.warn(
                f"{self.reader.name} does not say its height above ground, so "
                f"{_ASSUMED_HEIGHT_M:g} m is assumed. Set HEIGHT if that is wrong."
            )
        self.heights = [float(text or height or _ASSUMED_HEIGHT_M) for text in recorded]
        if height is not None and set(self.heights) != {height}:
            progress.warn(
                f"{self.reader.name} records its own heights, which are used, not HEIGHT."
            )
        self.described = [
            Band(height, band.GetDescription().partition(" m, ")[2] * bool(text), month or "")
            for height, band, text in zip(self.heights, bands, recorded)
            for month in [band.GetMetadataItem(MONTH_KEY)]
        ]
        self.shape = bands[0].YSize, bands[0].XSize
        self._progress, self._warned = progress, False

    def strip(self, index: int, rows: slice, highest: float = math.inf) -> np.ndarray:
        """Read some rows of one band, with NaN for any value outside 0 to `highest`."""
        window = 0, rows.start, self.shape[1], rows.stop - rows.start
        values = self._readers[index].strip(window)
        impossible = (values < 0) | (values > highest)
        if impossible.any() and not self._warned:
            self._warned = True
            self._progress.warn(
                f"{self.reader.name} holds impossible values, such as {values[impossible][0]:g}. "
                "They are left empty."
            )
        return np.where(impossible, np.nan, values)
