"""The station data files of Australia's Bureau of Meteorology, with their file of site details."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import timezone
from typing import Callable

from ....core.choices import DateOrder
from ...stations.units import SPEED_UNITS, unit_in
from ...stations.values import number
from ..table import Anemometer, ServiceLayout, TextCells, WindTable
from .text import Text, iso_time, time_in_parts

_SPEED = r"(Average )?Wind (\(.*\) )?speed .*in (km/h|m/s|knots).*"
_DIRECTION = r"(Wind (\(.*\) )?direction|Average direction of wind) .*degrees.*"
_CLOCKS = ("Universal coordinated time", "Local standard time", "Local time")
_ADDED = ("name", "latitude", "longitude")
# Wrong, suspect and inconsistent.
_BAD_QUALITY = ("W", "S", "I")


def bom(text: Text) -> WindTable | None:
    """Read a half-hourly or one-minute file, in the surest of the times that it gives."""
    sheet = text.sheet("Station Number", _SPEED, f".* format in ({'|'.join(_CLOCKS)})")
    if sheet is None:
        return None
    station, speed, direction = map(sheet.column, ("Station Number", _SPEED, _DIRECTION))
    clock = sheet.column(*(f".* format in {each}" for each in _CLOCKS))
    sheet.rename(latitude="Latitude to .*", longitude="Longitude to .*")
    following = dict(zip(sheet.names, sheet.names[1:]))
    flags = [
        name if "quality" in name.lower() else ""
        for name in (following.get(speed, ""), following.get(direction, ""))
    ]
    layout = ServiceLayout(
        "the Bureau of Meteorology",
        [
            Anemometer(
                speed,
                direction,
                unit_in(speed, SPEED_UNITS) or SPEED_UNITS[0],
                flags=(flags[0], flags[1]),
            )
        ],
        _time_ending_with(clock, sheet.names),
        timezone.utc if "universal" in clock.lower() else None,
        is_standard_time="standard" in clock.lower(),
        date_order=DateOrder.DAY_FIRST,
        name=station,
        code=station,
        bad_flags=_BAD_QUALITY,
    )
    details = text.beside(r"_StnDet_")
    sites = {
        number(cells[1]): dict(zip(_ADDED, (cells[3], cells[6], cells[7])))
        for _, cells in (details.cells() if details else ())
        if len(cells) > 7 and cells[0] == "st"
    }
    first = next(sheet.rows(), (0, {station: ""}))[1][station]
    if number(first) not in sites:
        return sheet.table(layout)
    unlisted = dict.fromkeys(_ADDED, "")
    rows = (
        (line, sites.get(number(cells[station]), unlisted) | cells) for line, cells in sheet.rows()
    )
    return sheet.table(replace(layout, name="name"), rows, _ADDED)


def _time_ending_with(clock: str, names: Sequence[str]) -> Callable[[TextCells], str]:
    """A time is five columns, a date and a time, or one column. The last says the zone."""
    last = names.index(clock)
    if clock.startswith("MI "):
        return time_in_parts(*names[last - 4 : last + 1])
    if "YYYY" not in clock:
        day = next((name for name in reversed(names[:last]) if "YYYY" in name), clock)
        return lambda cells: f"{cells[day]} {cells[clock]}"
    if re.search(r"YYYY\W?MM\W?DD", clock):
        return lambda cells: iso_time(re.sub(r"\D", "", cells[clock]))
    return lambda cells: cells[clock]
