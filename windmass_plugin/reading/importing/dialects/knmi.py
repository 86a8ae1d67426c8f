"""KNMI's hourly and daily station files."""

from __future__ import annotations

import re
from datetime import timezone

from ....core.choices import SpeedUnit
from ...stations.units import SPEED_UNITS
from ..table import Anemometer, Notes, ServiceLayout, WindTable
from .text import Text, time_in_parts

_LISTED_STATION = re.compile(r"#?\s*(\d{3}):?\s+(-?\d+\.\d+)\s+(-?\d+\.\d+)\s+-?[\d.]+\s+(.+?)\s*")
_ADDED = ("longitude", "latitude", "name")


def knmi(text: Text) -> WindTable | None:
    """Read a file whose header is a comment, under a list of stations or without one."""
    sheet = text.sheet("YYYYMMDD", "STN", "FH|FF|FG")
    if sheet is None:
        return None
    sheet.rename(**{"cloud (oktas)": "N", "T in 0.1 °C": "T", "T10N in 0.1 °C": "T10N?"})
    station, date, hour = map(sheet.column, ("STN", "YYYYMMDD", "HH?"))
    listed = {
        match[1]: dict(zip(_ADDED, match.groups()[1:]))
        for match in map(_LISTED_STATION.fullmatch, text.head[: sheet.line])
        if match
    }
    unlisted = dict.fromkeys(_ADDED, "")
    # FH is the mean of the hour that ends at HH, and FF that of its last ten minutes.
    speeds = [name for name in map(sheet.column, ("FH", "FF", "FG")) if name]
    unit = SPEED_UNITS[SpeedUnit.TENTHS_OF_METRES_PER_SECOND]
    layout = ServiceLayout(
        "KNMI",
        [Anemometer(speed, sheet.column("DD", "DDVEC"), unit) for speed in speeds],
        time_in_parts(date, hour),
        timezone.utc,
        name="name" if listed else station,
        code=station,
    )
    rows = (
        (line, listed.get(cells[station].strip(), unlisted) | cells) for line, cells in sheet.rows()
    )
    return WindTable([*sheet.names, *(_ADDED if listed else ())], rows, Notes(), layout)
