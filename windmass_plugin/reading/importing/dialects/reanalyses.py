"""Modelled series for a point: Open-Meteo, NASA POWER and PVGIS."""

from __future__ import annotations

import math
import re
from datetime import timezone

from ...stations.times.columns import TimeColumns
from ...stations.times.dates import offset_text
from ...stations.values import number
from ..table import Notes, Rows, ServiceLayout, TextCells, WindTable
from .text import Sheet, Text, at_heights, iso_time, with_offset

_OPEN_METEO_SPEED = r"wind_?speed_\d+m \(.+\)"
_OPEN_METEO_PLACE = ("location_id", "latitude", "longitude", "utc_offset_seconds")


def open_meteo(text: Text) -> WindTable | None:
    """Read the table of places, and the last table with speeds, which is the hourly one."""
    places = text.sheet("utc_offset_seconds", "latitude", "longitude")
    if places is None:
        return None
    sheet = None
    while later := text.sheet(
        _OPEN_METEO_SPEED, "time", after=sheet.line if sheet else places.line
    ):
        sheet = later
    if sheet is None:
        return None
    places.rename(**{name: name for name in _OPEN_METEO_PLACE})
    sheet.rename(time="time", location_id="location_id")
    listed = {cells.get("location_id", ""): cells for _, cells in places.rows(to_blank_line=True)}
    # One offset holds for all of a place's rows, whatever daylight saving does.
    offsets = {
        key: offset_text(number(cells["utc_offset_seconds"]) / 3600)
        for key, cells in listed.items()
        if math.isfinite(number(cells["utc_offset_seconds"]))
    }

    def time(cells: TextCells) -> str:
        return with_offset(cells["time"], offsets.get(cells.get("location_id", ""), ""))

    def rows(sheet: Sheet) -> Rows:
        for line, cells in sheet.rows(to_blank_line=True):
            place = listed.get(cells.get("location_id", ""), {})
            yield line, cells | {axis: place.get(axis, "") for axis in ("latitude", "longitude")}

    zone = timezone.utc if offsets else None
    layout = ServiceLayout("Open-Meteo", at_heights(sheet.names), time, zone, zero_is_north=True)
    return WindTable([*sheet.names, "latitude", "longitude"], rows(sheet), Notes(), layout)


def nasa_power(text: Text) -> WindTable | None:
    """Read an hourly or daily file, of a point or a region."""
    sheet = text.sheet(r"WS\d+M", "YEAR", "DY|DOY") if "-BEGIN HEADER-" in text.head[0] else None
    if sheet is None:
        return None
    is_utc = any(re.match(r"\s*Dates.* in UTC", line) for line in text.head[: sheet.line])
    sheet.rename(HR="HR", LON="LON")
    notes, columns = sheet.notes(), TimeColumns(sheet.names, None, next(sheet.rows(), (0, {}))[1])

    def time(cells: TextCells) -> str:
        day = columns(cells | {"HR": ""}).strip()
        if "HR" not in cells:
            return day
        # Its local time is that of the sun, in bands of 15°.
        longitude = notes.location.place.real if notes.location else number(cells.get("LON"))
        offset = offset_text(0 if is_utc or math.isnan(longitude) else round(longitude / 15))
        return f"{day} {cells['HR']}:00{offset}"

    return sheet.table(
        ServiceLayout("NASA POWER", at_heights(sheet.names), time, timezone.utc, zero_is_north=True)
    )


def pvgis(text: Text) -> WindTable | None:
    """Read a typical year, or an hourly series, which has no direction."""
    sheet = (
        text.sheet("WS10m", r"time(\(UTC\))?") if text.head[0].startswith("Latitude (") else None
    )
    if sheet is None:
        return None
    time = sheet.column(r"time.*")
    layout = ServiceLayout(
        "PVGIS",
        at_heights(sheet.names),
        lambda cells: iso_time(cells[time].replace(":", "")),
        timezone.utc,
        zero_is_north=True,
    )
    # A legend follows the rows.
    return sheet.table(
        layout, (row for row in sheet.rows(to_blank_line=True) if row[1][time][:1].isdigit())
    )
