"""The parts of the uncertainty, from the terms' shapes and the stations' own errors."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .differences import PART_OF_TERM, Constants
from .sensors import ANEMOMETER_ERROR, LeftOut

# Each part's name in the log, and what would shrink it.
PARTS = {
    "period": (
        "the record's length",
        "A longer record, or 'Long-term correction', would shrink it.",
    ),
    "sensors": (
        "the sensors themselves",
        "More masts, with calibrated anemometers and few gaps, would shrink it.",
    ),
    "height": (
        "the height above the measurements",
        "A mast or a lidar at that height would shrink it.",
    ),
    "distance": (
        "the distance from the stations",
        "A mast on the promising ground would shrink it.",
    ),
    "terrain": (
        "terrain that is unlike the stations'",
        "A mast on ground like the promising one would shrink it.",
    ),
    "roughness": (
        "the roughness",
        "A taller mast, over a surface like the promising one, would shrink it.",
    ),
    "cells": ("the cell size", "Smaller cells (RESOLUTION) would shrink it."),
    "rim": ("the rim", "A larger DEM, with the map's EXTENT set, would shrink it."),
    "gridded": (
        "the weather model's own error",
        "A mast on the map, even for some months, would shrink it.",
    ),
}
# The parts that stations on the map put to the test, and that their errors therefore scale.
_TESTED = ("distance", "terrain", "roughness", "cells")
_LEAST_MASTS = 3
# The usual constants count as much as so many masts' errors.
_PRIOR_MASTS = 4.0
_LEAST_SPEED_UP = -1.5


class ErrorBudget(NamedTuple):
    """The constants in use, and the factor on the tested parts."""

    constants: Constants
    scale: float = 1.0
    masts: int = 0  # whose errors gave the scale

    @classmethod
    def of(cls, constants: Constants, left_out: LeftOut) -> ErrorBudget:
        """Scale the budget by the masts' leave-one-out errors, if there are enough masts."""
        count = len(left_out.errors)
        if count < _LEAST_MASTS:
            return cls(constants)
        expected = sum(cls(constants).parts(left_out.terms, left_out.speed_ups).values())
        squares = left_out.errors**2 / (expected + ANEMOMETER_ERROR**2)
        return cls(
            constants,
            float(np.sqrt((_PRIOR_MASTS + squares.sum()) / (_PRIOR_MASTS + count))),
            count,
        )

    def parts(self, terms: np.ndarray, speed_ups: np.ndarray) -> dict[str, np.ndarray]:
        """Return the variances, as shares of the speed squared, for `Sources.terms`."""
        *shapes, sensors, gridded = terms
        parts = {"sensors": sensors, "gridded": gridded}
        for part, constant, shape in zip(PART_OF_TERM, self.constants, shapes):
            factor = constant * (self.scale if part in _TESTED else 1)
            parts[part] = parts.get(part, 0) + factor**2 * shape
        # In deep shelter the error does not shrink with the wind.
        parts["terrain"] = parts["terrain"] * np.exp(-np.clip(speed_ups, _LEAST_SPEED_UP, 0))
        return parts
