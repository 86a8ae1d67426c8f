"""Air density and wind power density."""

from __future__ import annotations

import math

import numpy as np

from .choices import Density
from .progress import Progress
from .quantities import STANDARD_DENSITY

_LINEAR_UP_TO_M = 3000.0
_TROPOPAUSE_M = 11_000.0


def air_density(altitude: np.ndarray, formula: Density) -> np.ndarray:
    """Return kg/m³ at metres above sea level, by Pepper's line or the ISO 2533 atmosphere."""
    if formula is Density.LINEAR:
        return np.maximum(STANDARD_DENSITY - 1.194e-4 * altitude, 0)
    low = np.minimum(altitude, _TROPOPAUSE_M)
    isothermal = np.exp((low - altitude) / 6341.6)
    return STANDARD_DENSITY * (1 - 0.0065 * low / 288.15) ** 4.25588 * isothermal


def warn_of_thin_air(highest: float, formula: Density, progress: Progress) -> None:
    """Warn if the linear density formula is too low at `highest` metres above sea level."""
    if formula is Density.LINEAR and highest > _LINEAR_UP_TO_M:
        linear, standard = (air_density(np.array(highest), each) for each in Density)
        progress.warn(
            f"The map reaches {highest:,.0f} m above sea level, where the linear formula for air "
            f"density, and so the power density, is {100 * (1 - linear / standard):.0f} % too low. "
            "Set the air density to the standard atmosphere."
        )


def power_density(speed: np.ndarray, density: np.ndarray, weibull_k: float | None) -> np.ndarray:
    """Return ½ ρ speed³ in W/m², from m/s and kg/m³.

    With `weibull_k`, `speed` is the mean of a Weibull distribution and the result its mean power.
    """
    cube_ratio = 1.0
    if weibull_k is not None:
        cube_ratio = math.gamma(1 + 3 / weibull_k) / math.gamma(1 + 1 / weibull_k) ** 3
    return 0.5 * density * speed**3 * cube_ratio
