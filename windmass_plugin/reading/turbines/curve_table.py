"""A power curve in a table, as people copy it from a data sheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from ...core.choices import PowerUnit, SpeedUnit
from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..importing.documents import Document
from ..importing.files import ways_to_read
from ..importing.options import ImportOptions
from ..stations.units import SPEED_UNITS, unit_in, words
from ..stations.values import number, text_of
from .power_curve import PowerCurve, power_curve_from

_MAX_LINES = 10_000
_SPEED = re.compile(r"speed|^(ws|v|u|wind)\b|velocity|geschwindigkeit|vitesse|velocidad|\bm s\b")
_POWER = re.compile(r"power|output|^p\b|leistung|puissance|potencia|\b[km]? ?w\b")
_NOT_POWER = re.compile(r"coeff|\bc ?[pt]\b|thrust|density|sound|reactive")
_POWER_UNITS = {
    r"\bm ?w\b|megawatt": PowerUnit.MEGAWATTS,
    r"\bk ?w\b|kilowatt": PowerUnit.KILOWATTS,
    r"\bw\b|watt": PowerUnit.WATTS,
}
# A remark beside a number, as in "25 (cut-out)" and "2000*". A bare word could be a unit.
_REMARK = re.compile(r"\s*(\([^\d)]*\)|\*+|cut[ -]?(in|out)|rated)\s*", re.IGNORECASE)
_RANGE = re.compile(r"([\d.,]+) ?(?:[-–…]|to|\.\.\.) ?([\d.,]+)")
_GROUPED = re.compile(r"-?[1-9]\d{0,2}(?:([.,])\d{3})(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")


class _Columns(NamedTuple):
    speed_name: str
    power_name: str
    rows: list[tuple[int, str, str]]  # line numbers, speeds and powers


def curve_in_table(
    document: Document,
    speed_unit: SpeedUnit | None,
    power_unit: PowerUnit | None,
    name: str,
    progress: Progress,
) -> PowerCurve:
    """Return the curve of a text file or spreadsheet. The units that are None are its headings'."""
    ways = ways_to_read(document, ImportOptions(), progress)
    found = ((way, _columns(list(islice(lines(), _MAX_LINES)))) for way, lines in ways.items())
    way, columns = next(((way, each) for way, each in found if each), ("", None))
    if columns is None:
        raise InputError(
            f"{name} has no columns of wind speed and power. Head them as in "
            "'Wind speed (m/s),Power (kW)', with at least three rows below."
        )
    if power_unit is None:
        named = (
            unit
            for spelt, unit in _POWER_UNITS.items()
            if re.search(spelt, words(columns.power_name))
        )
        power_unit = next(named, None)
    if power_unit is None:
        progress.warn(f"{name} does not say the unit of its power, so kW is assumed.")
    kilowatts = 1000.0 ** (
        (PowerUnit.KILOWATTS if power_unit is None else power_unit) - PowerUnit.KILOWATTS
    )
    unit = (
        unit_in(columns.speed_name, SPEED_UNITS) if speed_unit is None else SPEED_UNITS[speed_unit]
    )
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


def _columns(lines: Sequence[tuple[int, Sequence[str]]]) -> _Columns | None:
    """Return the columns of speed and power, or None if there are none."""
    lines = [(line, cells) for line, cells in lines if any(map(text_of, cells))]
    is_data = [sum(math.isfinite(number(_bare(cell))) for cell in cells) > 1 for _, cells in lines]
    if sum(is_data) < 3:
        return None
    first = is_data.index(True)
    width = len(lines[first][1])
    # The units may stand in a second row of the header.
    header = [cells for _, cells in lines[max(first - 2, 0) : first] if len(cells) == width]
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
    for line, cells in lines[first:]:
        if any(map(text_of, cells[width:])) and math.isfinite(number(cells[width])):
            raise InputError(
                f"Line {line} of the power curve has more numbers than there are columns. Write "
                "its numbers without thousands marks."
            )
        padded = [*cells, *[""] * width]
        rows.append((line, _bare(padded[speed[0]]), _bare(padded[power[0]])))
    return _Columns(names[speed[0]], names[power[0]], rows)


def _bare(cell: str) -> str:
    return _REMARK.sub("", text_of(cell))


def _usable(
    rows: Sequence[tuple[int, str, str]], name: str, progress: Progress
) -> tuple[list[str], list[str]]:
    """Return the cells of speed and of power. A range of speeds gives a row for either end."""
    speeds: list[str] = []
    powers, skipped = [], []
    for line, speed, power in rows:
        span = _RANGE.fullmatch(speed)
        ends = span.groups() if span else (speed,)
        has_speed = all(math.isfinite(number(end)) for end in ends)
        if has_speed and math.isfinite(number(power)):
            speeds += ends
            powers += [power] * len(ends)
        elif has_speed and re.search(r"\w", power):
            raise InputError(f"The power curve's '{power}' is not a number. Correct it.")
        elif has_speed or math.isfinite(number(power)):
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
