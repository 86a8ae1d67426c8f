"""Where the sun stands. Times are seconds since 1970 in UTC, and angles are degrees."""

from __future__ import annotations

import numpy as np

DAY_S = 86_400


def solar_hour(times: np.ndarray, longitude: float) -> np.ndarray:
    """Return the mean solar time in hours, from 0 to 24."""
    return (times / 3600 + longitude / 15) % 24


def sine_of_elevation(times: np.ndarray, latitude: float, longitude: float) -> np.ndarray:
    """Return the sine of the sun's angle above the horizon, good to a fraction of a degree."""
    days = times / DAY_S - 10_957.5  # since noon on 1 January 2000
    eccentric = np.radians(1.915) * np.sin(np.radians(357.53 + 0.9856003 * days))
    ecliptic = np.radians(280.46 + 0.9856474 * days) + eccentric
    declination = np.arcsin(np.sin(np.radians(23.44)) * np.sin(ecliptic))
    equation_of_time = np.radians(2.47) * np.sin(2 * ecliptic) - eccentric
    hour_angle = 2 * np.pi * days + np.radians(longitude) + equation_of_time
    north = np.radians(latitude)
    return np.sin(north) * np.sin(declination) + np.cos(north) * np.cos(declination) * np.cos(
        hour_angle
    )
