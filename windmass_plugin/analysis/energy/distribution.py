"""Gross energy from each cell's distribution of speeds.

A Weibull fit would be simpler, but on real records it misses the energy by up to a quarter.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.quantities import CLASS_WIDTH_MS, SPEED_CLASSES
from ...reading.resource_file import Distribution
from ...reading.turbines.power_curve import PowerCurve

HOURS_PER_YEAR = 8766.0
_EDGES = CLASS_WIDTH_MS * np.arange(SPEED_CLASSES + 1)
_FINE_MS = np.linspace(0, 120, 12_001)


def level_weights(levels: Sequence[float], height: float) -> dict[int, float]:
    """The weights of the levels round a hub height, by their index, linear in log height."""
    if not levels[0] - 1e-6 <= height <= levels[-1] + 1e-6:
        raise InputError(
            f"The hub height {height:g} m is outside the resource's levels "
            f"({', '.join(f'{level:g}' for level in levels)} m). Map the resource again, with that "
            "height among its LEVELS."
        )
    hats = np.eye(len(levels))
    weights = [np.interp(np.log(height), np.log(levels), hat) for hat in hats]
    return {level: float(weight) for level, weight in enumerate(weights) if weight > 1e-9}


def at_hub(
    around: Sequence[tuple[float, Distribution]],
    curve: PowerCurve,
    curve_density: float,
    speed_ratio: np.ndarray | float = 1.0,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each cell's mean power in kW, mean speed in m/s and air density in kg/m³ at the hub.

    `around` holds the weight and the distribution of each level round the hub. Each distribution is
    scaled to the hub's mean speed. The power is that of a wind `speed_ratio` times as fast.
    """
    mean = np.sum([weight * level.mean for weight, level in around], axis=0)
    density = np.sum([weight * level.density for weight, level in around], axis=0)
    power = np.zeros(mean.shape)
    for weight, level in around:
        scale = np.divide(mean, level.mean, out=np.ones(mean.shape), where=level.mean > 0)
        scale *= speed_ratio
        classes = _class_powers(_EDGES[:, None] * scale, density / curve_density, curve)
        power += weight * (level.shares * classes).sum(axis=0)
    return power, mean, density


def _class_powers(edges: np.ndarray, density_ratio: np.ndarray, curve: PowerCurve) -> np.ndarray:
    """The mean power in each speed class.

    As in IEC 61400-12-1 for pitch control, thin air acts as a speed lower by the cube root of its
    density. The turbine still cuts out at the real speed.
    """
    running = curve.speeds <= curve.cut_out
    middles = (_FINE_MS[1:] + _FINE_MS[:-1]) / 2
    fine = np.interp(middles, curve.speeds[running], curve.kilowatts[running], left=0)
    integral = np.concatenate([[0], np.cumsum(fine * np.diff(_FINE_MS))])
    speed_factor = np.cbrt(density_ratio)
    below = np.interp(np.minimum(edges, curve.cut_out) * speed_factor, _FINE_MS, integral)
    return np.diff(below, axis=0) / (np.diff(edges, axis=0) * speed_factor)
