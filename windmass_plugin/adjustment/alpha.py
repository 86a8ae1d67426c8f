"""Choosing α = α₁/α₂ where the user leaves it empty."""

from __future__ import annotations

import numpy as np

from ..settings import Settings
from ..terrain.grid import Grid

# Flow stays attached on slopes under about 0.3, where α = 1 gives too little speed-up near the
# ground. On steeper ground it separates, and α = 1 gives far too much. See docs/model.md.
_STEEPNESS = (0.25, 0.4)
_ALPHA = (0.7, 2.2)


def choose_alpha(grid: Grid, settings: Settings) -> float:
    if settings.alpha is not None:
        return settings.alpha
    if not settings.terrain_effects:
        return 1.0
    return round(float(np.exp(np.interp(steepness(grid), _STEEPNESS, np.log(_ALPHA)))), 2)


def steepness(grid: Grid) -> float:
    """The RMS slope, weighted by its own square so that plains round a hill do not dilute it."""
    squares = (grid.slopes() ** 2).sum(axis=0)
    total = np.sum(squares)
    return float(np.sqrt(np.sum(squares**2) / total)) if total else 0.0
