"""The United States' Remote Automated Weather Stations, from the WRCC, as FW13, and from FEMS."""

from __future__ import annotations

import re

from ....core.choices import SpeedUnit
from ....core.settings import FOOT_M
from ...stations.units import SPEED_UNITS, unit_named
from ...stations.values import text_of
from ..table import Anemometer, Notes, ServiceLayout, TextCells, WindTable
from .text import Sheet, Text, iso_time

_HEIGHT_M = 20 * FOOT_M
_MPH, _KMH = SPEED_UNITS[SpeedUnit.MILES_PER_HOUR], SPEED_UNITS[SpeedUnit.KILOMETRES_PER_HOUR]


def wrcc(text: Text) -> WindTable | None:
    """The header is three lines that begin with a colon: the units, and the names in two halves."""
    last = next(
        (k for k, line in enumerate(text.head) if re.match(r":\s*(YY)?YYMMDDhhmm", line)), 0
    )
    if last < 2:
        return None
    separator = max("\t,;", key=text.head[last].count)
    units, *halves = (line[1:].split(separator) for line in text.head[last - 2 : last + 1])
    sheet = Sheet(
        text, separator, last + 1, ["time", *[text_of(" ".join(pair)) for pair in zip(*halves)][1:]]
    )
    speed = sheet.column("Wind Speed")
    unit = unit_named(dict(zip(sheet.names, units)).get(speed, ""), SPEED_UNITS)
    if unit is None:
        return None

    def time(cells: TextCells) -> str:
        digits = cells["time"].strip()
        return iso_time(digits if len(digits) > 10 else ("20" if digits < "70" else "19") + digits)

    layout = ServiceLayout(
        "RAWS, from the WRCC",
        [Anemometer(speed, sheet.column("Wind Direc"), unit)],
        time,
        is_standard_time=True,
        zero_is_north=True,
        usual_height=_HEIGHT_M,
    )
    rows = (row for row in sheet.rows() if row[1]["time"].strip().isdigit())
    return WindTable(
        sheet.names, rows, Notes(text_of(text.head[last - 3]) if last > 2 else ""), layout
    )


def fw13(text: Text) -> WindTable | None:
    """Read the fixed widths of FW13, or of the older W98."""
    if not re.match(r"W(13|98)\w{6}\d{12}[A-Z ]", text.head[0]):
        return None
    rows = (
        (
            line,
            {
                "station": row[3:9],
                "time": iso_time(row[9:21]),
                "direction": row[29:32],
                # Each row says whether it is metric.
                "speed": row[32:35] + (f" {_KMH.label}" if row[62:63] == "2" else ""),
            },
        )
        for line, row in text.lines()
        if row[21:22] != "F"  # a forecast
    )
    layout = ServiceLayout(
        "RAWS, as FW13",
        [Anemometer("speed", "direction", _MPH)],
        lambda cells: cells["time"],
        is_standard_time=True,
        usual_height=_HEIGHT_M,
    )
    return WindTable(["station", "time", "direction", "speed"], rows, Notes(), layout)


def fems(text: Text) -> WindTable | None:
    """Read a CSV file from FEMS, or one in the format FW21."""
    sheet = text.sheet(r"WindAzimuth\(degrees\)", r"WindSpeed\((mph|kph)\)", "DateTime")
    if sheet is None:
        return None
    speed, time, kind = map(sheet.column, (r"WindSpeed\(\w+\)", "DateTime", "ObservationType"))
    layout = ServiceLayout(
        "RAWS, from FEMS",
        [
            Anemometer(
                speed, sheet.column(r"WindAzimuth.*"), _MPH if "mph" in speed.lower() else _KMH
            )
        ],
        lambda cells: cells[time],
        code=sheet.column("StationId"),
        usual_height=_HEIGHT_M,
    )
    return sheet.table(
        layout, (row for row in sheet.rows() if row[1][time] and row[1].get(kind) != "F")
    )
