"""The settings' choices. Users' models store them as integers: add members only at the end."""

from __future__ import annotations

import re
from enum import Enum, IntEnum
from typing import Any, TypeVar

from .errors import InputError


class Profile(IntEnum):
    LOGARITHMIC = 0
    POWER_LAW = 1
    BOUNDARY_LAYER = 2
    LINEAR_TO_TOP = 3


class Stability(IntEnum):
    """Pasquill's classes, from very unstable through neutral (D) to stable."""

    A = 0
    B = 1
    C = 2
    D = 3
    E = 4
    F = 5


class LandCover(IntEnum):
    WORLD_COVER = 0
    CORINE = 1
    NLCD = 2


class North(IntEnum):
    TRUE = 0
    GRID = 1


class SpeedUnit(IntEnum):
    METRES_PER_SECOND = 0
    KILOMETRES_PER_HOUR = 1
    MILES_PER_HOUR = 2
    KNOTS = 3


class HeightUnit(IntEnum):
    METRES = 0
    FEET = 1


class DemUnit(IntEnum):
    FROM_FILE = 0
    METRES = 1
    FEET = 2


class DateOrder(IntEnum):
    DETECT = 0
    DAY_FIRST = 1
    MONTH_FIRST = 2
    YEAR_FIRST = 3


class Method(IntEnum):
    HEXAHEDRAL = 0
    MESHLESS = 1
    TETRAHEDRAL = 2
    STANDARD_2D = 3
    MIXED_2D = 4

    @property
    def is_plan_view(self) -> bool:
        return self in (Method.STANDARD_2D, Method.MIXED_2D)


class Indicator(IntEnum):
    RESIDUAL = 0
    GRADIENT = 1


class Marking(IntEnum):
    LARGEST = 0
    OPTIMUM = 1


class Density(IntEnum):
    LINEAR = 0
    STANDARD_ATMOSPHERE = 1


class Boundary(IntEnum):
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
    "m": "metres",
    "ft": "feet",
    "log": "logarithmic",
    "neutral": "d",
}


def choice(kind: type[_Choice], value: Any) -> _Choice:
    """The member of `kind` with this number, or with this name in any case and spacing."""
    if isinstance(value, str):
        wanted = _letters(_ALIASES.get(value.strip().lower(), value))
        value = next((member for member in kind if _letters(member.name) == wanted), value)
    try:
        return kind(value)
    except ValueError:
        options = ", ".join(f"{member.value} ({spoken(member)})" for member in kind)
        given = f"{value:g}" if isinstance(value, float) else value
        raise InputError(f"{kind.__name__} {given} is unknown. Choose from {options}.") from None


def spoken(member: Enum) -> str:
    """A choice's name as messages and metadata write it, such as "power law"."""
    return member.name.lower().replace("_", " ")


def _letters(name: str) -> str:
    return re.sub(r"[\s_-]", "", name.lower())
