"""Horizontal winds as complex numbers u + iv, so that turning one is a multiplication."""

from __future__ import annotations

import numpy as np

# Anemometers resolve nothing slower, so such a wind has no direction worth mapping.
CALM_MS = 0.005
KARMAN = 0.4
# Shelter and fetch are worked out for so many wind directions.
DIRECTIONS = 24


def wind_vector(speed: np.ndarray | float, direction: np.ndarray | float) -> np.ndarray:
    """Return u + iv of a wind that comes from `direction`, in degrees clockwise from north."""
    return -1j * speed * np.exp(-1j * np.radians(direction))


def wind_direction(vector: np.ndarray) -> np.ndarray:
    """Return where u + iv comes from, in [0, 360) degrees clockwise from north; NaN if calm."""
    with np.errstate(invalid="ignore"):  # old numpy warns of a hole's NaN
        degrees = np.degrees(np.arctan2(-vector.real, -vector.imag)) % 360
    # Just under 360 would round up to 360 in a float32 raster.
    return np.where(np.abs(vector) < CALM_MS, np.nan, np.where(degrees > 359.9999, 0.0, degrees))


def rotated_from_frame(wind: np.ndarray, rotations: np.ndarray) -> np.ndarray:
    """Rotate (3, ...) u, v and w from the frame back to true or grid north.

    `rotations` are those of `Frame.rotation`, which turn the other way.
    """
    turned = (wind[0] + 1j * wind[1]) / rotations
    return np.stack([turned.real, turned.imag, wind[2]])


def between_directions(winds: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the two of `count` directions round each u + iv, and the second one's share.

    Direction k is that of a wind which blows towards k / count of a turn anticlockwise from x.
    """
    place = np.angle(winds) * (count / (2 * np.pi)) + count
    first = place.astype(int)
    return first % count, (first + 1) % count, place - first


def nearest_direction(winds: np.ndarray) -> np.ndarray:
    """Return the index of the nearest of the `DIRECTIONS` to each u + iv."""
    return np.rint(np.angle(winds) * (DIRECTIONS / (2 * np.pi))).astype(int) % DIRECTIONS
