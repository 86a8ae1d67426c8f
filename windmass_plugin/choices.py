"""The settings' choices. Users' models store them as integers: add members only at the end."""

from __future__ import annotations

from enum import IntEnum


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
