"""The geostrophic drag law, which ties the wind aloft to the friction at the ground."""

from __future__ import annotations

import math

import numpy as np

from ...core.wind import KARMAN

_EARTH_RAD_PER_S = 7.292e-5
# Nearer the equator than this, the boundary layer would grow without bound.
TROPICS_DEG = 10.0
# The law's usual constants for neutral air.
DRAG_A, DRAG_B = 1.8, 4.5
# The ratio of two surfaces' winds hardly depends on the wind aloft, so a typical one serves all.
_TYPICAL_GEOSTROPHIC_MS = 10.0


def coriolis_parameter(latitude: float) -> float:
    """Return the size of the Coriolis parameter in 1/s, held constant within the tropics."""
    return 2 * _EARTH_RAD_PER_S * math.sin(math.radians(max(abs(latitude), TROPICS_DEG)))


def typical_friction(log_roughness: np.ndarray, latitude: float) -> np.ndarray:
    """Return u* / κ in m/s over wide surfaces of these ln z0, under a typical wind aloft."""
    offset = math.log(KARMAN / coriolis_parameter(latitude)) - DRAG_A - log_roughness
    friction = np.ones_like(offset)
    for _ in range(4):
        friction = _TYPICAL_GEOSTROPHIC_MS / np.hypot(np.log(friction) + offset, DRAG_B)
    return friction


def wide_surface_wind(
    log_roughness: np.ndarray | float, heights: np.ndarray | float, latitude: float
) -> np.ndarray:
    """Return the neutral wind in m/s at heights above wide surfaces, under a typical wind aloft."""
    logarithm = np.asarray(log_roughness)
    return typical_friction(logarithm, latitude) * np.maximum(np.log(heights) - logarithm, 1)
