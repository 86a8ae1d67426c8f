"""How the wind grows with height near the ground, for a unit wind at the common height."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...core.algebra import in_precision_of
from ...reading.surface.surface import REGION, Surface
from .stability import similarity_height, stability_term

# About where the wind stops feeling single patches of land cover. Interpolating here, and not at
# the stations' height, is what makes rough ground slow the wind below and not speed it up above.
COMMON_HEIGHT_M = 200.0


class Law(Protocol):
    """The interface of a surface-layer profile, which is linear in the wind."""

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the wind at (columns, k) heights above ground, per unit reference wind."""


@dataclass(frozen=True, eq=False)
class LogarithmicLaw:
    """The law ln((z - d) / z0) - Φ((z - d) / L) (Montenegro 2.23).

    Φ is held constant above the height `stable_up_to`.
    """

    surface: Surface
    inverse_obukhov: float = 0.0
    stable_up_to: float = np.inf
    is_levelling: bool = False  # Φ levels off towards the top of a night's boundary layer

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        region = np.array([REGION])
        held = np.minimum(heights, self.stable_up_to) if self.inverse_obukhov else heights
        aloft = self._unscaled(region, heights, held)
        if self.surface.is_uniform and (columns >= REGION).all():
            return self.friction * aloft
        # Each cell's u* makes its wind meet the area's at the common height.
        common = np.full((1, 1), COMMON_HEIGHT_M)
        meeting = self._unscaled(region, common, common) / np.maximum(
            self._unscaled(columns, common, common), 0.5
        )
        local = in_precision_of(meeting, heights) * self._unscaled(columns, heights, held)
        return self.friction * np.where(heights <= COMMON_HEIGHT_M, local, aloft)

    @property
    def friction(self) -> float:
        """The ratio u* / κ over the area's mean surface, for a unit reference wind."""
        above = COMMON_HEIGHT_M - self.surface.mean_displacement
        return float(1 / np.log(above / self.surface.mean_roughness))

    def correction(self, heights: np.ndarray) -> np.ndarray:
        """Return Φ at heights above the displacement height."""
        felt = similarity_height(heights) if self.is_levelling else heights
        return stability_term(felt * self.inverse_obukhov)

    def _unscaled(self, columns: np.ndarray, heights: np.ndarray, held: np.ndarray) -> np.ndarray:
        roughness, displacement = (
            in_precision_of(part, heights) for part in self.surface.at(columns)
        )
        logarithm = _logarithm(heights, roughness, displacement)
        if not self.inverse_obukhov:
            return logarithm
        term = self.correction(np.maximum(held - displacement, 0))
        return np.where(logarithm > 0, np.maximum(logarithm - term, 0), 0)


def _logarithm(heights: np.ndarray, roughness: np.ndarray, displacement: np.ndarray) -> np.ndarray:
    """Return ln((z - d) / z0), or 0 below z0. In a canopy it rises linearly from 0 to 1."""
    logarithm = np.log(np.maximum((heights - displacement) / roughness, 1))
    if not displacement.any():
        return logarithm
    within = (displacement > 0) & (logarithm < 1)
    return np.where(within, heights / (displacement + np.e * roughness), logarithm)


@dataclass(frozen=True)
class PowerLaw:
    """The power law, in which the wind grows as the height to the exponent `shear`."""

    shear: float

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        return (heights / COMMON_HEIGHT_M) ** self.shear
