"""Units as people spell them, in a column's name or beside a number."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from ...core.settings import FOOT_M


class Unit(NamedTuple):
    """A unit: its label, its size in m/s, metres or degrees, and a pattern of its spellings."""

    label: str
    si: float
    spellings: str  # a regular expression on the output of `words`


_METRE, _PER = "m|met(?:er|re)s?", "(?: per)? "
_SECOND, _HOUR = "(?:s|sec|second)(?: 1)?", "(?:h|hr|hour)(?: 1)?"
# In the order of `SpeedUnit`.
SPEED_UNITS = (
    Unit("m/s", 1.0, f"(?:{_METRE}){_PER}{_SECOND}|ms(?: 1)?|mps"),
    Unit("km/h", 1 / 3.6, f"(?:km|kilomet(?:er|re)s?){_PER}{_HOUR}|kmh|kph|kmph|kmhr"),
    Unit("mph", 0.44704, f"(?:mi|miles?){_PER}{_HOUR}|mph|mp h"),
    Unit("knots", 1852 / 3600, "kts?|kn|knts?|knots?|knoten|nudos|noeuds|nœuds|nodi"),
    Unit("ft/s", FOOT_M, f"(?:ft|feet){_PER}{_SECOND}|fps"),
    Unit("cm/s", 0.01, f"cm{_PER}{_SECOND}"),
    Unit("0.1 m/s", 0.1, f"dm{_PER}{_SECOND}"),
)
# The first two are in the order of `HeightUnit`.
LENGTH_UNITS = (
    Unit("metres", 1.0, _METRE),
    Unit("feet", FOOT_M, "ft|feet|foot"),
    Unit("km", 1000.0, "km"),
    Unit("miles", 1609.344, "mi|miles?"),
    Unit("cm", 0.01, "cm"),
)
# In the order of `DirectionUnit`, from its second member.
ANGLE_UNITS = (
    Unit("degrees", 1.0, "deg|degs|degrees?|grad|graden|degr[eé]s|grados|gradi|graus"),
    Unit("tens of degrees", 10.0, "de[ck]a ?(?:deg|degrees?|grad)|zehnergrad"),
    Unit("radians", 57.29577951308232, "rad|radians?"),
)
_SCALES = {
    0.1: "0 1|tenths?|zehntel|dixi[eè]mes?",
    0.01: "0 01|hundredths?",
    10: "10 s|tens|dizaines?|decenas",
}
# Scales that are written with signs. Speeds are only ever stored in parts of their unit, so
# "m/s x 10" and "m/s / 10" mean the same.
_SPEED_FACTOR = re.compile(
    r"(?:(?<![a-z])x|[*×]|(?<=[sht]) ?/) ?(100?)(?= *(?:[()\[\]]|$))", re.IGNORECASE
)
_TENS_OF_DEGREES = re.compile(r"[(\[]10 ?(?:deg|°)|(?:deg\w*|°) ?/ ?10\b(?! ?m)", re.IGNORECASE)


@lru_cache(maxsize=4096)
def words(text: str) -> str:
    """Split text into lower-case words and numbers: "windSpeed10 (m/s)" is "wind speed 10 m s"."""
    text = unicodedata.normalize("NFKC", text)
    text = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", text).lower()
    text = re.sub(
        r"(?<=[a-z]{2})(mph|kph|kmh|kts|knots|mps)(?![a-z])",
        r" \1",
        text.replace("sknt", "speed kt"),
    )
    return " ".join(re.findall(r"[^\W\d_]+|\d+", text))


def unit_in(text: str, units: tuple[Unit, ...]) -> Unit | None:
    """Return the unit that `text` mentions, if any, with a scale such as that of "0.1 m/s"."""
    # As `words`, 1/10 would look like the first sensor at 10 m.
    text = re.sub(r"(?<![\d/])1 ?/ ?1(0?)0(?![\d/])", r"0.\g<1>1", text)
    found = next(
        (unit for unit in units if re.search(rf"\b(?:{unit.spellings})\b", words(text))), None
    )
    if units is ANGLE_UNITS and _TENS_OF_DEGREES.search(text):
        return ANGLE_UNITS[1]
    if found in SPEED_UNITS[:5] and found and (factor := _SPEED_FACTOR.search(text)):
        part = 1 / int(factor[1])
        return found._replace(label=f"{part:g} {found.label}", si=part * found.si)
    for scale, spelling in _SCALES.items():
        if found and re.search(
            rf"\b(?:{spelling}) (?:of |de )?(?:an? )?(?:{found.spellings})\b", words(text)
        ):
            label = f"tens of {found.label}" if scale == 10 else f"{scale:g} {found.label}"
            return found._replace(label=label, si=scale * found.si)
    return found


def unit_named(text: str, units: tuple[Unit, ...]) -> Unit | None:
    """Return the unit that the whole of `text` spells, if any."""
    return next((unit for unit in units if re.fullmatch(unit.spellings, words(text))), None)


def without_units(text: str) -> str:
    """Return the `words` of a text, less any units."""
    spellings = "|".join(unit.spellings for unit in (*SPEED_UNITS, *LENGTH_UNITS, *ANGLE_UNITS))
    return " ".join(re.sub(rf"\b(?:{spellings})\b", " ", words(text)).split())
