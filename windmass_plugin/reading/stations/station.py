"""One wind measurement, and the options for reading such measurements from a table."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...core.choices import DirectionUnit, HeightUnit, SpeedUnit, choice
from ...core.errors import InputError
from .values import VARIABLE

MAX_STATIONS = 1000
# Above the strongest jet streams.
MAX_SPEED_MS = 120.0
# Above a hurricane's mean wind, and below the 99 that some archives write for no value.
_MAX_SURFACE_SPEED_MS, _SURFACE_M = 80.0, 500.0
DUPLICATE = "the same values as an earlier row"
COLLIDING = "the time of an earlier, different reading"
NOWHERE = complex(math.nan, math.nan)
MAX_HEIGHT_M = 40_000.0


@dataclass(frozen=True)
class Station:
    """One sensor's wind: `speed` in m/s from `direction` in degrees, `height` m above ground.

    `crs` is that of x and y, such as "EPSG:4326" with x the longitude; None means the DEM's.
    `radius` is its radius of influence in metres; None means that of the settings.
    """

    name: str
    x: float
    y: float
    speed: float
    direction: float
    height: float = 10.0
    crs: str | None = None
    radius: float | None = None

    def __post_init__(self) -> None:
        fault = fault_of(
            complex(self.x, self.y), self.speed, self.direction, self.height, self.radius
        )
        if fault:
            raise InputError(f"Station {self.name} has {fault}. Correct it or leave it out.")


def radius_of(metres: float) -> float | None:
    """Return a radius of influence, or None for the 0, -1 or blank that means no limit."""
    return metres if 0 < metres < math.inf else None


def fastest_speed(height: float) -> float:
    """Return the greatest mean speed in m/s that is possible at a height above ground."""
    return MAX_SPEED_MS if height > _SURFACE_M else _MAX_SURFACE_SPEED_MS


def fault_of(
    place: complex, speed: float, direction: float, height: float, radius: float | None = None
) -> str | None:
    """Return why a measurement cannot be used, or None if it can."""
    if not math.isfinite(abs(place)):
        return "no valid position (x and y may be swapped, or the CRS wrong)"
    for quantity, value, possible in (
        ("speed", speed, 0 <= speed <= fastest_speed(height)),
        ("direction", direction, 0 <= direction <= 360),
        ("height", height, 0 < height <= MAX_HEIGHT_M),
    ):
        if value == VARIABLE and quantity == "direction":
            return "a variable direction"
        if not possible:
            return f"no {quantity}" if math.isnan(value) else f"an impossible {quantity}"
    return "an impossible radius" if radius is not None and not radius > 0 else None


@dataclass(frozen=True)
class StationFields:
    """Which fields of a station table hold what. One left as None is recognised by its name.

    `towards` says that directions are where the wind goes.
    """

    speed: str | None = None
    direction: str | None = None
    height: str | None = None
    name: str | None = None
    radius: str | None = None
    default_height: float = 10.0
    speed_unit: SpeedUnit = SpeedUnit.METRES_PER_SECOND
    u: str | None = None
    v: str | None = None
    towards: bool = False
    height_unit: HeightUnit = HeightUnit.METRES
    direction_unit: DirectionUnit = DirectionUnit.DETECT

    def __post_init__(self) -> None:
        object.__setattr__(self, "speed_unit", choice(SpeedUnit, self.speed_unit))
        object.__setattr__(self, "height_unit", choice(HeightUnit, self.height_unit))
        object.__setattr__(self, "direction_unit", choice(DirectionUnit, self.direction_unit))


def is_station_list(source: object) -> bool:
    """Whether `source` is a sequence of `Station`, and not a table that must be read."""
    return isinstance(source, Sequence) and all(isinstance(each, Station) for each in source)
