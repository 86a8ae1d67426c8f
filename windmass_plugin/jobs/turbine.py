"""The turbine that a job is given: its power curve, read and checked."""

from __future__ import annotations

import os
from pathlib import Path

from numpy.typing import ArrayLike

from ..analysis.energy.yields import Turbine
from ..core.choices import PowerUnit, SpeedUnit, choice
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Progress
from ..core.quantities import STANDARD_DENSITY
from ..reading.turbines.curve_file import CurveOptions, read_power_curve
from ..reading.turbines.power_curve import power_curve_from


def read_turbine(
    power_curve: FilePath | tuple[ArrayLike, ArrayLike],
    curve_density: float | None,
    curve_speed_unit: SpeedUnit | str | None,
    curve_power_unit: PowerUnit | str | None,
    progress: Progress,
    losses: float = 0.0,
) -> tuple[Turbine, list[Path]]:
    """Return the turbine of `energy_yield`'s arguments, and its curve's file if it has one."""
    if not 0 <= losses < 100:
        raise InputError(f"The losses are {losses:g} %. Give a percentage from 0 to below 100.")
    if curve_density is not None and not 0.5 <= curve_density <= 1.6:
        raise InputError(
            f"The curve's air density is {curve_density:g} kg/m³. Give one from 0.5 to 1.6."
        )
    if isinstance(power_curve, (str, os.PathLike)):
        options = CurveOptions(
            None if curve_speed_unit is None else choice(SpeedUnit, curve_speed_unit),
            None if curve_power_unit is None else choice(PowerUnit, curve_power_unit),
            curve_density,
        )
        sources, curve = [Path(power_curve)], read_power_curve(Path(power_curve), options, progress)
    else:
        sources, curve = [], power_curve_from(*power_curve)
    return Turbine(curve, curve.density or curve_density or STANDARD_DENSITY, losses), sources
