"""Which columns hold a table's time, and each row's time as one text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import timezone

from ....core.choices import DateOrder
from ..columns import find_column, is_time_name
from ..sensors import Cells
from ..units import words
from ..values import number, text_of
from .dates import fixed_zone, parse_time

_PARTS = ("year|yr|yyyy|yy", "month|mon|mo", "day|dy|dd", "hour|hr|hh", "minute|min|mn")
_LOOKS_LIKE_A_DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[./]\d\d?[./]\d{4}")
_CLOCK_ALONE = re.compile(r"\d\d?:\d\d.*|\d{1,4}|0[.,]\d+")
_ZONE_IN_NAME = re.compile(r"(?:utc|gmt)(?:\s*[+\-−]\s*\d\d?(?::?\d\d)?)?", re.IGNORECASE)
# Joins a date to digits that may be an hour or HHMM; only the whole column can tell.
_UNDECIDED = "\x1f"


class TimeColumns:
    """Reads a row's time from one column, a date and a time, or columns from year to minute.

    Names vary too much to go by alone, so what each column holds is judged by a `sample` row.
    """

    def __init__(self, names: Sequence[str], chosen: str | None, sample: Cells) -> None:
        texts = {name: text_of(sample.get(name)) for name in names}
        timely = [n for n in names if is_time_name(n) or _LOOKS_LIKE_A_DATE.match(texts[n])]
        picked = find_column("time", chosen, names) if chosen else None
        clocks = [n for n in timely if _CLOCK_ALONE.fullmatch(texts[n])]
        dated = [
            n
            for n in timely
            if n not in clocks and texts[n] and (_parses(texts[n]) or ":" in texts[n])
        ]
        whole = [n for n in dated if re.search(r":\d|\d{10}|^\d{5}[.,]", texts[n].replace("T", ""))]
        # A column that says its zone is surer than one that does not.
        whole.sort(
            key=lambda n: not (_ZONE_IN_NAME.search(n) or re.search(r"Z$|:\d\d ?[+-]\d", texts[n]))
        )
        parts = _parts(names)

        self._date: list[str] = []
        self._clock: list[str] = []
        if picked and not _CLOCK_ALONE.fullmatch(texts[picked]):
            self._date = [picked]
            if picked not in whole:
                self._clock = clocks[:1] or [part for part in parts[3:] if part]
        elif whole and not picked and not (clocks and texts[whole[0]].endswith("00:00:00")):
            self._date = whole[:1]
        else:
            self._date = dated[:1] or [part for part in parts[:3] if part and all(parts[:3])]
            self._clock = [picked] if picked else clocks[:1] or [part for part in parts[3:] if part]
        self.names = [*self._date, *self._clock] if self._date else []
        self.passed_over = [] if self.names else [n for n in timely if texts[n][:1].isdigit()]
        self.has_clock = bool(self._clock) or self._date[:1] == whole[:1] or picked in whole
        marks = (_ZONE_IN_NAME.search(name) for name in reversed(self.names))
        self.zone: timezone | None = next((fixed_zone(mark[0]) for mark in marks if mark), None)

    def __call__(self, cells: Cells) -> str:
        parts = [text_of(cells[name]) for name in self._date]
        if len(parts) == 3 and len(parts[0]) == 2:
            parts[0] = ("20" if parts[0] < "70" else "19") + parts[0]
        date = "-".join(parts)
        if not self._clock:
            return date
        date = re.sub(r"[ T]00:00(:00)?$", "", date)
        time = ":".join(text_of(cells[name]).zfill(2) for name in self._clock)
        if 0 < number(time) < 1:
            # A spreadsheet's share of a day.
            seconds = round(number(time) * 86_400)
            time = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
        return f"{date}{_UNDECIDED if time.isdigit() else ' '}{time}"


def with_clock_times(texts: list[str]) -> list[str]:
    """Rewrite the bare digits in `TimeColumns` texts as hours, or as HHMM if any exceed 24."""
    digits = {text.partition(_UNDECIDED)[2] for text in texts} - {""}
    if not digits:
        return texts
    are_hours = all(len(each) <= 2 and int(each) <= 24 for each in digits)
    clocks = {d: f" {d}:00" if are_hours else f" {d.zfill(4)[:2]}:{d.zfill(4)[2:]}" for d in digits}
    return [
        date + clocks.get(time, "") for date, _, time in (t.partition(_UNDECIDED) for t in texts)
    ]


def _parses(text: str) -> bool:
    return any(parse_time(text, order)[0] for order in (DateOrder.DAY_FIRST, DateOrder.MONTH_FIRST))


def _parts(names: Sequence[str]) -> list[str | None]:
    plain = [
        words(name).split(" ")[0] if re.search(r"\(|utc", name.lower()) else words(name)
        for name in names
    ]
    for start in range(len(names)):
        # As in buoy files, where MM is the month and mm the minute.
        if plain[start] in ("yy", "yyyy") and plain[start + 1 : start + 4] == ["mm", "dd", "hh"]:
            has_minutes = plain[start + 4 : start + 5] == ["mm"]
            return [*names[start : start + 4], names[start + 4] if has_minutes else None]
    found = [
        next((n for n, w in zip(names, plain) if re.fullmatch(spelt, w)), None) for spelt in _PARTS
    ]
    return found if found[3] else [*found[:3], None, None]
