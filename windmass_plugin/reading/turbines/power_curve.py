"""A turbine's power curve, and what makes one plausible."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...core.errors import InputError

# What a turbine's rated power in kW can be, and its speed in m/s when it first gives that.
_RATED_KW, _RATED_AT_MS = (0.01, 40_000), (5, 26)
_FASTEST_CUT_OUT_MS = 45
_STEP_MS = 1e-6


class PowerCurve(NamedTuple):
    """A turbine's power against wind speed. It is zero below the first speed and above the last."""

    speeds: np.ndarray  # m/s, ascending
    kilowatts: np.ndarray
    density: float | None = None  # of the air that it holds for, in kg/m³, if its file says

    @property
    def rated(self) -> float:
        """The highest power, in kW."""
        return float(self.kilowatts.max())

    @property
    def cut_out(self) -> float:
        """The highest speed with any power, in m/s."""
        return float(self.speeds[np.flatnonzero(self.kilowatts)[-1]])


def power_curve_from(
    speeds: ArrayLike, kilowatts: ArrayLike, name: str = "The power curve"
) -> PowerCurve:
    """Return a checked power curve from its speeds in m/s and its power in kW."""
    x, y = np.asarray(speeds, float), np.asarray(kilowatts, float)
    if not (x.ndim == 1 and x.shape == y.shape and len(x) > 2 and np.isfinite(x + y).all()):
        raise InputError(f"{name} needs three or more speeds, each with its power in kW.")
    # A turbine's own use at a standstill is a loss, and so no part of the gross energy.
    x, y = np.unique(np.column_stack([x, np.maximum(y, 0)]), axis=0).T
    # A curve may jump to or from nothing, where the turbine cuts out or in.
    running = x[y > 0] if y.any() else x
    x = x + _STEP_MS * (y == 0) * (1.0 * (x == running[-1]) - (x == running[0]))
    curve = PowerCurve(np.sort(x), y[np.argsort(x)])
    _check(curve, name)
    return curve


def _check(curve: PowerCurve, name: str) -> None:
    """Refuse a curve that no turbine has. `name` begins the message."""
    speeds, rated = curve.speeds, curve.rated
    if speeds[0] < 0 or not rated > 0:
        raise InputError(f"{name} has negative speeds, or no power at all. Check its columns.")
    if (np.diff(speeds) == 0).any():
        twice = speeds[1:][np.diff(speeds) == 0][0]
        raise InputError(f"{name} gives {twice:g} m/s twice. Keep one row for each speed.")
    if not _RATED_KW[0] <= rated <= _RATED_KW[1]:
        raise InputError(
            f"{name} would be rated at {rated:,.6g} kW. Say its unit, as in 'Power (W)', or "
            "set CURVE_POWER_UNIT."
        )
    rated_at = speeds[np.argmax(curve.kilowatts > 0.95 * rated)]
    if not _RATED_AT_MS[0] <= rated_at <= _RATED_AT_MS[1] or curve.cut_out > _FASTEST_CUT_OUT_MS:
        raise InputError(
            f"{name} reaches full power at {rated_at:.3g} m/s and stops at {curve.cut_out:.3g} "
            "m/s, as no turbine does. Check its columns, and say the speed's unit, as in "
            "'Wind speed (km/h)', or set CURVE_SPEED_UNIT."
        )
    # As where 1,650 has a thousands mark and is read with a decimal comma.
    rising = curve.kilowatts[speeds <= 14]
    if (rising < 0.1 * np.maximum.accumulate(rising)).any():
        raise InputError(
            f"{name} falls steeply below 14 m/s. Write its numbers without thousands marks."
        )
