"""The resource file that `energyyield` reads: a GeoTIFF. See docs/resource.md."""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..quantities import RESOURCE, Band
from ..resource.assessment import ResourceMaps
from ..resource.climate import CLASS_WIDTH_MS, SPEED_CLASSES
from ..resource.energy import Distribution
from ..resource.summary import MapKey
from ..support.progress import Progress
from ..terrain.raster import Raster, RasterReader
from .geotiff import whole_bands, write_bands
from .resource_maps import resource_placing

FORMAT = 1
_FORMAT_KEY, _LEVELS_KEY = "WINDMASS_RESOURCE_FORMAT", "WINDMASS_LEVELS"
_EACH_LEVEL = 2 + SPEED_CLASSES


def write_resource(path: Path, resource: ResourceMaps, progress: Progress) -> None:
    edges = CLASS_WIDTH_MS * np.arange(SPEED_CLASSES)
    parts = ["mean speed (m/s)", "air density (kg/m3)"]
    parts += [f"share from {edge:g} m/s" for edge in edges]
    bands = [Band(height, part) for height in resource.run.settings.levels for part in parts]

    def values(band: int) -> np.ndarray:
        level, part = divmod(band, _EACH_LEVEL)
        if part < 2:
            return resource.map(MapKey("density" if part else "speed", level))
        return resource.map(MapKey("share", level, part - 2))

    metadata = resource.metadata | {_FORMAT_KEY: str(FORMAT)}
    strips = whole_bands(values)
    placing = resource_placing(resource)
    write_bands(path, RESOURCE, strips, bands, placing, metadata, progress)


class ResourceReader:
    def __init__(self, raster: Raster) -> None:
        self.reader = reader = RasterReader(raster, "The resource")
        self._raster, self.metadata = raster, dict(reader.dataset.GetMetadata())
        if _FORMAT_KEY not in self.metadata:
            raise InputError(
                f"{reader.name} holds no distribution of speeds. Give the output 'Wind resource' "
                "(OUTPUT_RESOURCE) of 'Wind resource from records'."
            )
        if int(self.metadata[_FORMAT_KEY]) > FORMAT:
            raise InputError(
                f"{reader.name} has format {self.metadata[_FORMAT_KEY]}, and this WindMass reads "
                f"up to {FORMAT}. Update the plugin."
            )
        self.levels = [float(text) for text in self.metadata[_LEVELS_KEY].split(",")]
        if reader.dataset.RasterCount != _EACH_LEVEL * len(self.levels):
            raise InputError(f"{reader.name} has lost some of its bands. Make it again.")
        self.warnings: list[str] = json.loads(self.metadata.get("WINDMASS_WARNINGS", "[]"))
        self.provenance = {
            key: text
            for key, text in self.metadata.items()
            if key.startswith("WINDMASS_") and key != _FORMAT_KEY
        }
        self.shape = reader.band.YSize, reader.band.XSize

    def read(self, level: int, window: tuple[int, int, int, int]) -> Distribution:
        """The cells of a window of left, top, width and height, row by row."""
        first = level * _EACH_LEVEL + 1
        bands = np.stack(
            [
                self.reader.for_band(replace(self._raster, band=band)).strip(window).ravel()
                for band in range(first, first + _EACH_LEVEL)
            ]
        ).astype(float)
        if (abs(bands[2:].sum(axis=0) - 1) > 0.01).any():
            raise InputError(
                f"{self.reader.name} has shares of time that do not add up to 1, so another "
                "program changed it. Make it again."
            )
        return Distribution(bands[0], bands[1], bands[2:])
