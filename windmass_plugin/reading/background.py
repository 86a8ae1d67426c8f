"""A wind for the whole area, as the model holds it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Background:
    """A uniform or gridded wind, resampled to the grid's columns and to the sensors."""

    winds: np.ndarray  # u + iv in the frame, for each column
    at_stations: np.ndarray  # u + iv in the frame, for each sensor
    height: float  # metres above ground
    pixel: float | None = None  # a gridded wind's spacing in m, while it holds its own roughness
