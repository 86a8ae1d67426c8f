"""Finding a power curve's speeds, powers and units among a table's cells."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple, TypeVar

from ...core.choices import PowerUnit
from ...core.errors import InputError
from ..stations.units import SPEED_UNITS, Unit, unit_in, unit_named, words
from ..stations.values import number, text_of

_SPEED = re.compile(r"speed|^(ws|v|u|wind)\b|velocity|geschwindigkeit|vitesse|velocidad|\bm s\b")
_NOT_SPEED = re.compile(r"rotor|rpm|\btip\b|generator|rotation|rad s")
_POWER = re.compile(r"power|output|^p\b|leistung|puissance|potencia|\b[km]? ?w\b")
_NOT_POWER = re.compile(r"coeff|beiwert|\bc ?[pt]\b|thrust|density|sound|schall|reactive|aero")
# A prefix may run on from the word before it, as in "PowerkW".
_POWER_UNITS = {
    r"(\b|power)m ?w(e|el)?\b|mega ?watt": PowerUnit.MEGAWATTS,
    r"k ?w(e|el)?\b|kilo ?watt": PowerUnit.KILOWATTS,
    r"\bw\b|watt": PowerUnit.WATTS,
}
# A title such as "Acme 2 MW" names a turbine, and not the unit of its table.
_ABOUT_UNITS = re.compile(r"\b(units?|in|einheit\w*)\b(?!.*\d ?[km]?w\b)")
# A remark beside a number, as in "25 (cut-out)" and "2000*". A bare word could be a unit.
_REMARK = re.compile(r"\s*(\([^\d)]*\)|\*+|cut[ -]?(in|out)|rated)\s*", re.IGNORECASE)
_WITH_UNIT = re.compile(r"(.*\d) ?([^\W\d][^\d]*)")

_Line = tuple[int, Sequence[str]]
_AnyUnit = TypeVar("_AnyUnit")


class CurveColumns(NamedTuple):
    """A curve's cells as text, and the units that its table states."""

    speed_unit: Unit | None
    power_unit: PowerUnit | None
    rows: list[tuple[int, str, str]]  # line numbers, speeds and powers


def curve_columns(lines: Sequence[_Line]) -> CurveColumns | None:
    """Return the speeds and powers, which may run down or across; None if there are none."""
    lines = [(line, cells) for line, cells in lines if any(map(text_of, cells))]
    across = [row for row in lines if _numbers_in(row[1]) > 2 and _numbers_in(row[1][:1]) == 0]
    turned = zip_longest(*(cells for _, cells in across), fillvalue="")
    return _downward(lines) or _downward([(across[0][0], cells) for cells in turned])


def _downward(lines: Sequence[_Line]) -> CurveColumns | None:
    is_data = [_numbers_in(cells) > 1 for _, cells in lines]
    if sum(is_data) < 3:
        return None
    # Notes above the header may hold numbers too, and the first rows below it may lack them.
    for first in (k for k in range(len(lines)) if k == 0 or not is_data[k - 1]):
        if not (re.match(r"\W*\d", "".join(lines[first][1])) or is_data[first]):
            continue
        width = len(lines[first][1])
        # The units may stand in a second row of the header.
        header = [cells for _, cells in lines[max(first - 2, 0) : first] if len(cells) == width]
        if len(header) == 2 and _numbers_in(header[0]):
            header = header[1:]
        names = [" ".join(map(text_of, column)) for column in zip(*header)] or [""] * width
        places = _places(names, is_data[first] and all(is_data[first : first + 3]))
        if places:
            titles = [" ".join(cells) for _, cells in lines[: first - len(header)]]
            return _read(lines[first:], names, places, titles)
    return None


def _places(names: Sequence[str], may_be_unnamed: bool) -> tuple[int, int] | None:
    """Return the indices of the speed and the power."""
    spelt = [words(name) for name in names]
    power = [k for k, w in enumerate(spelt) if _POWER.search(w) and not _NOT_POWER.search(w)]
    speed = [
        k
        for k, w in enumerate(spelt)
        if _SPEED.search(w) and not _NOT_SPEED.search(w) and k not in power
    ]
    if len(names) == 2 and not (speed or power):
        return (0, 1) if may_be_unnamed and not _NOT_POWER.search(spelt[1]) else None
    if speed and len(power) > 1:
        raise InputError(
            f"The power curve has several columns of power: {', '.join(names[k] for k in power)}. "
            "Keep only one."
        )
    return (speed[0], power[0]) if speed and power else None


def _read(
    lines: Sequence[_Line], names: Sequence[str], places: tuple[int, int], titles: Sequence[str]
) -> CurveColumns:
    width, (speed, power) = len(names), places
    rows, speed_units, power_units = [], [names[speed]], [names[power]]
    for line, cells in lines:
        if any(map(text_of, cells[width:])) and math.isfinite(number(cells[width])):
            raise InputError(
                f"Line {line} of the power curve has more numbers than there are columns. Write "
                "its numbers without thousands marks."
            )
        padded = [*cells, *[""] * width]
        (speed_cell, speed_unit), (power_cell, power_unit) = (_split(padded[k]) for k in places)
        rows.append((line, speed_cell, power_cell))
        speed_units.append(speed_unit)
        power_units.append(power_unit)
    notes = [title for title in titles if _ABOUT_UNITS.search(words(title))]
    of_speed = _only(unit_in(text, SPEED_UNITS) for text in speed_units)
    of_power = _only(map(_power_unit, power_units))
    return CurveColumns(
        of_speed or _only(unit_in(note, SPEED_UNITS) for note in notes),
        _only(map(_power_unit, notes)) if of_power is None else of_power,
        rows,
    )


def _only(units: Iterable[_AnyUnit | None]) -> _AnyUnit | None:
    found = {unit for unit in units if unit is not None}
    if len(found) > 1:
        raise InputError(
            "The power curve gives one column in several units. Use one, and name it in the "
            "column's heading."
        )
    return next(iter(found), None)


def _power_unit(text: str) -> PowerUnit | None:
    return next(
        (unit for spelt, unit in _POWER_UNITS.items() if re.search(spelt, words(text))), None
    )


def _split(cell: str) -> tuple[str, str]:
    """Return a cell without its remark and its unit, and that unit."""
    text = _REMARK.sub("", text_of(cell))
    match = _WITH_UNIT.fullmatch(text)
    if match and (unit_named(match[2], SPEED_UNITS) or re.fullmatch("(?i)[km]?w", match[2])):
        return match[1], match[2]
    return text, ""


def _numbers_in(cells: Sequence[str]) -> int:
    return sum(math.isfinite(number(_split(cell)[0].lstrip("<>≤≥= "))) for cell in cells)
