"""The Iowa Environmental Mesonet's airport reports, and Synoptic's (MesoWest's) time series."""

from __future__ import annotations

import re

from ....core.choices import DateOrder, SpeedUnit
from ...stations.times.clock import zone_named
from ...stations.times.dates import offset_text
from ...stations.units import SPEED_UNITS, unit_named
from ..table import Anemometer, ServiceLayout, WindTable
from .text import Text

_US_ZONES = {"E": -5, "C": -6, "M": -7, "P": -8, "AK": -9, "H": -10}


def iowa_mesonet(text: Text) -> WindTable | None:
    """Read the routine or the one-minute reports."""
    sheet = text.sheet("drct", "station", r"valid(\(.+\))?", "sknt|sped")
    if sheet is None:
        return None
    speed, valid = sheet.column("sknt", "sped"), sheet.column(r"valid(\(.+\))?")
    unit = SPEED_UNITS[SpeedUnit.KNOTS if speed.lower() == "sknt" else SpeedUnit.MILES_PER_HOUR]
    # The times are in the zone that was asked for, which most downloads do not repeat.
    zone = valid[6:-1] or sheet.notes().zone
    layout = ServiceLayout(
        "the Iowa Environmental Mesonet",
        [Anemometer(speed, sheet.column("drct"), unit)],
        lambda cells: cells[valid],
        zone_named(zone) if zone else None,
        name=sheet.column("station"),
    )
    return sheet.table(layout)


def synoptic(text: Text) -> WindTable | None:
    """Read a station's first set of sensors, in the units of the row under the header."""
    sheet = text.sheet(r"wind_speed_set_\d+d?", "Station_ID", "Date_Time")
    if sheet is None:
        return None
    speed, time = sheet.column(r"wind_speed_set_\d+d?"), sheet.column("Date_Time")
    units = next(sheet.rows(), (0, {speed: "", time: ""}))[1]
    unit = unit_named(units[speed], SPEED_UNITS)
    if unit is None:
        return None
    layout = ServiceLayout(
        "Synoptic",
        [
            Anemometer(
                speed,
                sheet.column(speed.replace("speed", "direction"), r"wind_direction_set_\d+d?"),
                unit,
            )
        ],
        lambda cells: re.sub(r" (E|C|M|P|AK|H)([SD])T$", _us_offset, cells[time]),
        date_order=DateOrder.MONTH_FIRST,
        name=sheet.column("Station_ID"),
        zero_is_north=True,
    )
    return sheet.table(layout, (row for row in sheet.rows() if row[1][time]))


def _us_offset(zone: re.Match[str]) -> str:
    return offset_text(_US_ZONES[zone[1]] + (zone[2] == "D"))
