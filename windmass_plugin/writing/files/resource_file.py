"""The resource file that `energyyield` reads: a GeoTIFF. See docs/resource.md."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...analysis.report.area_climate import area_climates, sensors_of
from ...analysis.resource import Assessment
from ...core.progress import Progress
from ...core.quantities import CLASS_WIDTH_MS, RESOURCE, SPEED_CLASSES, Band
from ...execution.series.summary import MapKey
from ...reading.resource_file import BANDS_PER_LEVEL, FORMAT_KEY, RESOURCE_FORMAT
from ...reading.resource_notes import as_items
from .geotiff import whole_bands, write_bands
from .resource_maps import resource_georeference


def write_resource(
    path: Path, resource: Assessment, metadata: dict[str, str], progress: Progress
) -> None:
    """Write each level's mean speed, air density and share of the time in each speed class.

    The levels' uncertainties come after all of those, so that the bands of format 1 stay in place.
    """
    edges = CLASS_WIDTH_MS * np.arange(SPEED_CLASSES)
    parts = ["mean speed (m/s)", "air density (kg/m3)"]
    parts += [f"share from {edge:g} m/s" for edge in edges]
    levels = resource.settings.levels
    bands = [Band(height, part) for height in levels for part in parts]
    first_uncertainty = len(bands)
    bands += [Band(height, "uncertainty of the mean speed (m/s)") for height in levels]

    def values(band: int) -> np.ndarray:
        if band >= first_uncertainty:
            return resource.uncertainty.map(band - first_uncertainty)
        level, part = divmod(band, BANDS_PER_LEVEL)
        if part < 2:
            return resource.map(MapKey("density" if part else "speed", level))
        return resource.map(MapKey("share", level, part - 2))

    winds = as_items(area_climates(resource, progress), sensors_of(resource))
    metadata = metadata | winds | {FORMAT_KEY: str(RESOURCE_FORMAT)}
    strips = whole_bands(values)
    georeference = resource_georeference(resource)
    write_bands(path, RESOURCE, strips, bands, georeference, metadata, progress)
