"""Numbers, speeds and directions from cells as people fill them in."""

from __future__ import annotations

import math
import re
import unicodedata
from functools import lru_cache

from ...core.errors import InputError
from .compass import Compass
from .units import ANGLE_UNITS, LENGTH_UNITS, SPEED_UNITS, Unit, unit_in, unit_named

# The direction of a variable wind, which blew from no steady quarter.
VARIABLE = -math.inf

_NUMBER = re.compile(r"([+-]?[.,]?\d(?:[\d.,']| (?=\d{3}))*(?:e[+-]?\d+)?)\s*(.*)", re.DOTALL)
_PLAIN_NUMBER = re.compile(r" *[+-]?[0-9]+(?:[.,][0-9]+)? *")
_VARIABLE_WINDS = ("vrb", "var", "variable", "variabel", "umlaufend")
_CALMS = ("calm", "clm", "calme", "calma", "windstill", "windstille", "windstil")
# Within the range of real values, but only ever written for a missing one.
_NO_DATA_SPEEDS, _NO_DATA_LENGTHS = (99.9, 99.99), (999.9, 9999, 9999.9)


def text_of(cell: object) -> str:
    """Return a cell's text without stray spaces and control characters, in one Unicode form."""
    if cell is None:
        return ""
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", re.sub(r"\x1b\[[\d;]*m|[\0\ufeff\u200b]", "", text))
    return " ".join(text.split())


@lru_cache(maxsize=65_536)
def _split(text: str) -> tuple[float, str]:
    """The number that a text starts with, and the rest; NaN and all of it if there is none."""
    if _PLAIN_NUMBER.fullmatch(text):
        return float(text.replace(",", ".")), ""
    text = re.sub(
        "[−–‒]", "-", unicodedata.normalize("NFKC", text_of(text).replace("º", "°"))
    ).lower()
    text = re.sub(r"^\(([\d.,]+)\)$|^([\d.,]+)-$", lambda m: f"-{m[1] or m[2]}", text)
    match = _NUMBER.fullmatch(text)
    if match is None:
        return math.nan, text
    digits = re.sub("[ ']", "", match[1])
    marks = re.findall("[.,]", digits)
    if len(marks) > 1:
        # The first mark groups thousands, as in 1.234,5 or 1,234,567.
        if not re.fullmatch(r"[+-]?\d{1,3}([.,])\d{3}(\1\d{3})*([.,]\d*)?", digits):
            return math.nan, text
        digits = digits.replace(marks[0], "")
    try:
        return float(digits.replace(",", ".")), match[2]
    except ValueError:
        return math.nan, text


def _parts(cell: object) -> tuple[float, str]:
    return (cell, "") if isinstance(cell, float) and math.isfinite(cell) else _split(str(cell))


def number(cell: object) -> float:
    """Return a cell's number, with a decimal point or comma; NaN if it holds anything else."""
    value, rest = _parts(cell)
    return math.nan if rest else value


def _measure(
    cell: object, unit: Unit, units: tuple[Unit, ...], no_data: tuple[float, ...]
) -> float:
    """Return a cell in SI units, or infinity for a sentinel. A unit typed in the cell wins."""
    value, rest = _parts(cell)
    if value in no_data:
        return math.inf
    typed = unit_named(rest, units) if rest.strip("°") else unit
    return value * typed.si if typed else math.nan


def is_calm(cell: object) -> bool:
    """Return whether a cell says "calm", in one of the usual ways."""
    return _parts(cell)[1] in _CALMS


def speed_of(cell: object, unit: Unit) -> float:
    """Return a cell's speed in m/s; NaN if unreadable, and infinite for a no-data value."""
    return 0.0 if is_calm(cell) else _measure(cell, unit, SPEED_UNITS, _NO_DATA_SPEEDS)


def direction_of(cell: object, unit: Unit, compass: Compass) -> float:
    """Return degrees from a number or a compass point, or else `VARIABLE` or NaN."""
    value, rest = _parts(cell)
    if not math.isnan(value):
        return _measure(cell, unit, ANGLE_UNITS, ())
    return VARIABLE if rest in _VARIABLE_WINDS else compass.degrees(rest)


def length_of(cell: object, unit: Unit) -> float:
    """Return a cell's length in metres; NaN if unreadable, and infinite for a no-data value."""
    if isinstance(cell, str) and re.match(r"\s*[1-9],\d00\b", cell):
        raise InputError(
            f"The length '{cell}' could have a decimal comma or a thousands mark. "
            "Write it without one."
        )
    return _measure(cell, unit, LENGTH_UNITS, _NO_DATA_LENGTHS)


def length_in_metres(cell: object, column: str) -> float:
    """Return a cell's length in metres, reading it in the unit that its column's name gives."""
    return length_of(cell, unit_in(column, LENGTH_UNITS) or LENGTH_UNITS[0])
