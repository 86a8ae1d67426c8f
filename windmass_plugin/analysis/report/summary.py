"""The figures of a resource file at one height: its maps, and their sums over the area."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import InputError
from ...core.geometry.frame import Frame
from ...core.geometry.layout import bounds
from ...core.progress import Progress
from ...core.quantities import CLASS_WIDTH_MS, SPEED_CLASSES
from ...core.wind_classes import wind_class
from ...reading.resource_file import Distribution, ResourceReader
from ...reading.resource_notes import AreaClimate, ResourceNotes, read_notes
from ..energy.distribution import level_weights
from .ground import cell_km2, rim_cells

SPEED_MIDDLES = CLASS_WIDTH_MS * (np.arange(SPEED_CLASSES) + 0.5)
_BLOCK_CELLS = 131_072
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
    maps = np.full((3, *reader.shape), np.nan, np.float32)
    for rows, levels in _strips(reader, list(weights), progress.part(0, 0.6)):
        maps[:, rows] = _at_height(list(weights.values()), levels).reshape(3, -1, reader.shape[1])
    speed, power, uncertainty = maps
    mapped = np.isfinite(power)
    if not mapped.any():
        raise InputError(f"{raster.name} has no cell with a wind. Make it again.")
    rim = mapped & rim_cells(raster, notes.items.get("rim", ""))
    assessed = mapped & ~rim if (mapped & ~rim).sum() >= _LEAST_CORE * mapped.sum() else mapped
    least = np.quantile(power[assessed], 1 - _WINDIEST_SHARE)
    windiest = assessed & (np.nan_to_num(power) >= least)
    areas = cell_km2(raster, Frame.for_area(raster.crs, *bounds(raster.corners)))

    nearest = max(weights, key=lambda level: weights[level])
    distributions, speed_sum = np.zeros((2, SPEED_CLASSES)), 0.0
    for rows, (cells,) in _strips(reader, [nearest], progress.part(0.6, 1)):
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


def _strips(
    reader: ResourceReader, levels: Sequence[int], progress: Progress
) -> Iterator[tuple[slice, list[Distribution]]]:
    rows, columns = reader.shape
    for block in progress.blocks(rows, _BLOCK_CELLS // columns + 1):
        window = 0, block.start, columns, block.stop - block.start
        yield block, [reader.read(level, window) for level in levels]
        progress.advance(block.stop / rows)


def _at_height(weights: Sequence[float], levels: Sequence[Distribution]) -> np.ndarray:
    """Return the speed, the power density and the uncertainty, weighted as for a turbine's hub."""
    unknown = np.full(levels[0].mean.shape, np.nan)
    values = [
        (
            each.mean,
            each.density,
            _pattern_factor(each.shares),
            unknown if each.uncertainty is None else each.uncertainty,
        )
        for each in levels
    ]
    speed, density, factor, uncertainty = np.einsum("l,lqc->qc", weights, values)
    return np.array([speed, 0.5 * density * factor * speed**3, uncertainty])


def _pattern_factor(shares: np.ndarray) -> np.ndarray:
    """Return the mean cube over the cube of the mean, from each cell's shares of time."""
    mean, cube = (np.einsum("k,kc->c", SPEED_MIDDLES**n, shares) for n in (1, 3))
    # The classes' middles overstate the mean cube by this much (Sheppard's correction).
    return np.maximum((cube - CLASS_WIDTH_MS**2 / 4 * mean) / mean**3, 1)
