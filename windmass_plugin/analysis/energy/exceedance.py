"""The power that is exceeded with a given chance, from the uncertainty of the mean speed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np
from scipy.special import ndtri

# No turbine runs in a wind that is further off than this, and the exponential would overflow.
_LARGEST_LOG_RATIO = 20.0


def exceeded_powers(
    power_at: Callable[[np.ndarray], np.ndarray],
    median: np.ndarray,
    relative_uncertainty: np.ndarray,
    chances: Sequence[float],
) -> list[np.ndarray]:
    """Return each cell's mean power that is exceeded with each of the ascending `chances` over 0.5.

    `power_at` gives the power in a wind that is so many times the mapped one, and `median` is its
    value at 1. The logarithm of that ratio is normal, as for the chance of a class, so even a very
    uncertain speed stays positive.
    """
    powers, lowest = [], median
    for chance in chances:
        ratio = np.exp(np.minimum(ndtri(chance) * relative_uncertainty, _LARGEST_LOG_RATIO))
        # Near the cut-out it is the faster wind that gives less, so the worse side counts.
        lowest = np.minimum(lowest, np.minimum(power_at(1 / ratio), power_at(ratio)))
        powers.append(lowest)
    return powers
