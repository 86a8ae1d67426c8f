"""How the wind grows with height, as a multiple of the wind at the common height."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

COMMON_HEIGHT_M = 200.0


class VerticalProfile(Protocol):
    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """The wind at (columns, k) heights above ground, for a unit wind at the common height."""


@dataclass(frozen=True)
class LogarithmicLaw:
    roughness: float

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """ln(z / z0), and calm below z0."""
        logarithm = np.log(np.maximum(heights / self.roughness, 1))
        return logarithm / np.log(COMMON_HEIGHT_M / self.roughness)


@dataclass(frozen=True)
class PowerLaw:
    shear: float

    def shape(self, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        return (heights / COMMON_HEIGHT_M) ** self.shear
