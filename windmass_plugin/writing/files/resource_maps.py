"""The maps of a resource, for the whole period or month by month, as GeoTIFFs or a KMZ."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...analysis.resource import Assessment
from ...core import quantities
from ...core.breaks import Breaks
from ...core.progress import Progress
from ...core.quantities import Band, Quantity
from ...core.wind_classes import wind_class
from ...execution.series.summary import MapKey
from .geotiff import Georeference, whole_bands, write_bands

_NAMES = {
    quantities.SPEED: "speed",
    quantities.POWER: "power",
    quantities.CLASS: "power",
    quantities.PREVAILING: "prevailing",
    quantities.WEIBULL_A: "a",
    quantities.WEIBULL_K: "k",
}


def resource_georeference(resource: Assessment) -> Georeference:
    """The georeference of a resource's maps. One that was solved in tiles counts as a region."""
    return Georeference.of(resource.terrain.layout, resource.detail is None)


def resource_bands(resource: Assessment, quantity: Quantity, *, monthly: bool) -> list[Band]:
    """The bands of a map's file: lowest level first, and then months in the record's order."""
    levels = resource.settings.levels
    if quantity is quantities.CHANCE:
        return [
            Band(height, f"class {resource.requested.chance_class} or higher") for height in levels
        ]
    if not monthly:
        return [Band(height) for height in levels]
    return [Band(height, m.label, str(m.first)) for height in levels for m in resource.months]


def resource_band(
    resource: Assessment, quantity: Quantity, level: int, month: int | None
) -> np.ndarray:
    """The (rows, columns) map of one level, for one month or for the whole period."""
    if quantity is quantities.UNCERTAINTY:
        return resource.uncertainty.map(level)
    if quantity is quantities.CHANCE:
        return resource.chance(level)
    values = resource.map(MapKey(_NAMES[quantity], level, month))
    return (
        wind_class(values, resource.settings.levels[level])
        if quantity is quantities.CLASS
        else values
    )


def write_resource_map(
    path: Path,
    resource: Assessment,
    metadata: dict[str, str],
    progress: Progress,
    *,
    quantity: Quantity,
    monthly: bool,
) -> None:
    """Write one quantity, with a band for each level or for each level and month."""

    def band_map(index: int) -> np.ndarray:
        level, month = divmod(index, len(resource.months)) if monthly else (index, None)
        return resource_band(resource, quantity, level, month)

    bands, georeference = (
        resource_bands(resource, quantity, monthly=monthly),
        resource_georeference(resource),
    )
    write_bands(path, quantity, whole_bands(band_map), bands, georeference, metadata, progress)


def write_resource_kmz(
    path: Path,
    resource: Assessment,
    metadata: dict[str, str],
    progress: Progress,
    *,
    breaks: Breaks,
) -> None:
    """Write the whole period's mean maps for Google Earth."""
    from .kmz import KMZ_MAPS, write_kmz  # matplotlib is slow to import

    write_kmz(
        path,
        lambda name, level: resource_band(resource, KMZ_MAPS[name], level, None),
        resource.settings.levels,
        resource_georeference(resource),
        metadata,
        progress,
        breaks=breaks,
    )
