"""The maps of a resource, for the whole period or month by month, as GeoTIFFs."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from .. import quantities
from ..progress import Progress
from ..quantities import Band, Quantity
from ..resource.assessment import Resource
from ..resource.classes import wind_class
from ..resource.weibull import from_moments
from .geotiff import Placing, whole_bands, write_bands


def resource_bands(resource: Resource, *, monthly: bool) -> list[Band]:
    """Lowest level first; within a level, the months in the record's order."""
    levels = resource.run.settings.levels
    if not monthly:
        return [Band(height) for height in levels]
    return [Band(height, m.label, str(m.first)) for height in levels for m in resource.months]


def write_resource_map(
    path: Path, resource: Resource, progress: Progress, *, quantity: Quantity, monthly: bool
) -> None:
    bands = resource_bands(resource, monthly=monthly)

    def band_map(index: int) -> np.ndarray:
        level, month = divmod(index, len(resource.months)) if monthly else (index, None)
        values = resource.pixels.as_map(_values(resource, quantity, level, month))
        return wind_class(values, bands[index].height) if quantity is quantities.CLASS else values

    placing = Placing.of(resource.run.situation.terrain.layout)
    write_bands(path, quantity, whole_bands(band_map), bands, placing, resource.metadata, progress)


def _values(resource: Resource, quantity: Quantity, level: int, month: int | None) -> np.ndarray:
    if quantity in (quantities.POWER, quantities.CLASS):
        return resource.power(level, month)
    if quantity is quantities.PREVAILING:
        return resource.climate.prevailing(resource.cells(level))
    moments = resource.climate.moments(month, resource.cells(level))
    if quantity is quantities.SPEED:
        return moments[0]
    return from_moments(*moments)[quantity is quantities.WEIBULL_K]
