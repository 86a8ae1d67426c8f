"""Numbers from a table's cells."""

from __future__ import annotations

import math

from ..settings import SpeedUnit
from .columns import metres_per_unit_in

METRES_PER_SECOND = {
    SpeedUnit.METRES_PER_SECOND: 1.0,
    SpeedUnit.KILOMETRES_PER_HOUR: 1 / 3.6,
    SpeedUnit.MILES_PER_HOUR: 0.44704,
    SpeedUnit.KNOTS: 1852 / 3600,
}


def number(cell: object) -> float:
    """The cell's number, or NaN."""
    try:
        return float(str(cell))
    except ValueError:
        return math.nan


def length_in_metres(cell: object, column: str) -> float:
    """The cell's length, in the unit that its column's name gives; NaN if it holds none."""
    return number(cell) * metres_per_unit_in(column)
