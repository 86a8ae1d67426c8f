"""The roughness length and displacement height under each column."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..progress import Progress, listed
from ..stations.network import Network
from ..terrain.grid import Lattice

# As a column: the area's mean surface, for winds that were measured at no place on the grid.
REGION = -1
_CLEARING_ROUGHNESS_M = 0.1


@dataclass(frozen=True, eq=False)
class Surface:
    roughness: np.ndarray
    displacement: np.ndarray

    @classmethod
    def uniform(cls, size: int, roughness: float, displacement: float = 0.0) -> Surface:
        return cls(np.full(size, float(roughness)), np.full(size, float(displacement)))

    def at(self, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Roughness and displacement as (columns, 1); `REGION` is allowed among the columns."""
        roughness, displacement = self._with_region
        return roughness[columns, None], displacement[columns, None]

    @cached_property
    def _with_region(self) -> tuple[np.ndarray, np.ndarray]:
        return (
            np.append(self.roughness, np.exp(np.log(self.roughness).mean())),
            np.append(self.displacement, self.displacement.mean()),
        )


def with_clearings(
    surface: Surface, network: Network, lattice: Lattice, progress: Progress
) -> Surface:
    """Open ground round each sensor that the map puts among the trees or houses.

    Stations stand in clearings too small for the map. Read as a wind inside the canopy, such a
    measurement would imply a gale above it.
    """
    columns, weights = lattice.corners(network.places)
    canopy = 1.5 * surface.displacement[columns] + 5 * surface.roughness[columns]
    buried = (network.heights[:, None] < canopy) & (weights > 1e-9) & network.inside[:, None]
    if not buried.any():
        return surface
    roughness, displacement = surface.roughness.copy(), surface.displacement.copy()
    cleared = columns[buried]
    roughness[cleared] = np.minimum(roughness[cleared], _CLEARING_ROUGHNESS_M)
    displacement[cleared] = 0
    names = [name for name, under in zip(network.names, buried.any(axis=1)) if under]
    progress.warn(
        f"By the roughness map, {listed(dict.fromkeys(names))} would be among the trees or houses. "
        f"A clearing with a roughness of {_CLEARING_ROUGHNESS_M} m is assumed there."
    )
    return Surface(roughness, displacement)
