"""Typical years for building simulation: TMY3 and EnergyPlus's EPW.

Their months come from different years, and their times are the ends of the hours, in standard time.
"""

from __future__ import annotations

from datetime import tzinfo

from ....core.choices import DateOrder
from ...stations.times.clock import zone_named
from ...stations.times.dates import offset_text
from ...stations.values import number, text_of
from ..places import position_at
from ..table import Anemometer, Notes, ServiceLayout, TextCells, WindTable
from .text import Text

# The places of the columns in a row of an EPW file.
_EPW_COLUMNS = {
    "year": 0,
    "month": 1,
    "day": 2,
    "hour": 3,
    "minute": 4,
    "direction": 20,
    "speed": 21,
    "cloud (tenths)": 22,
}


def tmy3(text: Text) -> WindTable | None:
    """Read a file whose first line gives the station, its zone and its position."""
    patterns = r"Wspd \(m/s\)", r"Wdir \(degrees\)", r"Date \(MM/DD/YYYY\)", r"Time \(HH:MM\)"
    sheet = text.sheet(*patterns)
    sites = (row for row in (sheet.above() if sheet else ()) if len(row) > 5 and row[5].strip())
    site = next(sites, None)
    if sheet is None or site is None:
        return None
    speed, direction, day, hour = map(sheet.column, patterns)
    layout = ServiceLayout(
        "TMY3",
        [Anemometer(speed, direction)],
        lambda cells: f"{cells[day]} {cells[hour]}",
        _zone(site[3]),
        is_standard_time=True,
        date_order=DateOrder.MONTH_FIRST,
    )
    notes = Notes(text_of(site[1]), position_at(number(site[5]), number(site[4])))
    return WindTable(sheet.names, sheet.rows(), notes, layout)


def epw(text: Text) -> WindTable | None:
    """Read a file whose first line gives the location, and whose rows have no header."""
    last = next((k for k, line in enumerate(text.head, 1) if line.startswith("DATA PERIODS,")), 0)
    site = next(text.cells())[1] if last and text.head[0].startswith("LOCATION,") else []
    if len(site) < 10:
        return None
    latitude, longitude, zone, _ = [cell for cell in site if cell.strip()][-4:]
    is_hourly = not number([*text.head[last - 1].split(","), ""][2]) > 1

    def time(cells: TextCells) -> str:
        hour = number(cells["hour"])
        # Hourly files write 0 or 60 as the minute, and mean the same.
        minutes = 60 * hour if is_hourly else 60 * (hour - 1) + (number(cells["minute"]) or 60)
        day = "-".join(cells[part] for part in ("year", "month", "day"))
        return f"{day} {minutes // 60:.0f}:{minutes % 60:02.0f}"

    rows = (
        (line, {name: cells[k] if k < len(cells) else "" for name, k in _EPW_COLUMNS.items()})
        for line, cells in text.cells()
        if line > last and cells
    )
    layout = ServiceLayout(
        "EnergyPlus", [Anemometer("speed", "direction")], time, _zone(zone), is_standard_time=True
    )
    notes = Notes(text_of(site[1]), position_at(number(longitude), number(latitude)))
    return WindTable(list(_EPW_COLUMNS), rows, notes, layout)


def _zone(hours: str) -> tzinfo | None:
    return zone_named(offset_text(number(hours))) if abs(number(hours)) <= 14 else None
