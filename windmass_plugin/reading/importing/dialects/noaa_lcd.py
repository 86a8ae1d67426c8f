"""NOAA's Local Climatological Data.

Version 1 has whole miles per hour and version 2 m/s, under the same header. Both keep local
standard time, whose offset shows in the reports that the remarks quote.
"""

from __future__ import annotations

import re
from datetime import timedelta

from ....core.choices import DateOrder, SpeedUnit
from ...stations.times.dates import offset_text, parse_time
from ...stations.units import SPEED_UNITS
from ...stations.values import number
from ..table import Anemometer, Rows, ServiceLayout, WindTable
from .text import Text, with_offset

_SUMMARIES = ("SOD", "SOM")
_REPORTED_AT = re.compile(r"\b(\d\d)(\d\d)(\d\d)Z\b")
_ENOUGH_SPEEDS = 5


def lcd(text: Text) -> WindTable | None:
    """Read the hourly rows of either version."""
    sheet = text.sheet("HourlyWindSpeed", "STATION", "DATE")
    if sheet is None:
        return None
    speed, direction = sheet.column("HourlyWindSpeed"), sheet.column("HourlyWindDirection")
    station, date, kind = map(sheet.column, ("STATION", "DATE", "REPORT_?TY?PE"))
    speeds: set[str] = set()
    offsets: dict[str, str] = {}
    for _, cells in sheet.rows():
        speeds.add(cells[speed].strip().rstrip("s"))
        if not offsets.get(cells[station]):
            offsets[cells[station]] = _offset(cells[date], cells.get("REM", ""))
    values = {number(each) for each in speeds if number(each) > 0}
    # Version 2 names its stations as the GHCN does, beginning with the country's letters.
    is_version_2 = any(name[:2].isalpha() and ":" not in name for name in offsets)
    is_metric = any(value % 1 for value in values) or (
        is_version_2 and len(values) < _ENOUGH_SPEEDS
    )
    flags = "speed mark", "direction mark"

    def rows() -> Rows:
        for line, cells in sheet.rows():
            if cells.get(kind, "").strip() not in _SUMMARIES:
                # An s after a value marks it as suspect.
                yield (
                    line,
                    cells
                    | {
                        flag: cells.get(name, "").strip()[-1:]
                        for flag, name in zip(flags, (speed, direction))
                    },
                )

    layout = ServiceLayout(
        "NOAA's LCD",
        [
            Anemometer(
                speed,
                direction,
                SPEED_UNITS[0 if is_metric else SpeedUnit.MILES_PER_HOUR],
                flags=flags,
            )
        ],
        lambda cells: with_offset(cells[date], offsets[cells[station]]),
        is_standard_time=True,
        code=station,
        bad_flags=("s",),
    )
    return sheet.table(layout, rows(), flags)


def _offset(local: str, remark: str) -> str:
    """Return the offset of a local time from the UTC of its report; "" if they do not tell it."""
    report, time = _REPORTED_AT.search(remark), parse_time(local, DateOrder.MONTH_FIRST)[0]
    if report is None or time is None or time.tzinfo:
        return ""
    day, hour, minute = map(int, report.groups())
    for shift in (0, 1, -1):
        then = time + timedelta(days=shift)
        minutes = 60 * (time.hour - hour - 24 * shift) + time.minute - minute
        if then.day == day and minutes % 15 == 0 and abs(minutes) <= 14 * 60:
            return offset_text(minutes / 60)
    return ""
