"""The mapped quantities, such as speed, direction and power density, computed from the wind."""

from __future__ import annotations

import numpy as np

from ...core.power import air_density, power_density
from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind import wind_direction
from ..field import WindField
from .pixels import Pixels

QUANTITIES = ("u", "v", "w", "speed", "direction", "power")


def wind_quantities(wind: np.ndarray, altitudes: np.ndarray, settings: Settings) -> np.ndarray:
    """Return `QUANTITIES` as (6, ...), from (3, ...) u, v and w and the altitudes in m."""
    u, v, w = wind
    speed = np.sqrt(u**2 + v**2 + w**2)
    power = power_density(speed, air_density(altitudes, settings.density), settings.weibull_k)
    return np.stack([u, v, w, speed, wind_direction(u + 1j * v), power])


def level_values(
    field: WindField, pixels: Pixels, settings: Settings, progress: Progress
) -> np.ndarray:
    """Return `QUANTITIES` as (6, levels, rows, columns), NaN where there is no terrain."""
    levels = np.array(settings.levels)
    winds = pixels.winds(field, levels, progress.part(0, 0.7))
    values = np.full((len(QUANTITIES), len(levels), np.prod(pixels.shape)), np.nan, np.float32)
    for block in progress.blocks(len(pixels.indices)):
        altitudes = pixels.ground[block] + levels[:, None]
        values[:, :, pixels.indices[block]] = wind_quantities(
            winds[:, :, block], altitudes, settings
        )
        progress.advance(0.7 + 0.3 * block.stop / len(pixels.indices))
    return values.reshape(*values.shape[:2], *pixels.shape)
