"""The resource maps that are computed from the climate sums."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.power import air_density
from ...core.quantities import SPEED_CLASSES
from ...core.settings import Settings
from ...core.weibull import from_moments
from ...flow.levels.pixels import Pixels
from .climate import ClimateSums


class MapKey(NamedTuple):
    """The identity of one map: its quantity, the index of its level, and any month or class."""

    name: str
    level: int
    part: int | None = None  # a month, or a class of speeds

    def __str__(self) -> str:
        return "-".join(str(each) for each in self if each is not None)


def map_keys(levels: int, months: int, with_distribution: bool) -> list[MapKey]:
    """Return the keys of all resource maps, for the given numbers of levels and months."""
    parts: list[tuple[str, int | None]] = [
        (name, None) for name in ("prevailing", "a", "k", "density")
    ]
    parts += [(name, month) for name in ("speed", "power") for month in (None, *range(months))]
    parts += [("share", k) for k in range(SPEED_CLASSES if with_distribution else 0)]
    return [MapKey(name, level, part) for level in range(levels) for name, part in parts]


def level_cells(level: int, pixels: Pixels) -> slice:
    """Return the slice of the climate's cells that belongs to the level with this index."""
    return slice(level * len(pixels.indices), (level + 1) * len(pixels.indices))


def summary_map(
    climate: ClimateSums, pixels: Pixels, settings: Settings, key: MapKey
) -> np.ndarray:
    """Return the map that `key` names as (rows, columns), NaN where there is no terrain."""
    name, level, part = key
    cells = level_cells(level, pixels)
    if name == "share":
        return pixels.as_map(climate.speed_shares[cells, part])
    if name == "prevailing":
        return pixels.as_map(climate.prevailing(cells))
    mean, cube = climate.moments(part, cells)
    if name in ("a", "k"):
        return pixels.as_map(from_moments(mean, cube)[name == "k"])
    density = air_density(pixels.ground + settings.levels[level], settings.density)
    return pixels.as_map({"speed": mean, "density": density, "power": 0.5 * density * cube}[name])
