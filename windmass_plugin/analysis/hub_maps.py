"""A resource file's maps at one height, read a strip at a time."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.quantities import CLASS_WIDTH_MS, SPEED_CLASSES
from ..reading.resource_file import Distribution, ResourceReader
from .energy.distribution import level_weights
from .energy.yields import YIELDS, Turbine

SPEED_MIDDLES = CLASS_WIDTH_MS * (np.arange(SPEED_CLASSES) + 0.5)
_STRIP_CELLS = 50_000


class HubMaps(NamedTuple):
    """Maps as (rows from the north, columns). They are NaN without terrain, and where unknown."""

    speed: np.ndarray  # m/s
    power: np.ndarray  # W/m²
    uncertainty: np.ndarray  # one standard deviation of the speed, in m/s
    capacity_factor: np.ndarray  # gross


def hub_maps(
    reader: ResourceReader, height: float, progress: Progress, turbine: Turbine | None = None
) -> HubMaps:
    """Return the maps at a height that is one of the levels, or lies between two."""
    weights = level_weights(reader.levels, height)
    maps = np.full((len(HubMaps._fields), *reader.shape), np.nan, np.float32)
    for rows, levels in strips(reader, list(weights), progress):
        maps[:3, rows] = _at_height(list(weights.values()), levels).reshape(3, -1, reader.shape[1])
        if turbine:
            yields = turbine.yields(list(zip(weights.values(), levels)), with_exceedance=False)
            maps[3, rows] = yields[YIELDS.index("capacity_factor")].reshape(-1, reader.shape[1])
    if not np.isfinite(maps[1]).any():
        raise InputError(f"{reader.reader.name} has no cell with a wind. Make it again.")
    return HubMaps(*maps)


def strips(
    reader: ResourceReader, levels: Sequence[int], progress: Progress
) -> Iterator[tuple[slice, list[Distribution]]]:
    """Yield some rows at a time, with their distributions at the levels of these indices."""
    rows, columns = reader.shape
    for block in progress.blocks(rows, _STRIP_CELLS // columns + 1):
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
