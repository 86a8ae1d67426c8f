"""What the notes above a table say: the station, its position, its time zone and its height."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

from ..stations.times.dates import OFFSET_PATTERN, offset_text
from ..stations.values import length_in_metres, number, text_of
from .options import Position
from .places import degrees_of, position_at
from .table import Notes

_KEYS = {
    "latitude": "lat(itude|itud)?|breite(ngrad)?|geogr[. ]*breite",
    "longitude": "lon(g|gitude|gitud)?|lng|l(ä|ae)nge(ngrad)?|geogr[. ]*l(ä|ae)nge",
    "offset seconds": "utc[ _]offset[ _]seconds",
    "data zone": "data[ _]time[ _]?zone",
    "site zone": "(site|local)[ _]time[ _]?zone",
    "zone": "time[ _]?zone|tz|utc[ _]offset|offset from utc|zeitzone|fuseau horaire",
    "height": "(hub|sensor|anemometer|measurement|measuring)[ _-]height|height above ground"
    "|messh(ö|oe)he",
    "name": "(site|station)[ _](name|description)|stationsname|nom de la station",
    "number": "(site|station|location)[ _]?(id|number)|station",
}
_ANY_KEY = "|".join(f"(?P<{key.replace(' ', '_')}>{spelt})" for key, spelt in _KEYS.items())
_KEY = re.compile(
    rf"(?<![\w/])(?:{_ANY_KEY})(?![\w/])\.?\s*(?P<unit>[(\[][^)\]]*[)\]])?", re.IGNORECASE
)
_NUMBER = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"[NSEW]?\s*[+\-−]?{_NUMBER}(?:\s*[°º:]\s*(?:{_NUMBER}\s*['′’:]?\s*(?:{_NUMBER}\s*[\"″”]?)?)?)?"
    r"(?:\s*[NSEW]\b|\s*(?i:north|south|east|west)\b)?"
)
_DECIMAL = r"[+\-−]?\d+\.\d+"
_SEXAGESIMAL = rf"\d+ ?[°º] ?{_NUMBER} ?['′’] ?(?:{_NUMBER} ?[\"″”]? ?)?"
_PAIRS = (
    re.compile(rf"({_SEXAGESIMAL}[NS])\b[\s,;/]*({_SEXAGESIMAL}[EW])\b"),
    re.compile(rf"(?i)lat\w*\s*[/,]\s*lon\w*\)?[:=\s,]+({_DECIMAL})[\s,;/]+({_DECIMAL})"),
    re.compile(rf"({_DECIMAL}\s*°?\s*[NS])\b[\s,;/]*({_DECIMAL}\s*°?\s*[EW])\b"),
)
_OFFSET = re.compile(rf"\b(?:UTC?|GMT)\b(?:{OFFSET_PATTERN})?")
_HHMM = r"[+\-−]?[01]\d(00|30|45)"
_ABOUT_TIMES = re.compile(r"\b(times?|timestamps?|dates|hours?|zeit\w*|tijd|heures?|horas?)\b")
_ABOUT_THE_FILE = re.compile(r"generat|creat|export|download|erstellt")
# Of local times, only an offset in brackets is plainly theirs, as in "local time (UTC+10)".
_ABOUT_LOCAL_TIMES = re.compile(
    r"(local|lst|ortszeit|legal)(?![\w ]*\((utc|gmt) ?[+\-−] ?\d[\d:.]*\))"
)


def read_notes(above: Sequence[Sequence[str]]) -> Notes:
    """Return what these rows of cells say. A fact that they give in several ways is left open."""
    rows = [[text_of(cell) for cell in cells] for cells in above if any(map(str.strip, cells))]
    # A decimal comma may have split a value.
    lines = [",".join(filter(None, cells)) for cells in rows]
    said: dict[str, list[str]] = defaultdict(list)
    for key, value in chain(_under_headings(rows), *map(_in_line, lines)):
        said[key].append(value)
    site = next((value for key in ("name", "number") for value in said[key] if value), "")
    heights = {
        length_in_metres(match[0], "")
        for value in said["height"]
        if (match := re.match(rf"{_NUMBER}( ?(m|ft)\b)?", value))
    }
    return Notes(
        rows[0][1] if rows and rows[0][0] == "TOA5" and len(rows[0]) > 1 else site,
        _location(said, lines),
        _zone(said, lines),
        heights.pop() if len(heights) == 1 else None,
    )


def _key_of(match: re.Match[str]) -> str:
    return next(key for key in _KEYS if match[key.replace(" ", "_")])


def _under_headings(rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """Yield the values of a small table whose headings are keys."""
    for index, cells in enumerate(rows):
        keys = [_KEY.fullmatch(cell) for cell in cells]
        if sum(map(bool, keys)) > 1 and not any(math.isfinite(number(cell)) for cell in cells):
            for values in rows[index + 1 :]:
                yield from ((_key_of(key), value) for key, value in zip(keys, values) if key)


def _in_line(line: str) -> Iterator[tuple[str, str]]:
    """Yield each key of a line, with the text up to the next key."""
    keys = list(_KEY.finditer(line))
    if keys and _key_of(keys[0]) == "name" and not line[: keys[0].start()].strip("# "):
        # A name may hold any word, as in "Long Station".
        keys = [keys[0], *(key for key in keys[1:] if re.match(r"\s*[:=]", line[key.end() :]))]
    for key, following in zip(keys, [*keys[1:], None]):
        rest = line[key.end() : following.start() if following else None]
        value = re.sub(r"^(\s|->|[:=,;])+|[\s,;]+$", "", rest)
        if _key_of(key) in ("name", "number"):
            value = value if re.match(r"\s*[:=,;]", rest) else ""
        elif _key_of(key) == "height" and number(value) > 0:
            value += " ft" if re.search("ft|feet", key["unit"] or "") else ""
        elif re.fullmatch(r"[(\[]°? ?(W|S|west|south)[)\]]", key["unit"] or ""):
            value = f"-{value.lstrip('-')}"
        yield _key_of(key), value


def _location(said: Mapping[str, list[str]], lines: Sequence[str]) -> Position | None:
    latitudes, longitudes = (
        {
            degrees_of(re.sub(r"(?i)(?<=[nsew])(orth|outh|ast|est)$", "", match[0]), hemispheres)
            for match in map(_ANGLE.match, said[key])
            if match
        }
        for key, hemispheres in (("latitude", "NS"), ("longitude", "EW"))
    )
    if not (latitudes and longitudes):
        pairs = [match for line in lines for pair in _PAIRS for match in pair.finditer(line)]
        latitudes = {degrees_of(match[1], "NS") for match in pairs}
        longitudes = {degrees_of(match[2], "EW") for match in pairs}
    if len(latitudes) != 1 or len(longitudes) != 1:
        return None
    return position_at(longitudes.pop(), latitudes.pop())


def _zone(said: Mapping[str, list[str]], lines: Sequence[str]) -> str | None:
    for key in ("offset seconds", "data zone", "zone", "site zone"):
        for value in said[key]:
            offset, amount = _OFFSET.search(value), re.match(rf"[+\-−]?{_NUMBER}(?![\d:])", value)
            if offset:
                return re.sub("^UT(?!C)", "UTC", offset[0])
            if amount and key != "offset seconds" and re.fullmatch(_HHMM, amount[0]):
                return amount[0] if not amount[0].isdigit() else f"+{amount[0]}"
            if amount:
                size = number(amount[0])
                return offset_text(
                    size / 3600
                    if key == "offset seconds"
                    else size / 60
                    if abs(size) > 14
                    else size
                )
            if value and not _KEY.match(value) and key != "site zone":
                return value.split(",")[0]
    offsets = {
        re.sub("^UT(?!C)", "UTC", offset[0])
        for line in lines
        if _ABOUT_TIMES.search(line.lower()) and not _ABOUT_THE_FILE.search(line.lower())
        if not _ABOUT_LOCAL_TIMES.search(line.lower())
        for offset in _OFFSET.finditer(line)
        if not re.search(r"\d[:.]\d\d ?$", line[: offset.start()])
    }
    return offsets.pop() if len(offsets) == 1 else None
