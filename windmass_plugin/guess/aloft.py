"""Profiles that leave the surface law for a wind aloft. They are not linear in the wind."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..surface.surface import REGION
from .laws import LogarithmicLaw
from .stability import stability_term

_KARMAN = 0.4
_EARTH_RAD_PER_S = 7.292e-5
# Nearer the equator than this, the boundary layer would grow without bound.
_TROPICS_DEG = 10.0
# The geostrophic drag law's usual constants for neutral air.
_DRAG_A, _DRAG_B = 1.8, 4.5
_THINNEST_BOUNDARY_LAYER_M = 100.0


class Aloft(Protocol):
    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """u + iv at (columns, k) heights above ground, for (columns, 1) reference winds."""


@dataclass(frozen=True, eq=False)
class Atmosphere:
    """`anchor` is the lowest height at which a wind was given; `top` is None to estimate it."""

    law: LogarithmicLaw
    latitude: float
    anchor: float
    top: complex | None

    @property
    def coriolis(self) -> float:
        return 2 * _EARTH_RAD_PER_S * math.sin(math.radians(max(abs(self.latitude), _TROPICS_DEG)))

    def friction_velocity(self, reference: np.ndarray) -> np.ndarray:
        """u* over the area's mean roughness, as a vector."""
        return _KARMAN * reference * self.law.friction(np.array([REGION]))

    def lowest_departure(self, columns: np.ndarray) -> np.ndarray:
        """The surface law holds at least up to the measurements, and to above the canopy."""
        roughness, displacement = self.law.surface.at(columns)
        return np.maximum(self.anchor, np.where(displacement > 0, displacement + 5 * roughness, 0))

    def top_wind(self, reference: np.ndarray, surface_layer: np.ndarray) -> np.ndarray | complex:
        """The drag law, plus what stability adds to the wind within the surface layer."""
        if self.top is not None:
            return self.top
        friction = self.friction_velocity(reference)
        roughness, _ = self.law.surface.at(np.array([REGION]))
        rossby = np.maximum(abs(friction) / (self.coriolis * roughness), 100)
        along = np.log(rossby) - _DRAG_A - stability_term(surface_layer * self.law.inverse_obukhov)
        # The wind aloft is turned clockwise in the north, and anticlockwise in the south.
        across = -_DRAG_B * np.clip(self.latitude / _TROPICS_DEG, -1, 1)
        return friction / _KARMAN * (np.maximum(along, 1) + 1j * across)


@dataclass(frozen=True, eq=False)
class BoundaryLayer:
    """Montenegro 2.23 to 2.29: the surface law, then a smooth step to the geostrophic wind."""

    atmosphere: Atmosphere
    gamma: float
    gamma_prime: float

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        air, law = self.atmosphere, self.atmosphere.law
        reach = abs(air.friction_velocity(reference)) / air.coriolis
        mixing = boundary = self.gamma * reach
        if law.inverse_obukhov > 0:
            mixing = self.gamma_prime * np.sqrt(reach / law.inverse_obukhov)
        _, displacement = law.surface.at(columns)
        surface_layer = np.maximum(displacement + mixing / 10, air.lowest_departure(columns))
        boundary = np.maximum(displacement + boundary, 2 * surface_layer)
        boundary = np.maximum(boundary, _THINNEST_BOUNDARY_LAYER_M)
        near_ground = reference * law.shape(columns, np.minimum(heights, surface_layer))
        share = np.clip((heights - surface_layer) / (boundary - surface_layer), 0, 1)
        top = air.top_wind(reference, surface_layer - displacement)
        return near_ground + share**2 * (3 - 2 * share) * (top - near_ground)


@dataclass(frozen=True, eq=False)
class StraightLine:
    """Rangegowda 3.8 and 3.9: linear from the measurements' height to the wind at `top_height`."""

    atmosphere: Atmosphere
    top_height: float

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        air = self.atmosphere
        foot = air.lowest_departure(columns)
        near_ground = reference * air.law.shape(columns, np.minimum(heights, foot))
        share = np.clip((heights - foot) / np.maximum(self.top_height - foot, 1), 0, 1)
        return near_ground + share * (air.top_wind(reference, foot) - near_ground)
