"""Reading a power curve from a file of any kind."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.choices import PowerUnit, SpeedUnit
from ...core.progress import Progress, listed
from ...core.quantities import STANDARD_DENSITY
from ..importing.documents import read_document
from .curve_table import curve_in_table
from .power_curve import PowerCurve
from .wtg import curve_in_wtg, is_wtg

_SLIP = 2


class CurveOptions(NamedTuple):
    """What the user says of a curve's file. What is None is taken from the file."""

    speed_unit: SpeedUnit | None = None
    power_unit: PowerUnit | None = None
    density: float | None = None


def read_power_curve(path: Path, options: CurveOptions, progress: Progress) -> PowerCurve:
    """Read and check a power curve from a text file, a spreadsheet or WAsP's .wtg."""
    name, document = f"The power curve '{path.name}'", read_document(path)
    if is_wtg(document):
        curve = curve_in_wtg(document, options.density or STANDARD_DENSITY, name, progress)
    else:
        curve = curve_in_table(document, options.speed_unit, options.power_unit, name, progress)
    progress.log(
        f"Power curve: {len(curve.speeds)} points, rated {curve.rated:,.6g} kW, cut-out at "
        f"{curve.cut_out:.3g} m/s."
    )
    if curve.cut_out < 18 and curve.kilowatts[-1] > 0:
        progress.warn(
            f"{name} ends at {curve.cut_out:.3g} m/s, so the turbine is taken to stop there. "
            "If it runs on, add a row at its cut-out speed."
        )
    _warn_of_slips(curve, name, progress)
    return curve


def _warn_of_slips(curve: PowerCurve, name: str, progress: Progress) -> None:
    """Warn of a power far above or below both its neighbours, as from a digit too many or few."""
    before, power, after = curve.kilowatts[:-2], curve.kilowatts[1:-1], curve.kilowatts[2:]
    low, high = np.minimum(before, after), np.maximum(before, after)
    dips = power < low / _SLIP
    # Beside a dip, a sound row looks like a peak.
    slips = dips if dips.any() else (low > 0) & (power > _SLIP * high)
    if slips.any():
        rows = zip(curve.speeds[1:-1][slips], power[slips])
        progress.warn(
            f"{name} jumps to {listed(f'{kw:,.6g} kW at {ms:.3g} m/s' for ms, kw in rows)} and "
            "back. Check those rows."
        )
