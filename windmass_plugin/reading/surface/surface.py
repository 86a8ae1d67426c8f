"""The roughness length and displacement height under each column."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.progress import Progress, listed
from ..stations.network import Network

# The column index of the area's mean surface, for winds that were not measured on the grid.
REGION = -1
# The column index of open ground, for a sensor off the grid that is below that mean canopy.
CLEARING = -2
CLEARING_ROUGHNESS_M = 0.1
# Smoother surfaces than this count as water. Snow and ice have 0.001 m.
WATER_BELOW_M = 0.0009
# The surface is read this far upwind, and each of its maps reaches so many cells beyond the grid.
FETCH_REACH_M, RIM_CELLS = 100_000.0, 24


class SurfaceMap(NamedTuple):
    """The surface in and round an area, at one cell size. Arrays are (ny, nx) from the south."""

    lattice: Lattice
    log_roughness: np.ndarray  # the mean of ln z0, with z0 in metres
    water: np.ndarray  # the share of each cell


@dataclass(frozen=True, eq=False)
class Surface:
    """The roughness length and displacement height in metres, with one value per column."""

    roughness: np.ndarray
    displacement: np.ndarray
    means: tuple[float, float] | None = None  # both means of the whole area, if this is a tile
    # Ever coarser and wider maps round the columns, if the roughness came from a raster.
    surroundings: Sequence[SurfaceMap] = ()

    @classmethod
    def uniform(cls, size: int, roughness: float, displacement: float = 0.0) -> Surface:
        """Return a surface that is the same under all of `size` columns."""
        return cls(np.full(size, float(roughness)), np.full(size, float(displacement)))

    def at(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return roughness and displacement as (columns, 1). `REGION` and `CLEARING` are valid."""
        roughness, displacement = self._with_region
        return roughness[columns, None], displacement[columns, None]

    def is_in_canopy(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return whether sensors are among the trees or houses of their (sensors, k) columns."""
        roughness, displacement = self.at(columns)
        return heights[:, None] < (1.5 * displacement + 5 * roughness)[..., 0]

    def sensor_columns(self, network: Network, lattice: Lattice) -> tuple[np.ndarray, np.ndarray]:
        """Return the (sensors, 4) columns whose surface each sensor feels, and their weights."""
        columns, weights = lattice.corners(network.places)
        away = np.full(columns.shape, REGION)
        away[self.is_in_canopy(away, network.heights)] = CLEARING
        return np.where(network.inside[:, None], columns, away), weights

    @cached_property
    def is_uniform(self) -> bool:
        return not (self.means or np.ptp(self.roughness) or np.ptp(self.displacement))

    @cached_property
    def mean_roughness(self) -> float:
        """The area's geometric mean roughness length, in metres."""
        return self.means[0] if self.means else float(np.exp(np.log(self.roughness).mean()))

    @property
    def is_water(self) -> bool:
        """Whether the area's mean surface is as smooth as water."""
        return self.mean_roughness < WATER_BELOW_M

    @cached_property
    def mean_displacement(self) -> float:
        return self.means[1] if self.means else float(self.displacement.mean())

    @cached_property
    def _with_region(self) -> tuple[np.ndarray, np.ndarray]:
        clearing = min(self.mean_roughness, CLEARING_ROUGHNESS_M)
        return (
            np.append(self.roughness, [clearing, self.mean_roughness]),
            np.append(self.displacement, [0, self.mean_displacement]),
        )


def with_clearings(
    surface: Surface, network: Network, lattice: Lattice, is_mapped: bool, progress: Progress
) -> Surface:
    """Return the surface with open ground round each sensor that is among trees or houses.

    Stations stand in clearings too small for the map. Read as a wind inside the canopy, such a
    measurement would imply a gale above it. A surface that the user gave as numbers, and so not
    `is_mapped`, is left as it is on the grid.
    """
    columns, weights = surface.sensor_columns(network, lattice)
    buried = (columns == CLEARING) | (
        surface.is_in_canopy(columns, network.heights) & (weights > 1e-9) & is_mapped
    )
    if not buried.any():
        return surface
    roughness, displacement = surface.roughness.copy(), surface.displacement.copy()
    cleared = columns[buried & (columns >= 0)]
    roughness[cleared] = np.minimum(roughness[cleared], CLEARING_ROUGHNESS_M)
    displacement[cleared] = 0
    names = [name for name, under in zip(network.names, buried.any(axis=1)) if under]
    progress.warn(
        f"By the roughness given, {listed(dict.fromkeys(names))} would be among the trees or "
        f"houses. A clearing with a roughness of {CLEARING_ROUGHNESS_M} m is assumed there."
    )
    return Surface(roughness, displacement)
