"""The figures of a resource file at one height: its maps, and their sums over the area."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.geometry.frame import Frame
from ...core.geometry.layout import bounds
from ...core.progress import Progress
from ...core.quantities import SPEED_CLASSES
from ...core.wind_classes import wind_class
from ...reading.resource_file import ResourceReader
from ...reading.resource_notes import AreaClimate, ResourceNotes, read_notes
from ..energy.distribution import level_weights
from ..hub_maps import hub_maps, strips
from .ground import cell_km2, rim_cells

_WINDIEST_SHARE = 0.2
# Where the rim leaves less than this share of the map, the figures must count it too.
_LEAST_CORE = 0.05


@dataclass(frozen=True, eq=False)
class ResourceSummary:
    """A resource at one height. Maps are (rows from the north, columns), NaN without terrain."""

    height: float  # m
    speed: np.ndarray  # m/s
    power: np.ndarray  # W/m²
    wind_class: np.ndarray  # 1 to 7, or 0 without terrain
    uncertainty: np.ndarray | None  # one standard deviation of the speed in m/s; not in format 1
    cell_km2: np.ndarray  # each cell's true area
    rim: np.ndarray  # a mask, like the next two
    assessed: np.ndarray  # the cells that the figures count: all but the rim, unless it is all
    windiest: np.ndarray  # the fifth of those with the most power
    level: float  # the resource's level that is nearest to `height`, in m
    distributions: np.ndarray  # (assessed and windiest, classes of 0.5 m/s) shares of time there
    level_speed: float  # the assessed cells' mean speed there, in m/s
    notes: ResourceNotes
    warnings: list[str]  # of the run that made the resource
    crs: str
    geotransform: tuple[float, ...]

    @property
    def climate(self) -> AreaClimate | None:
        """The roses and cycles at `level`. Format 1 has none."""
        return self.notes.climates.get(self.level)

    def class_km2(self, where: np.ndarray | None = None) -> np.ndarray:
        """Return the area of each of the classes 1 to 7, in the assessed cells or in a mask."""
        cells = self.assessed if where is None else where
        return np.bincount(self.wind_class[cells], self.cell_km2[cells], 8)[1:]

    def mean(self, values: np.ndarray, where: np.ndarray | None = None) -> float:
        """Return the mean by area of one of the maps, over the assessed cells or over a mask."""
        cells = self.assessed if where is None else where
        return float(np.average(values[cells].astype(float), weights=self.cell_km2[cells]))


def summary_of(reader: ResourceReader, height: float, progress: Progress) -> ResourceSummary:
    """Sum up a resource at a height that is one of its levels, or lies between two."""
    weights, raster = level_weights(reader.levels, height), reader.reader
    notes = read_notes(reader.metadata, raster.name)
    speed, power, uncertainty, _ = hub_maps(reader, height, progress.part(0, 0.6))
    mapped = np.isfinite(power)
    rim = mapped & rim_cells(raster, notes.items.get("rim", ""))
    assessed = mapped & ~rim if (mapped & ~rim).sum() >= _LEAST_CORE * mapped.sum() else mapped
    least = np.quantile(power[assessed], 1 - _WINDIEST_SHARE)
    windiest = assessed & (np.nan_to_num(power) >= least)
    areas = cell_km2(raster, Frame.for_area(raster.crs, *bounds(raster.corners)))

    nearest = max(weights, key=lambda level: weights[level])
    distributions, speed_sum = np.zeros((2, SPEED_CLASSES)), 0.0
    for rows, (cells,) in strips(reader, [nearest], progress.part(0.6, 1)):
        counted = np.array([(areas[rows] * mask[rows]).ravel() for mask in (assessed, windiest)])
        distributions += np.einsum("mc,kc->mk", counted, np.nan_to_num(cells.shares))
        speed_sum += np.nansum(counted[0] * cells.mean)
    return ResourceSummary(
        height=height,
        speed=speed,
        power=power,
        wind_class=wind_class(power, height),
        uncertainty=uncertainty if reader.has_uncertainty else None,
        cell_km2=areas,
        rim=rim,
        assessed=assessed,
        windiest=windiest,
        level=reader.levels[nearest],
        distributions=distributions / distributions.sum(axis=1, keepdims=True),
        level_speed=float(speed_sum / areas[assessed].sum(dtype=float)),
        notes=notes,
        warnings=reader.warnings,
        crs=raster.wkt,
        geotransform=tuple(raster.geotransform),
    )
