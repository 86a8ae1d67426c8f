"""Reading the resource file: each cell's distribution of speeds. See docs/resource.md."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import InputError
from ..core.quantities import SPEED_CLASSES
from .rasters.raster import Raster, RasterReader
from .resource_notes import CLIMATE_KEY, SENSORS_KEY

RESOURCE_FORMAT = 2
FORMAT_KEY, _LEVELS_KEY = "WINDMASS_RESOURCE_FORMAT", "WINDMASS_LEVELS"
BANDS_PER_LEVEL = 2 + SPEED_CLASSES


@dataclass(frozen=True, eq=False)
class Distribution:
    """The distribution of wind speed at one level, for each cell of a window."""

    mean: np.ndarray  # (cells,) speed in m/s
    density: np.ndarray  # (cells,) of the air, in kg/m³
    shares: np.ndarray  # (classes, cells) of the time in each speed class
    uncertainty: np.ndarray | None = None  # (cells,) of the mean in m/s; format 1 has none


class ResourceReader:
    """An opened and checked resource file, which is read a level and a window at a time."""

    def __init__(self, raster: Raster) -> None:
        self.reader = reader = RasterReader(raster, "The resource")
        self._raster, self.metadata = raster, dict(reader.dataset.GetMetadata())
        if FORMAT_KEY not in self.metadata:
            raise InputError(
                f"{reader.name} holds no distribution of speeds. Give the output 'Wind resource' "
                "(OUTPUT_RESOURCE) of 'Wind resource from records'."
            )
        if int(self.metadata[FORMAT_KEY]) > RESOURCE_FORMAT:
            raise InputError(
                f"{reader.name} has format {self.metadata[FORMAT_KEY]}, and this WindMass reads "
                f"up to {RESOURCE_FORMAT}. Update the plugin."
            )
        self.levels = [float(text) for text in self.metadata[_LEVELS_KEY].split(",")]
        self.has_uncertainty = int(self.metadata[FORMAT_KEY]) >= 2
        per_level = BANDS_PER_LEVEL + self.has_uncertainty
        if reader.dataset.RasterCount != per_level * len(self.levels):
            raise InputError(f"{reader.name} has lost some of its bands. Make it again.")
        self.warnings: list[str] = json.loads(self.metadata.get("WINDMASS_WARNINGS", "[]"))
        self.provenance = {
            key: text
            for key, text in self.metadata.items()
            if key.startswith("WINDMASS_") and key not in (FORMAT_KEY, CLIMATE_KEY, SENSORS_KEY)
        }
        self.shape = reader.band.YSize, reader.band.XSize

    def close(self) -> None:
        """Let go of the file, which Windows could not remove otherwise."""
        del self.reader

    def read(self, level: int, window: tuple[int, int, int, int]) -> Distribution:
        """Read the level with this index in a (left, top, width, height) window, row by row."""
        first = level * BANDS_PER_LEVEL + 1
        bands = np.stack([self._band(first + k, window) for k in range(BANDS_PER_LEVEL)])
        if (abs(bands[2:].sum(axis=0) - 1) > 0.01).any():
            raise InputError(
                f"{self.reader.name} has shares of time that do not add up to 1, so another "
                "program changed it. Make it again."
            )
        uncertainty = None
        if self.has_uncertainty:
            uncertainty = self._band(BANDS_PER_LEVEL * len(self.levels) + level + 1, window)
            if not (uncertainty[np.isfinite(bands[0])] >= 0).all():
                raise InputError(
                    f"{self.reader.name} has cells whose uncertainty is missing or negative, so "
                    "another program changed it. Make it again."
                )
        return Distribution(bands[0], bands[1], bands[2:], uncertainty)

    def _band(self, number: int, window: tuple[int, int, int, int]) -> np.ndarray:
        band = self.reader.for_band(replace(self._raster, band=number))
        return band.strip(window).ravel().astype(float)
