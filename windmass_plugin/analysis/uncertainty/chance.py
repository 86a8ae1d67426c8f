"""The chance that a cell's true wind reaches a class."""

from __future__ import annotations

import numpy as np
from scipy.special import ndtr

from ...core.wind_classes import class_limits


def class_chance(
    power: np.ndarray, shares: np.ndarray, height: float, least_class: int
) -> np.ndarray:
    """Return the chance, from 0 to 1, of that class or a higher one.

    `shares` is the speed's standard deviation over the speed. Power goes with the speed's cube, so
    its logarithm errs three times as much.
    """
    limit = class_limits(height)[least_class - 2]
    return ndtr(np.log(np.maximum(power, 1e-9) / limit) / (3 * shares)).astype(np.float32)
