"""NREL's files: the WIND Toolkit, the solar database, and the System Advisor Model's .srw."""

from __future__ import annotations

import re
from calendar import isleap
from collections.abc import Sequence
from datetime import datetime, timedelta

from ...stations.times.clock import zone_named
from ...stations.times.dates import offset_text
from ...stations.units import words
from ...stations.values import number, text_of
from ..places import position_at
from ..table import Anemometer, Notes, Rows, ServiceLayout, TextCells, WindTable
from .text import Sheet, Text, at_heights, time_in_parts

_PARTS = ("Year", "Month", "Day", "Hour", "Minute")
_HOURS_PER_YEAR = 8760
_SOLAR_DATABASE_HEIGHT_M = 2.0


def wind_toolkit(text: Text) -> WindTable | None:
    """Read a site's file, whose first line gives its position and the zone of its times."""
    is_signed = re.match(r"\W*Site ?ID", text.head[0], re.IGNORECASE)
    sheet = text.sheet(r"wind ?speed.*\d+ ?m.*") if is_signed else None
    if sheet is None:
        return None
    zone, rows = sheet.notes().zone, sheet.rows()
    time = time_in_parts(*map(sheet.column, _PARTS))
    if not sheet.column("Year"):
        rows, time = _through_the_year(list(rows), ""), lambda cells: cells["time"]
    layout = ServiceLayout(
        "the WIND Toolkit",
        at_heights(sheet.names),
        time,
        zone_named(zone) if zone else None,
        zero_is_north=True,
    )
    return sheet.table(layout, rows)


def solar_database(text: Text) -> WindTable | None:
    """Read a site's file, whose wind is that of MERRA-2 near the ground."""
    sheet = (
        text.sheet("Wind Speed", *_PARTS[:4])
        if text.head[0].startswith("Source,Location ID")
        else None
    )
    if sheet is None:
        return None
    zone = sheet.notes().zone
    layout = ServiceLayout(
        "the National Solar Radiation Database",
        [Anemometer(sheet.column("Wind Speed"), sheet.column("Wind Direction"))],
        time_in_parts(*map(sheet.column, _PARTS)),
        zone_named(zone) if zone else None,
        zero_is_north=True,
        usual_height=_SOLAR_DATABASE_HEIGHT_M,
    )
    return sheet.table(layout)


def srw(text: Text) -> WindTable | None:
    """Five lines give the site, a remark, and each column's quantity, unit and height."""
    head = [line.rstrip(", ").split(",") for line in text.head[:5]]
    if len(head) < 5 or len(head[0]) < 8 or not all(number(cell) >= 0 for cell in head[4]):
        return None
    kinds = {"speed": "speed", "velocity": "speed", "direction": "direction", "dir": "direction"}
    quantities = [kinds.get(words(cell), words(cell)) for cell in head[2]]
    if "speed" not in quantities or "m/s" not in map(str.strip, head[3]):
        return None
    sheet = Sheet(
        text, ",", 5, [f"{kind} {height.strip()}m" for kind, height in zip(quantities, head[4])]
    )
    site = [*next(text.cells())[1], ""]
    latitude, longitude, hours = (number(site[k]) for k in (5, 6, 8))
    # Some sources write the zone there, and others the time step.
    is_zone = abs(hours - longitude / 15) <= 1.5
    layout = ServiceLayout(
        "the System Advisor Model",
        at_heights(sheet.names),
        lambda cells: cells["time"],
        zone_named(offset_text(hours)) if is_zone else None,
        is_standard_time=not is_zone,
        zero_is_north=True,
    )
    notes = Notes(text_of(site[0] if "?" in site[1] else site[1]), position_at(longitude, latitude))
    return WindTable(sheet.names, _through_the_year(list(sheet.rows()), site[4]), notes, layout)


def _through_the_year(rows: Sequence[tuple[int, TextCells]], year: str) -> Rows:
    """Give rows without times those of a year of 365 days, at the end of each one's interval."""
    start = datetime(int(number(year)) if 1900 < number(year) < 2100 else 2001, 1, 1)
    per_hour, rest = divmod(len(rows), _HOURS_PER_YEAR)
    for index, (line, cells) in enumerate(rows, 1):
        since = timedelta(hours=index / (1 if rest else per_hour))
        if not rest and since > timedelta(days=59) and isleap(start.year):
            since += timedelta(days=1)
        yield line, cells | {"time": f"{start + since:%Y-%m-%d %H:%M}"}
