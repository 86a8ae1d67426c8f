"""Flows whose answer is known, for tests and benchmarks."""

from __future__ import annotations

import numpy as np

RADIUS = DEPTH = 1000.0


def sphere_surface(places: np.ndarray) -> np.ndarray:
    """The stream surface (z + d) √(1 - a³/r³) = d, by fixed-point iteration."""
    above_centre = np.full(places.shape, 1.3 * DEPTH)
    for _ in range(200):
        r = np.hypot(abs(places), above_centre)
        above_centre = (above_centre + DEPTH / np.sqrt(1 - (RADIUS / r) ** 3)) / 2
    return above_centre - DEPTH


def sphere_wind(places: np.ndarray, altitudes: np.ndarray) -> np.ndarray:
    """u, v and w of a unit wind along x past the buried sphere."""
    offset = np.stack([places.real, places.imag, altitudes + DEPTH])
    r = np.linalg.norm(offset, axis=0)
    wind = -1.5 * RADIUS**3 * offset[0] * offset / r**5
    wind[0] += 1 + 0.5 * (RADIUS / r) ** 3
    return wind


def cylinder_wind(places: np.ndarray, radius: float) -> np.ndarray:
    """u + iv of a unit wind along x past a cylinder at the origin."""
    return np.conj(1 - (radius / places) ** 2)


def circle(radius: float, corners: int) -> np.ndarray:
    """A closed ring with the circle's own area."""
    turn = 2 * np.pi / corners
    return (
        radius
        * np.sqrt(turn / np.sin(turn))
        * np.exp(1j * turn * (np.arange(corners + 1) % corners))
    )
