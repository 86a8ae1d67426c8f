"""How the wind grows with height near the ground, for a unit wind at the common height."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..surface.surface import REGION, Surface
from .stability import stability_term

# About where the wind stops feeling single patches of land cover. Interpolating here, and not at
# the stations' height, is what makes rough ground slow the wind below and not speed it up above.
COMMON_HEIGHT_M = 200.0


class Law(Protocol):
    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The wind at (columns, k) heights above ground, as a multiple of the reference wind."""


@dataclass(frozen=True, eq=False)
class LogarithmicLaw:
    """ln((z - d) / z0) - Φ((z - d) / L) (Montenegro 2.23), with Φ held above `stable_up_to`."""

    surface: Surface
    inverse_obukhov: float = 0.0
    stable_up_to: float = np.inf

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        roughness, displacement = self.surface.at(columns)
        scale = self.friction(columns)
        local = scale * _logarithm(heights, roughness, displacement)
        region = np.array([REGION])
        aloft = self.friction(region) * _logarithm(heights, *self.surface.at(region))
        shape = np.where(heights <= COMMON_HEIGHT_M, local, aloft)
        if self.inverse_obukhov:
            above = np.maximum(np.minimum(heights, self.stable_up_to) - displacement, 0)
            corrected = shape - scale * stability_term(above * self.inverse_obukhov)
            shape = np.where(shape > 0, np.maximum(corrected, 0), 0)
        return shape

    def friction(self, columns: np.ndarray) -> np.ndarray:
        """u* / κ for a unit reference wind, as (columns, 1)."""
        roughness, displacement = self.surface.at(columns)
        return 1 / np.log((COMMON_HEIGHT_M - displacement) / roughness)


def _logarithm(heights: np.ndarray, roughness: np.ndarray, displacement: np.ndarray) -> np.ndarray:
    """Calm below z0. Within a canopy, a straight line from the ground to where it reaches 1."""
    logarithm = np.log(np.maximum((heights - displacement) / roughness, 1))
    if not displacement.any():
        return logarithm
    within = (displacement > 0) & (logarithm < 1)
    return np.where(within, heights / (displacement + np.e * roughness), logarithm)


@dataclass(frozen=True)
class PowerLaw:
    shear: float

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        return (heights / COMMON_HEIGHT_M) ** self.shear
