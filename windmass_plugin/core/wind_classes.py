"""The seven wind power classes of the Battelle atlas (Rangegowda 2010, table 4.1)."""

from __future__ import annotations

import numpy as np

NO_CLASS = 0
# Blue for the two poor classes, then ever darker warm colours. Neighbours differ in lightness, so
# colour-blind readers can tell them apart, and none is so pale that it looks like an empty map.
CLASS_COLOURS = (
    (126, 170, 212),
    (190, 226, 226),
    (252, 226, 110),
    (245, 164, 66),
    (222, 96, 54),
    (166, 38, 86),
    (84, 22, 102),
)
_LIMITS_AT_10_M = (100.0, 150.0, 200.0, 250.0, 300.0, 400.0)
_LIMITS_AT_50_M = (200.0, 300.0, 400.0, 500.0, 600.0, 800.0)


def class_limits(height: float) -> np.ndarray:
    """Return the lowest W/m² of classes 2 to 7, at `height` metres above ground."""
    if height == 10:
        return np.array(_LIMITS_AT_10_M)
    return np.array(_LIMITS_AT_50_M) * (height / 50) ** (3 / 7)


def wind_class(power: np.ndarray, height: float) -> np.ndarray:
    """Return the class, 1 to 7, of each W/m², or `NO_CLASS` for NaN. Lower limits are included."""
    classes = 1 + np.digitize(power, class_limits(height))
    return np.where(np.isnan(power), NO_CLASS, classes).astype(np.uint8)


def class_labels(height: float) -> list[str]:
    """Return the seven classes' legend labels at `height` metres above ground."""
    limits = [f"{limit:.0f}" for limit in class_limits(height)]
    between = [f"{low}–{high} W/m²" for low, high in zip(limits, limits[1:])]
    ranges = [f"under {limits[0]} W/m²", *between, f"{limits[-1]} W/m² and over"]
    return [f"Class {number}: {text}" for number, text in enumerate(ranges, 1)]
