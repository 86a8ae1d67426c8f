"""A turbine's power curve, read from a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.errors import InputError
from ..core.progress import Progress
from .importing.files import ways_to_read
from .importing.options import ImportOptions
from .stations.units import SPEED_UNITS, unit_in, words
from .stations.values import number, text_of

_MAX_LINES = 10_000
_SPEED = re.compile(r"speed|^(ws|v|u|wind)\b|velocity|geschwindigkeit|vitesse|velocidad|\bm s\b")
_POWER = re.compile(r"power|output|^p\b|leistung|puissance|potencia|\b[km]? ?w\b")
_NOT_POWER = re.compile(r"coeff|\bc ?[pt]\b|thrust|density|sound|reactive")
_KILOWATTS = {r"\bm ?w\b|megawatt": 1e3, r"\bk ?w\b|kilowatt": 1.0, r"\bw\b|watt": 1e-3}
# What a turbine's rated power in kW can be, and its speed in m/s when it first gives that.
_RATED_KW, _RATED_AT_MS = (0.01, 40_000), (5, 26)
_FASTEST_CUT_OUT_MS = 45


class PowerCurve(NamedTuple):
    """A turbine's power against wind speed. It is zero below the first speed and above the last."""

    speeds: np.ndarray  # m/s, ascending
    kilowatts: np.ndarray

    @property
    def rated(self) -> float:
        """The highest power, in kW."""
        return float(self.kilowatts.max())

    @property
    def cut_out(self) -> float:
        """The highest speed with any power, in m/s."""
        return float(self.speeds[np.flatnonzero(self.kilowatts)[-1]])


def read_power_curve(path: Path, progress: Progress) -> PowerCurve:
    """Read and check a power curve from a text file or spreadsheet."""
    name = f"The power curve '{path.name}'"
    tables = (
        _table([cells for _, cells in islice(lines(), _MAX_LINES)])
        for lines in ways_to_read(path, ImportOptions(), progress).values()
    )
    table = next((each for each in tables if each), None)
    if table is None:
        raise InputError(
            f"{name} has no columns of wind speed and power. Head them as in "
            "'Wind speed (m/s),Power (kW)', with at least three rows below."
        )
    (speed_name, power_name), rows = table
    speeds, power = np.array(sorted(rows)).T
    speeds *= (unit_in(speed_name, SPEED_UNITS) or SPEED_UNITS[0]).si
    factor = next((f for unit, f in _KILOWATTS.items() if re.search(unit, words(power_name))), None)
    if factor is None:
        progress.warn(f"{name} does not say the unit of its power, so kW is assumed.")
    # A turbine's own use at a standstill is a loss, and so no part of the gross energy.
    curve = PowerCurve(speeds, np.maximum(power, 0) * (factor or 1))
    _check(curve, name)
    progress.log(
        f"Power curve: {len(speeds)} points, rated {curve.rated:,.6g} kW, cut-out at "
        f"{curve.cut_out:.3g} m/s."
    )
    if curve.cut_out < 18 and curve.kilowatts[-1] > 0:
        progress.warn(
            f"{name} ends at {curve.cut_out:.3g} m/s, so the turbine is taken to stop there. "
            "If it runs on, add a row at its cut-out speed."
        )
    return curve


def power_curve_from(speeds: ArrayLike, kilowatts: ArrayLike) -> PowerCurve:
    """Return a checked power curve from its speeds in m/s and its power in kW."""
    x, y = np.asarray(speeds, float), np.asarray(kilowatts, float)
    if not (x.ndim == 1 and x.shape == y.shape and len(x) > 2 and np.isfinite(x + y).all()):
        raise InputError("A power curve needs three or more speeds, each with its power in kW.")
    curve = PowerCurve(np.sort(x), np.maximum(y[np.argsort(x)], 0))
    _check(curve, "The power curve")
    return curve


def _table(
    lines: Sequence[Sequence[str]],
) -> tuple[tuple[str, str], list[tuple[float, float]]] | None:
    """Return the names of the speed and power columns and their rows, or None if not found."""
    lines = [line for line in lines if any(map(text_of, line))]
    is_data = [len(line) > 1 and np.isfinite(list(map(number, line))).sum() > 1 for line in lines]
    if sum(is_data) < 3:
        return None
    first = is_data.index(True)
    width = len(lines[first])
    # The units may stand in a second row of the header.
    header = [line for line in lines[max(first - 2, 0) : first] if len(line) == width]
    names = [" ".join(map(text_of, column)) for column in zip(*header)] or [""] * width
    spelt = [words(name) for name in names]
    power = [k for k, w in enumerate(spelt) if _POWER.search(w) and not _NOT_POWER.search(w)]
    speed = [k for k, w in enumerate(spelt) if _SPEED.search(w) and k not in power]
    if width == 2 and not (speed or power) and not _NOT_POWER.search(spelt[1]):
        speed, power = [0], [1]
    if not (speed and power):
        return None
    if len(power) > 1:
        raise InputError(
            f"The power curve has several columns of power: {', '.join(names[k] for k in power)}. "
            "Keep only one."
        )
    rows = []
    for line in lines[first:]:
        cells = [line[k] if k < len(line) else "" for k in (speed[0], power[0])]
        values = number(cells[0]), number(cells[1])
        if np.isfinite(values).all():
            rows.append(values)
        elif np.isfinite(values[0]) and text_of(cells[1]):
            raise InputError(f"The power curve's '{cells[1]}' is not a number. Correct it.")
    return ((names[speed[0]], names[power[0]]), rows) if len(rows) > 2 else None


def _check(curve: PowerCurve, name: str) -> None:
    speeds, rated = curve.speeds, curve.rated
    if speeds[0] < 0 or not rated > 0:
        raise InputError(f"{name} has negative speeds, or no power at all. Check its columns.")
    if (np.diff(speeds) == 0).any():
        twice = speeds[1:][np.diff(speeds) == 0][0]
        raise InputError(f"{name} gives {twice:g} m/s twice. Keep one row for each speed.")
    if not _RATED_KW[0] <= rated <= _RATED_KW[1]:
        raise InputError(
            f"{name} would be rated at {rated:,.6g} kW. Say its unit, as in 'Power (W)'."
        )
    rated_at = speeds[np.argmax(curve.kilowatts > 0.95 * rated)]
    if not _RATED_AT_MS[0] <= rated_at <= _RATED_AT_MS[1] or curve.cut_out > _FASTEST_CUT_OUT_MS:
        raise InputError(
            f"{name} reaches full power at {rated_at:.3g} m/s and stops at {curve.cut_out:.3g} "
            "m/s, as no turbine does. Check its columns, and say the speed's unit, as in "
            "'Wind speed (km/h)'."
        )
    # As where 1,650 has a thousands mark and is read with a decimal comma.
    rising = curve.kilowatts[speeds <= 14]
    if (rising < 0.1 * np.maximum.accumulate(rising)).any():
        raise InputError(
            f"{name} falls steeply below 14 m/s. Write its numbers without thousands marks."
        )
