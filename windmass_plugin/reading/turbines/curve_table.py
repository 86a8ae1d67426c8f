"""A power curve in a table, as people copy it from a data sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice

import numpy as np

from ...core.choices import PowerUnit, SpeedUnit
from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..importing.documents import Document
from ..importing.files import ways_to_read
from ..importing.options import ImportOptions
from ..stations.units import SPEED_UNITS
from ..stations.values import number
from .curve_columns import curve_columns
from .power_curve import PowerCurve, power_curve_from

_MAX_LINES = 10_000
_RANGE = re.compile(r"([\d.,]+) ?(?:[-–…]|to|\.\.\.) ?([\d.,]+)")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


def curve_in_table(
    document: Document,
    speed_unit: SpeedUnit | None,
    power_unit: PowerUnit | None,
    name: str,
    progress: Progress,
) -> PowerCurve:
    """Return the curve of a text file or spreadsheet. The units that are None are its headings'."""
    ways = ways_to_read(document, ImportOptions(), progress)
    found = ((way, curve_columns(list(islice(lines(), _MAX_LINES)))) for way, lines in ways.items())
    way, columns = next(((way, each) for way, each in found if each), ("", None))
    if columns is None:
        raise InputError(
            f"{name} has no columns of wind speed and power. Head them as in "
            "'Wind speed (m/s),Power (kW)', with at least three rows below."
        )
    power_unit = columns.power_unit if power_unit is None else power_unit
    if power_unit is None:
        progress.warn(f"{name} does not say the unit of its power, so kW is assumed.")
    kilowatts = 1000.0 ** (
        (PowerUnit.KILOWATTS if power_unit is None else power_unit) - PowerUnit.KILOWATTS
    )
    unit = columns.speed_unit if speed_unit is None else SPEED_UNITS[speed_unit]
    speed_cells, power_cells = _usable(columns.rows, name, progress)
    speeds = np.array([number(cell) for cell in speed_cells]) * (unit or SPEED_UNITS[0]).si

    curves, faults = [], []
    readings, is_sure = _readings(power_cells, speed_cells, way.endswith("commas"))
    for power in readings:
        try:
            curves.append(power_curve_from(speeds, kilowatts * np.array(power), name))
        except InputError as error:
            faults.append(error)
    if not curves:
        raise faults[0]
    if len(curves) > 1 and not is_sure:
        raise InputError(
            f"{name} could be rated at {curves[0].rated:,.6g} or {curves[1].rated:,.6g} kW. Write "
            "its numbers without thousands marks, or with other than three decimals."
        )
    return curves[0]


def _usable(
    rows: Sequence[tuple[int, str, str]], name: str, progress: Progress
) -> tuple[list[str], list[str]]:
    """Return the cells of speed and of power. A range of speeds gives a row for either end."""
    speeds: list[str] = []
    powers: list[str] = []
    skipped = []
    for line, speed, power in rows:
        # "> 25" and "< 3" with no power say where the turbine stops and starts.
        limit = re.fullmatch(r"([<>≤≥])=? ?([\d.,]+)", speed)
        if limit and number(power) == 0:
            speed = limit[2]
            if limit[1] in ">≥" and speeds and number(speed) > number(speeds[-1]):
                speeds.append(speed)
                powers.append(powers[-1])
        span = _RANGE.fullmatch(speed)
        ends = span.groups() if span else (speed,)
        has_speed = all(math.isfinite(number(end)) for end in ends)
        if has_speed and math.isfinite(number(power)):
            speeds += ends
            powers += [power] * len(ends)
        elif has_speed and re.search(r"\w", power):
            raise InputError(f"The power curve's '{power}' is not a number. Correct it.")
        elif any(re.match(r"\W*\d", cell) for cell in (speed, power)):
            skipped.append(f"line {line} ('{speed}', '{power}')")
    if skipped:
        progress.warn(
            f"{name} has rows without both a speed and a power, which are skipped: "
            f"{listed(skipped)}. If they belong to the curve, correct them."
        )
    return speeds, powers


def _readings(
    cells: Sequence[str], speeds: Sequence[str], commas_separate: bool
) -> tuple[list[list[float]], bool]:
    """Return what numbers such as 60,000 could be, and whether the first is plainly meant."""
    decimal = [number(cell) for cell in cells]
    marked = [_GROUPED.fullmatch(cell) for cell in cells if re.search("[.,]", cell)]
    marks = {match[1] if match else "" for match in marked}
    if len(marks) != 1 or "" in marks:
        return [decimal], True
    mark = marks.pop()
    grouped = [number(cell.replace(mark, "")) for cell in cells]
    decimal_marks = set(re.findall("[.,]", "".join(speeds))) or (
        {"."} if commas_separate else set()
    )
    if any(len(re.findall("[.,]", cell)) > 1 for cell in cells):
        return [grouped], True
    return [decimal, grouped] if mark in decimal_marks else [grouped, decimal], bool(decimal_marks)
