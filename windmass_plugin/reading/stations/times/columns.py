"""Which columns hold a table's time, and each row's time as one text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, timedelta, timezone

from ....core.choices import DateOrder
from ....core.progress import Progress, listed
from ..blocks import Block
from ..coded import Coded
from ..columns import find_column, is_time_name
from ..sensors import Cells
from ..units import words
from ..values import number, text_of
from .dates import OFFSET_PATTERN, fixed_zone, parse_time

_PARTS = {
    "year": "year|yr|yyyy|yy|jahr|jaar|ann[eé]e|an|aaaa|a[nñ]o|anno|år",
    "month": "month|mon|mo|monat|maand|mois|mes|mese|mês",
    "day": "day|dy|dd|tag|dag|jour|d[ií]a|giorno",
    "day of year": "doy|day of (the )?year|j ?day|julian( day)?|yday",
    "hour": "hours?|hr|hh( 24)?|stunde|uur|heure|hora|ora|hour minute|hr mn",
    "minute": "minutes?|min|mn|mi|minuut|minuto",
    "second": "seconds?|sec|ss|sekunde|seconde",
}
_LOOKS_LIKE_A_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4}")
_LOOKS_LIKE_A_CLOCK = re.compile(r"(\d+ days? )?\d\d?:\d\d(:\d\d)?( ?[ap]m)?", re.IGNORECASE)
_CLOCK_ALONE = re.compile(r"\d\d?[:h]\d\d.*|\d{1,4}|[01]\d{5}|2[0-4]\d{4}|\d\d?[.,]\d+")
_MIDNIGHT = re.compile(r"[ T]00:00(:00)?$")
_ZONE_IN_NAME = re.compile(rf"(?:utc|gmt)(?:{OFFSET_PATTERN})?", re.IGNORECASE)
_COMPACT_TIME = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])[0-3]\d([0-2]\d([0-5]\d){0,2})?")
_HALF = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
# AM is also a state of Brazil and the code of Armenia, so the name must fit too.
_HALF_NAME = re.compile(r"a ?m ?p ?m|half|meridie[mn]|period|column \d+")
_HOUR_AND_MINUTE = re.compile(r"\b(hhmm|hr ?mn|hour minute)\b")
# The time of something other than the reading.
_OF_AN_EVENT = re.compile(r"max|min\b|gust|peak|tm[xn]|sun|updat|creat|change|end\b|stop|lat|lon")
# Join a date to a number that may be an hour or HHMM, or also a share of the day. Only the whole
# column can tell.
_UNDECIDED, _UNDECIDED_HOUR = "\x1f", "\x1f+"


class TimeColumns:
    """Reads a row's time from one column, a date and a time, or columns from year to minute.

    Names vary too much to go by alone, so what each column holds is judged by a `sample` row.
    """

    def __init__(self, names: Sequence[str], chosen: str | None, sample: Cells) -> None:
        texts = {name: text_of(sample.get(name)) for name in names}
        timely = [n for n in names if is_time_name(n) or _LOOKS_LIKE_A_DATE.match(texts[n])]
        picked = find_column("time", chosen, names) if chosen else None
        parts = time_parts(names)
        if not timely and not _date_parts(parts):
            timely = [n for n in names if _COMPACT_TIME.fullmatch(texts[n]) and len(texts[n]) > 8]
        clocks = [n for n in timely if _CLOCK_ALONE.fullmatch(texts[n])]
        dated = [
            n
            for n in timely
            if n not in clocks and texts[n] and (_parses(texts[n]) or ":" in texts[n])
        ]
        whole = sorted(
            (n for n in dated if _has_clock(texts[n])), key=lambda n: _doubt(n, texts[n])
        )
        is_sure = bool(whole) and _doubt(whole[0], texts[whole[0]]) < (True, True)
        clock = [picked] if picked and _CLOCK_ALONE.fullmatch(texts[picked]) else clocks[:1]
        if "hour" in parts and clock in ([], [parts["hour"]]):
            has_minutes = "minute" in parts and texts[parts["hour"]].isdigit()
            finer = ("minute", "second") if has_minutes else ()
            clock = [parts[part] for part in ("hour", *finer) if part in parts]

        if picked and picked not in clock:
            self._date, self._clock = [picked], [] if picked in whole else clock
        elif whole and not picked:
            # A spreadsheet writes a bare date as its midnight.
            may_be_a_date = texts[whole[0]].endswith("00:00:00") and (clocks or not is_sure)
            self._date, self._clock = whole[:1], clock if may_be_a_date else []
        else:
            self._date, self._clock = dated[:1] or _date_parts(parts), clock
        self.names = [*self._date, *self._clock] if self._date else []
        halves = (n for n in names if _HALF_NAME.fullmatch(words(n)) and _HALF.fullmatch(texts[n]))
        self._half = next(halves, "") if self.names else ""
        self.names += [self._half] if self._half else []
        self._is_hhmm = any(_HOUR_AND_MINUTE.search(words(name)) for name in self._clock)
        self._joint = _UNDECIDED_HOUR if self._clock == [parts.get("hour")] else _UNDECIDED
        has_fraction = len(self._date) == 2 and not texts[self._date[1]].isdigit()
        self.has_clock = bool(self._clock or set(self._date) & set(whole) or has_fraction)
        marks = (_ZONE_IN_NAME.search(name) for name in reversed(self.names))
        self.zone: timezone | None = next((fixed_zone(mark[0]) for mark in marks if mark), None)

        suspects = [n for n in names if _LOOKS_LIKE_A_CLOCK.fullmatch(texts[n])] + dated
        if not (self.names and self.has_clock):
            coarse = (name for part, name in parts.items() if part not in ("minute", "second"))
            suspects += [*timely, *coarse]
        if not self.names:
            suspects += [n for n in names if _COMPACT_TIME.fullmatch(texts[n])]
        own = self(sample) if self.names and all(texts[n] for n in self.names) else ""
        self._unused = [
            name
            for name in dict.fromkeys([] if picked or is_sure else suspects)
            if name not in self.names
            and texts[name][:1].isdigit()
            and texts[name] not in own
            and not _OF_AN_EVENT.search(words(name))
        ]

    def __call__(self, cells: Cells) -> str:
        text, half = self._joined(cells), text_of(cells.get(self._half))
        if not half:
            return text
        day, _, hour = text.partition(_UNDECIDED)
        return f"{day} {_whole(hour.lstrip('+'))}:00 {half}" if hour else f"{text} {half}"

    def in_block(self, block: Block) -> Coded:
        """Return the same for each row of a block."""
        if len(self.names) == 1:
            return block[self.names[0]].map(text_of).map(_whole)
        return block.each(self, *self.names)

    def _joined(self, cells: Cells) -> str:
        parts = [text_of(cells.get(name)) for name in self._date]
        if len(parts) > 1 and len(parts[0]) == 2:
            parts[0] = ("20" if parts[0] < "70" else "19") + parts[0]
        day = _from_day_of_year(*parts) if len(parts) == 2 else "-".join(map(_whole, parts))
        if not self._clock:
            return day
        day = _MIDNIGHT.sub("", day)
        if ":" in day:
            return day
        times = [text_of(cells.get(name)) for name in self._clock]
        time = times[0] if len(times) == 1 else ":".join(_whole(each).zfill(2) for each in times)
        time = _whole(time).zfill(4) if self._is_hhmm and _whole(time).isdigit() else time
        return f"{day}{self._joint if number(time) >= 0 else ' '}{time}"

    def warn_of_unused(self, progress: Progress) -> None:
        """Warn of columns that look like a time, but are no part of the one that is read."""
        if self._unused:
            taken = (
                f"is read from {' and '.join(map(repr, self.names))}"
                if self.names
                else "is unknown"
            )
            progress.warn(
                f"{listed(map(repr, self._unused))} looks like a time, but is not used; the time "
                f"{taken}. If that is wrong, set TIME_FIELD, or check the column's form."
            )


def with_clock_times(texts: Coded) -> Coded:
    """Rewrite the bare numbers in `TimeColumns` texts as times of day, judged all together."""
    numbers = {text.partition(_UNDECIDED)[2] for text in texts.values if _UNDECIDED in text} - {""}
    if not numbers:
        return texts
    clocks = {
        each: f" {s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for each, s in _seconds(numbers).items()
    }
    parts = (text.partition(_UNDECIDED) for text in texts.values)
    return Coded([day + clocks.get(time, "") for day, _, time in parts], texts.codes).merged()


def _seconds(numbers: set[str]) -> dict[str, int]:
    """Return each number's seconds since midnight, as HHMMSS, HHMM, hours or a share of the day."""
    values = {text: number(text) for text in numbers}
    widest = max(len(re.split("[.,]", text.lstrip("+"))[0]) for text in numbers)
    decimals = {re.sub(r"^[^.,]*[.,]?", "", text) for text in numbers} - {""}
    largest = max(values.values())
    if widest > 4:
        return {text: _sexagesimal(round(value)) for text, value in values.items()}
    if widest > 2 or largest > 24:
        return {text: _sexagesimal(100 * round(value)) for text, value in values.items()}
    are_minutes = all(len(each) == 2 and each < "60" for each in decimals)
    if are_minutes and not decimals <= {"00", "25", "50"}:
        return {text: _sexagesimal(100 * round(100 * value)) for text, value in values.items()}
    is_share = largest <= 1 and any(value % 1 for value in values.values())
    if is_share and not any(text.startswith("+") for text in numbers):
        return {text: round(86_400 * value) for text, value in values.items()}
    return {text: 60 * round(60 * value) for text, value in values.items()}


def _sexagesimal(hhmmss: int) -> int:
    hours, minutes, seconds = hhmmss // 10_000, hhmmss // 100 % 100, hhmmss % 100
    # An impossible time is given an hour that no day has, so that it is left out.
    return 3600 * (hours if max(minutes, seconds) < 60 else 99) + 60 * minutes + seconds


def _whole(text: str) -> str:
    """Return a part of a date without the ".0" of a field of real numbers."""
    return text[:-2] if text.endswith(".0") and text[:-2].isdigit() else text


def _from_day_of_year(year: str, day: str) -> str:
    year, days = _whole(year), number(day)
    if not (year.isdigit() and 1000 < int(year) < 3000 and 1 <= days < 367):
        return f"day {day} of {year}"
    whole, minutes = divmod(round((days - 1) * 1440), 1440)
    text = str(date(int(year), 1, 1) + timedelta(whole))
    return f"{text} {minutes // 60:02}:{minutes % 60:02}" if minutes else text


def _has_clock(text: str) -> bool:
    time = next(filter(None, (parse_time(text, order)[0] for order in DateOrder)), None)
    digits = re.search(r"[:h]\d|\d{10}|^\d{5}[.,]|\d[./-]\d+[ T]\d", text)
    return bool(digits or re.search(r"\d{8}[T _]\d", text) or (time and time.hour))


def _doubt(name: str, text: str) -> tuple[bool, bool]:
    """Rank columns of times: first a forecast's valid time, then one that says its zone."""
    has_zone = _ZONE_IN_NAME.search(name) or re.search(r"Z$|:\d\d ?[+-]\d", text)
    return "valid" not in words(name).split(), not has_zone


def _parses(text: str) -> bool:
    return any(parse_time(text, order)[0] for order in (DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST))


def _date_parts(parts: dict[str, str]) -> list[str]:
    for wanted in (("year", "month", "day"), ("year", "day of year")):
        if all(part in parts for part in wanted):
            return [parts[part] for part in wanted]
    return []


def time_parts(names: Sequence[str]) -> dict[str, str]:
    """Return the column of each part of a time that the table has."""
    plain = [words(re.sub(r"(?i)\(.*\)|[ _](utc|gmt|lst)\b.*", "", name)) for name in names]
    parts = {
        part: name
        for part, spelt in _PARTS.items()
        for name, text in zip(names[::-1], plain[::-1])
        if re.fullmatch(spelt, text)
    }
    # MM is the minute after an hour, and otherwise the month.
    for name, text, before in zip(names, plain, ["", *names]):
        if text == "mm":
            parts.setdefault("minute" if before == parts.get("hour") else "month", name)
    return parts
