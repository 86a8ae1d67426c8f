"""The settings' choices. Users' models store them as integers: add members only at the end."""

from __future__ import annotations

import re
from enum import Enum, IntEnum
from typing import Any, TypeVar

from .errors import InputError


class Profile(IntEnum):
    """The vertical wind profile of the first guess."""

    LOGARITHMIC = 0
    POWER_LAW = 1
    BOUNDARY_LAYER = 2
    LINEAR_TO_TOP = 3
    BY_THE_HOUR = 4


class Stability(IntEnum):
    """Pasquill's classes, from very unstable through neutral (D) to stable."""

    A = 0
    B = 1
    C = 2
    D = 3
    E = 4
    F = 5


class LandCover(IntEnum):
    """The classification that a land cover raster's codes follow."""

    WORLD_COVER = 0
    CORINE = 1
    NLCD = 2


class North(IntEnum):
    """The north from which directions are measured: true north, or the map's grid north."""

    TRUE = 0
    GRID = 1


class SpeedUnit(IntEnum):
    """The unit of the wind speeds in a table."""

    METRES_PER_SECOND = 0
    KILOMETRES_PER_HOUR = 1
    MILES_PER_HOUR = 2
    KNOTS = 3
    FEET_PER_SECOND = 4
    CENTIMETRES_PER_SECOND = 5
    TENTHS_OF_METRES_PER_SECOND = 6


class DirectionUnit(IntEnum):
    """How a table writes its directions. Compass points in English are always understood."""

    DETECT = 0
    DEGREES = 1
    TENS_OF_DEGREES = 2
    RADIANS = 3
    O_IS_EAST = 4
    O_IS_WEST = 5


class PowerUnit(IntEnum):
    """The unit of a power curve's power."""

    WATTS = 0
    KILOWATTS = 1
    MEGAWATTS = 2


class HeightUnit(IntEnum):
    """The unit of the sensor heights in a table."""

    METRES = 0
    FEET = 1


class DemUnit(IntEnum):
    """The unit of a DEM's elevations."""

    FROM_FILE = 0
    METRES = 1
    FEET = 2


class DateOrder(IntEnum):
    """The order of day, month and year in a table's dates."""

    DETECT = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


class Method(IntEnum):
    """The numerical method that makes the wind conserve mass."""

    HEXAHEDRAL = 0
    MESHLESS = 1
    TETRAHEDRAL = 2
    STANDARD_2D = 3
    MIXED_2D = 4

    @property
    def is_plan_view(self) -> bool:
        """Whether the method solves a horizontal 2-D flow round obstacles."""
        return self in (Method.STANDARD_2D, Method.MIXED_2D)


class Indicator(IntEnum):
    """The error indicator that guides adaptive mesh refinement."""

    RESIDUAL = 0
    GRADIENT = 1


class Marking(IntEnum):
    """The rule that picks the elements to refine from their error indicators."""

    LARGEST = 0
    OPTIMUM = 1


class Density(IntEnum):
    """The formula for air density as a function of altitude."""

    LINEAR = 0
    STANDARD_ATMOSPHERE = 1


class Boundary(IntEnum):
    """A side or the lid of the domain, which may be open or closed to the flow."""

    WEST = 0
    EAST = 1
    SOUTH = 2
    NORTH = 3
    LID = 4


LAND_COVER_LABELS = ("ESA WorldCover", "CORINE", "NLCD")


_Choice = TypeVar("_Choice", bound=IntEnum)
# Other names that people know a choice by.
_ALIASES = {
    "m/s": "metres per second",
    "km/h": "kilometres per hour",
    "mph": "miles per hour",
    "kt": "knots",
    "ft/s": "feet per second",
    "cm/s": "centimetres per second",
    "0.1 m/s": "tenths of metres per second",
    "w": "watts",
    "kw": "kilowatts",
    "mw": "megawatts",
    "m": "metres",
    "ft": "feet",
    "hourly": "by the hour",
    "log": "logarithmic",
    "neutral": "d",
}


def choice(kind: type[_Choice], value: Any) -> _Choice:
    """Return the member of `kind` with this number, or this name in any case and spacing."""
    if isinstance(value, str):
        wanted = _letters(_ALIASES.get(value.strip().lower(), value))
        value = next((member for member in kind if _letters(member.name) == wanted), value)
    try:
        return kind(value)
    except ValueError:
        options = ", ".join(f"{member.value} ({choice_label(member)})" for member in kind)
        given = f"{value:g}" if isinstance(value, float) else value
        raise InputError(f"{kind.__name__} {given} is unknown. Choose from {options}.") from None


def choice_label(member: Enum) -> str:
    """Return a choice's name as messages and metadata write it, such as "power law"."""
    return member.name.lower().replace("_", " ")


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())
