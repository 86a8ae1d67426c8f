"""Profiles that blend the surface law into a wind aloft. They are not linear in the wind."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ...core.wind import KARMAN
from ...reading.surface.surface import REGION
from .drag_law import DRAG_A, DRAG_B, TROPICS_DEG, coriolis_parameter
from .laws import LogarithmicLaw
from .stability import SIMILARITY_DEPTH_M

_MEAN = np.array([REGION])
_THINNEST_BOUNDARY_LAYER_M = 100.0
# A night's jet may pass the wind aloft by about this factor.
_STRONGEST_JET = 1.2


class Aloft(Protocol):
    """The interface of a profile that reaches above the surface layer."""

    @property
    def atmosphere(self) -> MeanAir: ...

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return u + iv at (columns, k) heights above ground, for (columns, 1) reference winds."""


@dataclass(frozen=True, eq=False)
class MeanAir:
    """The air over the area's mean surface, which the profiles aloft have in common."""

    law: LogarithmicLaw
    latitude: float  # degrees
    anchor: float  # the height in m up to which the surface law must hold
    top: complex | None  # u + iv aloft; None to estimate it from the drag law

    @property
    def displacement(self) -> float:
        return self.law.surface.mean_displacement

    @property
    def foot(self) -> float:
        """The least height in m of the surface layer's top: `anchor`, and above the canopy."""
        canopy = self.displacement + 5 * self.law.surface.mean_roughness
        return max(self.anchor, canopy) if self.displacement else self.anchor

    def friction_velocity(self, reference: np.ndarray) -> np.ndarray:
        """Return u* in m/s, as a complex vector along the reference wind."""
        return KARMAN * self.law.friction * reference

    def blended(
        self,
        reference: np.ndarray,
        columns: np.ndarray,
        heights: np.ndarray,
        surface_layer: np.ndarray,
        share: np.ndarray,
    ) -> np.ndarray:
        """Return u + iv: the surface law, and above it `share` of the way to the top wind."""
        local = self.law.shape(columns, heights)
        start = reference * self.law.shape(_MEAN, surface_layer)
        mean = start + share * (self.top_wind(reference, surface_layer - self.displacement) - start)
        # A cell's own roughness fades out towards the common height, as in the surface law.
        own = local / self.law.shape(_MEAN, np.maximum(heights, surface_layer))
        return np.where(heights <= surface_layer, reference * local, mean * own)

    def top_wind(self, reference: np.ndarray, surface_layer: np.ndarray) -> np.ndarray | complex:
        """Return the given wind aloft, or else the drag law's, corrected for stability."""
        if self.top is not None:
            return self.top
        friction = self.friction_velocity(reference)
        roughness = self.law.surface.mean_roughness
        rossby = np.maximum(abs(friction) / (coriolis_parameter(self.latitude) * roughness), 100)
        along = np.log(rossby) - DRAG_A - self.law.correction(surface_layer)
        # The wind aloft is turned clockwise in the north, and anticlockwise in the south.
        across = -DRAG_B * np.clip(self.latitude / TROPICS_DEG, -1, 1)
        return friction / KARMAN * (np.maximum(along, 1) + 1j * across)


@dataclass(frozen=True, eq=False)
class BoundaryLayer:
    """The surface law, then a smooth step to the geostrophic wind (Montenegro 2.23 to 2.29)."""

    atmosphere: MeanAir
    gamma: float
    gamma_prime: float

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        air, law = self.atmosphere, self.atmosphere.law
        reach = abs(air.friction_velocity(reference)) / coriolis_parameter(air.latitude)
        mixing = boundary = self.gamma * reach
        if law.inverse_obukhov > 0:
            mixing = self.gamma_prime * np.sqrt(reach / law.inverse_obukhov)
        surface_layer = np.maximum(air.displacement + mixing / 10, air.foot)
        if law.is_levelling:
            surface_layer = np.maximum(surface_layer, air.displacement + SIMILARITY_DEPTH_M)
        boundary = np.maximum(air.displacement + boundary, 2 * surface_layer)
        boundary = np.maximum(boundary, _THINNEST_BOUNDARY_LAYER_M)
        share = np.clip((heights - surface_layer) / (boundary - surface_layer), 0, 1)
        wind = air.blended(reference, columns, heights, surface_layer, share**2 * (3 - 2 * share))
        if not law.is_levelling or air.top is None:
            return wind
        at_foot = abs(reference) * law.shape(columns, np.full((len(columns), 1), air.foot))
        most = np.maximum(_STRONGEST_JET * abs(air.top), at_foot)
        return wind * np.minimum(most / np.maximum(abs(wind), 1e-12), 1)


@dataclass(frozen=True, eq=False)
class StraightLine:
    """A profile linear from the measurements' height to `top_height` (Rangegowda 3.8 and 3.9)."""

    atmosphere: MeanAir
    top_height: float

    def wind(self, reference: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        air = self.atmosphere
        share = np.clip((heights - air.foot) / max(self.top_height - air.foot, 1), 0, 1)
        return air.blended(reference, columns, heights, np.full((1, 1), air.foot), share)
