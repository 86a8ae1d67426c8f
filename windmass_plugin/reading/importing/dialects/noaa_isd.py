"""NOAA's Integrated Surface Database: as CSV, in its raw fixed widths, and as ISD-Lite."""

from __future__ import annotations

import re
from dataclasses import replace
from datetime import timezone

from ....core.choices import SpeedUnit
from ...stations.units import SPEED_UNITS
from ..table import Anemometer, Notes, Rows, ServiceLayout, TextCells, WindTable
from .text import Text, iso_time

# The codes for suspect and for erroneous values.
BAD_QUALITY = ("2", "3", "6", "7")
_RAW = re.compile(r"\d{4}\w{6}\d{17}.[+-]\d{5}[+-]\d{6}")
_LITE = re.compile(r"\d{4}( [ \d]\d){3}( +-?\d+){8} *")
_SUMMARIES = ("SOD", "SOM")
_TENTHS = SPEED_UNITS[SpeedUnit.TENTHS_OF_METRES_PER_SECOND]
_WIND = ["direction", "direction quality", "speed", "speed quality"]
_LAYOUT = ServiceLayout(
    "NOAA's ISD",
    [Anemometer("speed", "direction", _TENTHS, flags=("speed quality", "direction quality"))],
    lambda cells: cells["DATE"],
    timezone.utc,
    code="STATION",
    bad_flags=BAD_QUALITY,
)


def isd_csv(text: Text) -> WindTable | None:
    """Read a CSV file, whose column WND holds the wind's five parts."""
    sheet = text.sheet("WND", "DATE")
    if sheet is None:
        return None
    sheet.rename(coded_temperature="TMP")
    sheet.rename(DATE="DATE", STATION="STATION", REPORT_TYPE="REPORT_TYPE")
    wind = sheet.column("WND")
    rows = (
        (line, cells | _wind(*(cells[wind].split(",") + [""] * 4)[:5]))
        for line, cells in sheet.rows()
        if cells.get("REPORT_TYPE", "").strip() not in _SUMMARIES
    )
    return sheet.table(_LAYOUT, rows, _WIND)


def isd_raw(text: Text) -> WindTable | None:
    """Read the mandatory section at the start of each line."""

    def rows() -> Rows:
        place = {"latitude": "", "longitude": ""}
        for line, row in text.lines():
            if row[41:46].strip() in _SUMMARIES:
                continue
            if row[28:34] != "+99999":
                place = {
                    "latitude": f"{row[28:31]}.{row[31:34]}",
                    "longitude": f"{row[34:38]}.{row[38:41]}",
                }
            wind = _wind(row[60:63], row[63:64], row[64:65], row[65:69], row[69:70])
            yield line, {"STATION": row[4:15], "DATE": iso_time(row[15:27]), **place, **wind}

    names = ["STATION", "DATE", "latitude", "longitude", *_WIND]
    return WindTable(names, rows(), Notes(), _LAYOUT) if _RAW.match(text.head[0]) else None


def isd_lite(text: Text) -> WindTable | None:
    """Read the twelve numbers of each line. The file does not give its position."""

    def rows() -> Rows:
        for line, row in text.lines():
            parts = [part.replace("-9999", "") for part in row.split()] + [""] * 9
            time = iso_time("".join(part.zfill(2) for part in parts[:4]))
            yield line, {"DATE": time, "direction": parts[7], "speed": parts[8]}

    if not _LITE.fullmatch(text.head[0]):
        return None
    # Only the file's name, as in 725300-94846-2020, says which station it is.
    station = re.search(r"(\w{6})-(\d{5})-\d{4}", text.name)
    notes = Notes(station[1] + station[2] if station else "")
    return WindTable(
        ["DATE", "direction", "speed"], rows(), notes, replace(_LAYOUT, service="NOAA's ISD-Lite")
    )


def _wind(direction: str, direction_quality: str, kind: str, speed: str, quality: str) -> TextCells:
    # A speed that is cut short would be read as a smaller one.
    speed = "0" if kind == "C" else "" if speed == "9999" or len(speed) < 4 else speed
    return dict(zip(_WIND, (direction, direction_quality, speed, quality)))
