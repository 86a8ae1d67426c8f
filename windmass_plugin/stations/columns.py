"""Recognising what a column holds, and in which unit, from its name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ..errors import InputError
from ..settings import SpeedUnit

_SPEED_UNITS = {
    SpeedUnit.KILOMETRES_PER_HOUR: "km h|kmh|kph|kmph|km hr",
    SpeedUnit.MILES_PER_HOUR: "mph|mi h",
    SpeedUnit.KNOTS: "kts?|kn|knots?|sknt",
    SpeedUnit.METRES_PER_SECOND: "m s|ms|mps",
}
_LENGTH_UNITS = {"ft|feet|foot": 0.3048, "km": 1000.0, "mi|miles?": 1609.344}
_UNIT_WORDS = "|".join([*_SPEED_UNITS.values(), *_LENGTH_UNITS, "m|deg|degrees?|agl"])
# For each quantity its spellings without unit or spaces, the surest first.
_SPELLINGS = {
    "speed": ("speed", "windspeed|wspd|wspeed|ws|spd|windspd", "wind|velocity|ff"),
    "direction": ("direction", "winddirection|winddir|wdir|wd|dir|drct", "dd"),
    "height": ("height", "sensorheight|anemometerheight|measurementheight|hubheight|hgt"),
    "radius": ("radius|radiusofinfluence",),
    "name": ("name", "stationname|sitename", "station|site|mast", "stationid|stid|siteid", "id"),
}


def words(name: str) -> str:
    """ "windSpeed (m/s)" as "wind speed m s"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def speed_unit_in(name: str) -> SpeedUnit | None:
    for unit, spellings in _SPEED_UNITS.items():
        if re.search(rf"\b({spellings})\b", words(name)):
            return unit
    return None


def metres_per_unit_in(name: str) -> float:
    units = (
        factor for unit, factor in _LENGTH_UNITS.items() if re.search(rf"\b({unit})\b", words(name))
    )
    return next(units, 1.0)


def find_column(quantity: str, chosen: str | None, names: Sequence[str]) -> str | None:
    """The `chosen` column, or else the one whose name says that it holds `quantity`."""
    if chosen:
        matches = [name for name in names if name == chosen]
        matches = matches or [name for name in names if name.lower() == chosen.lower()]
        if not matches:
            raise InputError(
                f"The stations have no field '{chosen}'. Choose the {quantity} field from: "
                f"{', '.join(names)}."
            )
        return matches[0]
    stems = {name: re.sub(rf"\b({_UNIT_WORDS})\b| ", "", words(name)) for name in names}
    for spellings in _SPELLINGS[quantity]:
        matches = [name for name in names if re.fullmatch(spellings, stems[name])]
        if len(matches) > 1 and quantity != "name":
            raise InputError(
                f"Several fields could hold the {quantity}: {', '.join(matches)}. "
                f"Choose one as the {quantity} field."
            )
        if matches:
            return matches[0]
    return None
