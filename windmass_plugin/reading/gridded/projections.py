"""The planes on which weather models lay their grids."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Union

import numpy as np

from ...core.geometry.crs import spatial_reference, transform

_WGS_84 = "EPSG:4326"


@dataclass(frozen=True)
class MapProjection:
    """A projection that PROJ knows. A model's sphere has WGS 84's longitudes and latitudes."""

    definition: str  # WKT or a PROJ string

    def to_plane(self, places: np.ndarray) -> np.ndarray:
        """Return x + iy of longitude + i latitude."""
        return transform(places, spatial_reference(_WGS_84), spatial_reference(self.definition))

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Return longitude + i latitude of x + iy."""
        return transform(points, spatial_reference(self.definition), spatial_reference(_WGS_84))


@dataclass(frozen=True)
class RotatedPole:
    """Longitude and latitude on a globe that is turned to put the model on its equator."""

    north_pole: complex  # its true longitude + i latitude

    def to_plane(self, places: np.ndarray) -> np.ndarray:
        """Return the rotated longitude + i latitude of true ones."""
        return _tilted(places - (self.north_pole.real + 180), 90 - self.north_pole.imag)

    def to_degrees(self, points: np.ndarray) -> np.ndarray:
        """Return the true longitude + i latitude of rotated ones."""
        return _tilted(points, self.north_pole.imag - 90) + (self.north_pole.real + 180)


Projection = Union[MapProjection, RotatedPole]


def within_half_turn(degrees: np.ndarray, centre: float = 0.0) -> np.ndarray:
    """Return the same longitudes, from 180° west of `centre` to just under 180° east of it."""
    return degrees - 360 * np.floor((degrees - centre + 180) / 360)


def _tilted(places: np.ndarray, degrees: float) -> np.ndarray:
    """Turn the globe so that the place at latitude `degrees` on meridian 0 meets the equator."""
    longitude, latitude = np.radians(places.real), np.radians(places.imag)
    meridian_plane = np.cos(latitude) * np.cos(longitude) + 1j * np.sin(latitude)
    turned = meridian_plane * np.exp(-1j * np.radians(degrees))
    east = np.cos(latitude) * np.sin(longitude)
    return np.degrees(np.arctan2(east, turned.real)) + 1j * np.degrees(
        np.arctan2(turned.imag, np.hypot(east, turned.real))
    )
