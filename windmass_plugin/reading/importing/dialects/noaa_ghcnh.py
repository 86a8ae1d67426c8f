"""NOAA's hourly Global Historical Climatology Network, the successor of the ISD."""

from __future__ import annotations

from datetime import timezone

from ..table import Anemometer, Rows, ServiceLayout, WindTable
from .noaa_isd import BAD_QUALITY
from .text import Text, time_in_parts

# The sources for which the quality code 5 means "removed". For the others it means "passed".
_REMOVING_SOURCES = ("220", "221", "222", "223", "347", "348")
_PARTS = ("Year", "Month", "Day", "Hour", "Minute")


def ghcnh(text: Text) -> WindTable | None:
    """Read a station's file, with its time in one column or in parts."""
    sheet = text.sheet("wind_speed_Quality_Code", "wind_speed", "DATE|Year")
    if sheet is None:
        return None
    elements = sheet.column("wind_speed"), sheet.column("wind_direction")
    flags = sheet.column("wind_speed_Quality_Code"), sheet.column("wind_direction_Quality_Code")
    sources = sheet.column("wind_speed_Source_Code"), sheet.column("wind_direction_Source_Code")

    def rows() -> Rows:
        for line, cells in sheet.rows():
            for flag, source in zip(flags, sources):
                code = cells.get(flag, "")
                # A small letter names the network's own check that the value failed.
                if code.islower() or (code == "5" and cells.get(source) in _REMOVING_SOURCES):
                    cells[flag] = BAD_QUALITY[0]
            yield line, cells

    date = sheet.column("DATE")
    layout = ServiceLayout(
        "NOAA's GHCNh",
        [Anemometer(*elements, flags=flags)],
        (lambda cells: cells[date]) if date else time_in_parts(*map(sheet.column, _PARTS)),
        timezone.utc,
        name=sheet.column("Station_name"),
        code=sheet.column("Station_ID", "STATION"),
        bad_flags=BAD_QUALITY,
    )
    return sheet.table(layout, rows())
