"""Dates and times in their usual spellings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta, timezone
from functools import lru_cache
from itertools import filterfalse

from ....core.choices import DateOrder
from ....core.errors import InputError
from ..values import number, text_of

# How the months' names begin in the languages of western Europe.
_MONTHS = (
    "jan|ene|gen", "f[eé][bv]", "m[aä]r|mrz|mrt|maa", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu",
    "jul|juil|lug", "aug|ao[uû]|ago", "se[pt]", "o[cktu]t", "nov", "d[eéi][cz]",
)  # fmt: skip
_CLOCK = re.compile(
    r"(.*?)[\sT_,]+(\d{1,2})[:h](\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m?\.?(?![a-z]))?\s*(\S*(?:\s*[+-][\d:]+)?)",
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"((?:19|20)\d\d)(\d\d)(\d\d)(?:[T _:-]?(\d\d)(?::?(\d\d)(?::?(\d\d))?)?)?(Z?)"
)
# A date with a bare hour, or with hours and minutes in four digits.
_BARE_CLOCK = re.compile(
    r"(\d{1,4}[./-]\d\d?[./-]\d{1,4})[T _,]+(?:(\d\d?)|(\d\d)\.?(\d\d)) ?(?:h|Uhr)? ?(Z|UTC|)"
)
_YEAR_FIRST = re.compile(r"\s*\d{4}")
_NUMERIC = re.compile(r"(\d{1,2})[./\- ]+(\d{1,2})[./\- ]+(\d{4}|\d\d)(?!\d)")
_OFFSET = re.compile(r"(?:UTC|GMT|Z)?\s*(?:([+\-−])\s*(\d{1,2})(?::?(\d\d))?)?", re.IGNORECASE)
# An offset as it stands in a note or a name, also with a part of an hour as in UTC+5.5.
OFFSET_PATTERN = r"\s*[+\-−]\s*\d\d?(?::?\d\d|[.,](?:30|45|75|50?|00?)(?!\d))?"
_PARTS_OF_AN_HOUR = {"0": "00", "5": "30", "50": "30", "75": "45"}
_AS_A_NUMBER = re.compile(r"(\d{8,}|\d{1,3}(?:[., ']\d{3}){2,})(?:[.,]00?)?")
_WITH_EXPONENT = re.compile(r"\d[.,]\d+e\+?\d\d?", re.IGNORECASE)
_ROUNDED = re.compile(r"\d[.,]\d{1,6}e\+?(0?9|1\d)\b.*", re.IGNORECASE)
_TEN_DIGITS = re.compile(r"(\d\d)(\d\d)(\d\d)([01]\d|2[0-4])([0-5]\d)")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def fixed_zone(text: str) -> timezone | None:
    """Return the zone of an offset such as "Z", "UTC", "+01:00" or "UTC-5"; otherwise None."""
    plain = re.sub(
        r"[.,](\d\d?)\b", lambda part: f":{_PARTS_OF_AN_HOUR.get(part[1], part[1])}", text
    )
    match = _OFFSET.fullmatch(plain.strip("() "))
    if not text or match is None or int(match[2] or 0) > 14:
        return None
    offset = timedelta(hours=int(match[2] or 0), minutes=int(match[3] or 0))
    return timezone(offset if match[1] == "+" else -offset)


def offset_text(hours: float) -> str:
    """Return an offset from UTC as in "+09:30"."""
    whole, minutes = divmod(round(abs(hours) * 60), 60)
    return f"{'-' if hours < 0 else '+'}{whole:02}:{minutes:02}"


def refuse_rounded(texts: Sequence[str]) -> None:
    """Refuse times such as 2.02203E+11, which would pass for Unix times."""
    rounded = next(iter(texts), "")
    if rounded and all(map(_ROUNDED.fullmatch, texts)):
        raise InputError(
            f"A spreadsheet has rounded the times to numbers such as {rounded}. Give the file as "
            "it was before it was opened there."
        )


def spelt_out(texts: Sequence[str]) -> dict[str, str]:
    """Return distinct times as dates if all are like YYMMDDhhmm, which passes for a Unix time."""
    # Unix times would soon come to a 13th month or a 61st minute.
    given = list(filter(None, texts))
    stamps = filter(None, map(_TEN_DIGITS.fullmatch, given))
    found = [m for m in stamps if 1 <= int(m[2]) <= 31]
    if len(found) < max(len(given), 4):
        return {}
    # YYYYMMDDHH has ten digits too.
    if all(_COMPACT.fullmatch(m[0]) and parse_time(m[0], DateOrder.DETECT)[0] for m in found):
        return {}
    return {m.string: f"{m[1]}-{m[2]}-{m[3]} {m[4]}:{m[5]}" for m in found}


def date_order(texts: Iterable[str], order: DateOrder) -> DateOrder:
    """Return the user's `order`, or else detect it from a date whose day is over 12."""
    if order is not DateOrder.DETECT:
        return order
    starts = {text[:16] for text in filterfalse(_YEAR_FIRST.match, texts)}
    found = {
        match[0]: match
        for match in map(_NUMERIC.search, starts)
        if match and ":" not in match.string[: match.end() + 1]
    }
    dates = {text: (int(match[1]), int(match[2])) for text, match in found.items()}
    short = [match for match in found.values() if len(match[3]) == 2]
    last_counts_days = len({match[3] for match in short}) > len({match[1] for match in short})
    if short and ("-" in short[0][0] or last_counts_days):
        raise InputError(
            f"In dates such as {min(found)}, the year could be first or last. Set DATE_ORDER."
        )
    day_first = [text for text, (first, _) in dates.items() if first > 12]
    month_first = [text for text, (_, second) in dates.items() if second > 12]
    if day_first and month_first:
        raise InputError(
            f"The dates {min(day_first)} and {min(month_first)} have day and month in different "
            "orders. Make them alike."
        )
    doubtful = [text for text, (first, second) in dates.items() if first != second]
    if doubtful and not day_first and not month_first:
        raise InputError(
            f"In dates such as {min(doubtful)}, day and month cannot be told apart. Set DATE_ORDER."
        )
    return DateOrder.MONTH_FIRST if month_first else DateOrder.DAY_FIRST


def plain_digits(text: str) -> str:
    """Return a time such as 2022031410 without the ".0" or thousands marks of a spreadsheet."""
    if text.isdecimal():
        return text
    if _WITH_EXPONENT.fullmatch(text.strip()) and number(text) % 1 == 0:
        return text.strip() if _ROUNDED.fullmatch(text.strip()) else f"{number(text):.0f}"
    match = _AS_A_NUMBER.fullmatch(text.strip())
    return re.sub(r"\D", "", match[1]) if match else text.strip()


def parse_time(cell: str, order: DateOrder) -> tuple[datetime | None, str]:
    """Return a cell's time (None if unreadable), and any zone name that is not understood.

    The time is zone-aware only if the cell gives an offset.
    """
    text = plain_digits(text_of(cell))
    try:
        compact = _COMPACT.fullmatch(text)
        if compact:
            year, month, day, hour, minute, second = (
                int(part or 0) for part in compact.groups()[:6]
            )
            start = datetime(year, month, day, tzinfo=fixed_zone(compact[7]))
            return start + _since_midnight(hour, minute, second), ""
        if ":" not in text and math.isfinite(number(text)):
            return _from_number(number(text)), ""
        bare = _BARE_CLOCK.fullmatch(text)
        clock = _CLOCK.fullmatch(
            f"{bare[1]} {bare[2] or bare[3]}:{bare[4] or '00'} {bare[5]}".strip() if bare else text
        )
        if clock is None:
            return _date(text, order), ""
        hour = int(clock[2])
        if clock[5]:
            hour = hour % 12 + 12 * (clock[5].lower() == "p")
        zone = fixed_zone(clock[6])
        start = _date(clock[1], order).replace(tzinfo=zone)
        return start + _since_midnight(
            hour, int(clock[3]), number(clock[4] or 0)
        ), "" if zone else clock[6]
    except ValueError:
        return None, ""


def _since_midnight(hour: int, minute: int, second: float) -> timedelta:
    """Return a time of day as a duration. 24:00 is valid, since loggers end a day with it."""
    if (hour, minute, second) > (24, 0, 0) or minute > 59 or second > 60:
        raise ValueError("no time of day")
    return timedelta(hours=hour, minutes=minute, seconds=round(second))


def _from_number(value: float) -> datetime | None:
    """A spreadsheet's serial day, or Unix seconds or milliseconds."""
    if 15_000 < value < 80_000:
        return _SPREADSHEET_EPOCH + timedelta(seconds=round(value * 86_400))
    if 1e8 < value < 4e9 or 1e11 < value < 4e12:
        return datetime.fromtimestamp(round(value if value < 4e9 else value / 1000), timezone.utc)
    return None


@lru_cache(maxsize=4096)
def _date(text: str, order: DateOrder) -> datetime:
    numbers = re.findall(r"\d+", text)
    named = [
        month
        for word in re.findall(r"[^\W\d_]+", text.lower())
        for month, start in enumerate(_MONTHS, 1)
        if re.match(start, word)
    ]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if named and len(numbers) == 2:
        # A weekday such as mardi comes before the month.
        numbers.insert(1, str(named[-1]))
    elif len(numbers) == 3 and len(numbers[0]) < 4 and order is DateOrder.MONTH_FIRST:
        numbers = [numbers[1], numbers[0], numbers[2]]
    year_first = order is DateOrder.YEAR_FIRST or (numbers and len(numbers[0]) == 4)
    year, month, day = map(int, numbers if year_first else reversed(numbers))
    if year < 100:
        year += 2000 if year < 70 else 1900
    return datetime(year, month, day)
