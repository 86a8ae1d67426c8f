"""The maps of a resource, for the whole period or month by month, as GeoTIFFs."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import quantities
from ..quantities import Band, Quantity
from ..resource.assessment import ResourceMaps
from ..resource.classes import wind_class
from ..resource.summary import MapKey
from ..support.progress import Progress
from .geotiff import Placing, whole_bands, write_bands

_NAMES = {
    quantities.SPEED: "speed",
    quantities.POWER: "power",
    quantities.CLASS: "power",
    quantities.PREVAILING: "prevailing",
    quantities.WEIBULL_A: "a",
    quantities.WEIBULL_K: "k",
}


def resource_placing(resource: ResourceMaps) -> Placing:
    situation = resource.run.situation
    return Placing.of(situation.terrain.layout, situation.tiling is not None)


def resource_bands(resource: ResourceMaps, *, monthly: bool) -> list[Band]:
    """Lowest level first; within a level, the months in the record's order."""
    levels = resource.run.settings.levels
    if not monthly:
        return [Band(height) for height in levels]
    return [Band(height, m.label, str(m.first)) for height in levels for m in resource.months]


def write_resource_map(
    path: Path, resource: ResourceMaps, progress: Progress, *, quantity: Quantity, monthly: bool
) -> None:
    bands = resource_bands(resource, monthly=monthly)

    def band_map(index: int) -> np.ndarray:
        level, month = divmod(index, len(resource.months)) if monthly else (index, None)
        values = resource.map(MapKey(_NAMES[quantity], level, month))
        return wind_class(values, bands[index].height) if quantity is quantities.CLASS else values

    placing = resource_placing(resource)
    write_bands(path, quantity, whole_bands(band_map), bands, placing, resource.metadata, progress)
