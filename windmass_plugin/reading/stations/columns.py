"""Recognising what a column holds from its name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...core.errors import InputError
from ...core.settings import FOOT_M
from .units import ANGLE_UNITS, SPEED_UNITS, unit_in, without_units, words

# The field that marks the nodes of a weather model, with that model's name.
WIND_MODEL = "wind_model"

# For each quantity its spellings without unit or spaces, the surest first.
_SPELLINGS = {
    "height": (
        "height",
        "(sensor|anem|anemometer|measurement|mast|hub|wind)?(height|hgt|ht)|agl|(mess)?h(ö|oe)he",
    ),
    "name": (
        "name",
        "(station|site|mast)name",
        "station|site|mast",
        "(station|st|site)id|stn|icao",
        "location|origin",
        "id",
        "(station|site)(number|no|nr|code)|stations(id|name)|estaci[oó]n|(num)?poste|numersta",
    ),
    "radius": ("radius|radiusofinfluence",),
    "hub height": ("hub(height|hgt|ht)?|nabenh(ö|oe)he",),
    "reference": ("(is)?ref(erence)?(station)?", "role"),
    "stability": ("(pasquill|stability)+(class|category)?",),
    "speed unit": ("(wind|windspeed|speed|ws|wspd|spd)units?.*", "units?"),
    "height unit": ("heightunits?.*",),
    "radius unit": ("radius(ofinfluence)?units?.*",),
    "longitude": ("(lon|long|lng|longitude|l(ä|ae)nge(ngrad)?)(x|e|w|east|west|xcoord)?",),
    "latitude": ("(lat|latitude|breite(ngrad)?)(y|n|s|north|south|ycoord)?",),
    "x": ("x|xcoord(inate)?|pointx|utm(x|e|easting)|easting|rechtswert",),
    "y": ("y|ycoord(inate)?|pointy|utm(y|n|northing)|northing|hochwert",),
}
_WIND_WORDS = {
    "speed": "([wv]ind|w)?(speed|spd|geschwindigkeit|snelheid|hastighe[td])|ws|wdsp|anem"
    "|velocity|vel|ff|vitesse|velocidade?|velocit[aà]",
    "direction": "([wv]ind)?(direction|dir|richtung|richting|riktning|retning)|wd?dir|wd|drct"
    "|vane|dd|direcci[oó]n|direzione|dire[cç]+[aã]o",
    "u": "u|uwnd|uwind|ugrd|eastward",
    "v": "v|vwnd|vwind|vgrd|northward",
}
# Beside a wind word these mean something other than the mean wind.
_OTHER_STATISTIC = re.compile(
    r"\b(st ?d\w*|sd\d?|sdev|dev|sigma|max\w*|min|minimum|gusts?|peak|ti|flag|qc|quality|units?|"
    r"count|gst|wpd|turb\w*|avail\w*|vertical|vert|err\w*|current|wave|swell|cloud|sound|"
    r"range$|variance|rotor|rpm|friction|yaw|tm[xn]|unused|radiation|"
    r"b[öo]e?en|rafales?|racha|raffica)\b"
)
_TIME_WORDS = re.compile(
    r"\b(time|timestamp|date|datetime|datum|zeit|uhrzeit|tid|valid|utc|fecha|hora|heure|ora|"
    r"tijd|dato|(yy)?yymmdd\w*|aaaammjj\w*|hhmm(ss)?|hrmn)\b"
)
# An averaging period, a range or a scale: numbers that are neither a height nor a label.
_ASIDE = re.compile(
    r"\d+[ _-]?min(ute)?s?(?![a-z])|avg\d+m|0[ _]?(to|-)[ _]?360|0[.,]0?1|1/100?|10'?s |tens of"
    r"|(?<![a-z])x ?100?\b|[*×/] ?100?\b(?! ?m)|(?<=[(\[])10 ?(?=deg|°)",
    re.IGNORECASE,
)
_FILLER = re.compile(
    r"wind|avg|average|mean|of|at|in|from|true|to|towards?|component|agl|wvc|wvt|horizontal|smp"
    r"|d[eou]|del|vi?ento?|moyenne|media|mittel|mittlere"
)
# What Campbell's wind vector adds to a name. Only the mean speed and the directions are wanted.
_WIND_VECTOR = re.compile(r"_(S|U|D1|DU|SD1|SDU)_WVT|_WVc\(\d\)", re.IGNORECASE)
# As in "M(m/s)" and "D(deg)", where only the unit says what the letter stands for.
_LETTER_AND_UNIT = re.compile(r"([MFSD])\s*[(\[](.+)[)\]]")
_MONTH = r"mm|mo|mon|month"
_HEIGHT = re.compile(
    r"(?<!avg)(?<!\d)(\d+(?:[.,]\d+)?)[ _]?(m|ft)(?:et(?:er|re)s?)?(?!/|ph|ps|p/|ax|in|ean| s-1)",
    re.IGNORECASE,
)


class WindColumn(NamedTuple):
    """A column of speed, direction, u or v (`kind`), with any height in metres in its name.

    `label` is what is left of the name: a station, a boom or a channel.
    """

    name: str
    kind: str
    height: float | None
    label: str


def without_height(name: str) -> str:
    """Replace the height in a name by "at", so that its neighbours do not read as one unit."""
    return _HEIGHT.sub(" # ", name).replace("#", "at")


@lru_cache(maxsize=4096)
def wind_column(name: str) -> WindColumn | None:
    """Parse a name such as "Spd80mN" or "wind_kts"; None if it is not that of a mean wind."""
    vector, letter = _WIND_VECTOR.search(name), _LETTER_AND_UNIT.fullmatch(name)
    if letter and unit_in(letter[2], ANGLE_UNITS if letter[1] == "D" else SPEED_UNITS):
        return WindColumn(name, "direction" if letter[1] == "D" else "speed", None, "")
    plain = _ASIDE.sub(" ", without_height(_WIND_VECTOR.sub("", name)))
    if vector and (vector[1] or "").upper() in ("U", "SD1", "SDU"):
        return None
    text = without_units(plain)
    if _OTHER_STATISTIC.search(text) or re.search(r"\bw m 2\b", words(name)):
        return None
    tokens = text.split()
    kinds = {
        token: kind
        for token in tokens
        for kind, spelt in _WIND_WORDS.items()
        if re.fullmatch(spelt, token)
    }
    label = " ".join(
        token for token in tokens if token not in kinds and not _FILLER.fullmatch(token)
    )
    found = set(kinds.values()) or ({"speed"} if "wind" in tokens and not label else set())
    if found in ({"speed", "u"}, {"speed", "v"}):
        found.remove("speed")
    if vector and "direction" in found:
        # A wind vector's parts are all named after its speed.
        found = {"direction"}
    if len(found) != 1:
        return None
    height = _typed_height(name)
    # As in ws80 or u10. Small numbers count sensors instead.
    if height is None and label.isdigit() and 10 <= int(label) <= 300:
        height, label = float(label), ""
    return WindColumn(name, found.pop(), height, label)


def wind_columns(names: Sequence[str]) -> list[WindColumn]:
    """Return a table's columns of mean wind."""
    # DD is a direction to some weather services, and after a month it is the day.
    days = [
        name
        for before, name, after in zip(["", *names], names, [*names[1:], ""])
        if words(name) == "dd" and any(re.fullmatch(_MONTH, words(n)) for n in (before, after))
    ]
    # Beside the global or the diffuse radiation of Météo-France, DIR is the direct one.
    suns = ["DIR"] if "FF" in names and {"GLO", "DIF"} & set(names) else []
    others = {*days, *suns}
    return [column for column in map(wind_column, names) if column and column.name not in others]


def height_in(name: str) -> float | None:
    """Return the sensor height in metres in a name such as "speed_80m", if it holds one."""
    column = wind_column(name)
    return column.height if column else _typed_height(name)


def is_time_name(name: str) -> bool:
    """Return whether a column's name suggests a date or a time."""
    return bool(_TIME_WORDS.search(words(name))) and "zone" not in words(name)


def _typed_height(name: str) -> float | None:
    match = _HEIGHT.search(name)
    if match is None:
        return None
    return float(match[1].replace(",", ".")) * (FOOT_M if match[2].lower() == "ft" else 1)


def find_column(quantity: str, chosen: str | None, names: Sequence[str]) -> str | None:
    """Return the `chosen` column, or else any whose name says that it holds `quantity`."""
    if chosen:
        matches = [name for name in names if name == chosen]
        # The importer may have added a unit, from another row, to the name.
        spelt = re.compile(rf"{re.escape(chosen.strip())}( \(.*\))?", re.IGNORECASE)
        matches = matches or list(filter(spelt.fullmatch, names))
        if not matches:
            raise InputError(
                f"There is no field '{chosen}'. Choose the {quantity} field from: "
                f"{', '.join(names)}."
            )
        return matches[0]
    for matches in _candidates(quantity, names):
        if len(matches) > 1 and quantity != "name":
            raise InputError(
                f"Several fields could hold the {quantity}: {', '.join(matches)}. "
                f"Choose one as the {quantity} field, or remove the others."
            )
        if matches:
            return matches[0]
    return None


def has_column(quantity: str, names: Sequence[str]) -> bool:
    """Return whether any of the column names says that it holds `quantity`."""
    if quantity == "time":
        return any(map(is_time_name, names))
    return any(_candidates(quantity, names))


def _candidates(quantity: str, names: Sequence[str]) -> list[list[str]]:
    if quantity in _WIND_WORDS:
        columns = [column for column in wind_columns(names) if column.kind == quantity]
        return [[c.name for c in columns if not c.label], [c.name for c in columns]]
    stems = {
        name: re.sub(
            r"(?<=.)(agl|aboveground|wgs84|dms|dd|decimal)$",
            "",
            without_units(name).replace(" ", ""),
        )
        for name in names
    }
    return [
        [name for name in names if re.fullmatch(spelt, stems[name])]
        for spelt in _SPELLINGS[quantity]
    ]
