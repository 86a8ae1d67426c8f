"""The German Weather Service's wind files, with the descriptions that come in their archives."""

from __future__ import annotations

import re
from bisect import bisect_right
from datetime import timezone

from ...stations.times.dates import plain_digits
from ...stations.units import words
from ..table import Anemometer, Rows, ServiceLayout, TextCells, WindTable
from .text import Text, iso_time

_ADDED = ("name", "longitude", "latitude", "height_m")


def dwd(text: Text) -> WindTable | None:
    """Read a daily, hourly or ten-minute file. Its descriptions give the position and height."""
    sheet = text.sheet("STATIONS_ID", "MESS_DATUM", "FF?|FF_10|FM")
    if sheet is None:
        return None
    station, date = sheet.column("STATIONS_ID"), sheet.column("MESS_DATUM")
    speed = sheet.column("FF?|FF_10", "FM")
    first = next(sheet.rows(), (0, {station: ""}))[1][station].strip().zfill(5)
    places, sensors, elements = (
        _History(text.beside(rf"Metadaten_{kind}\w*{re.escape(first)}\.txt"))
        for kind in ("Geographie", "Geraete_Windgeschwindigkeit", "Parameter")
    )

    def rows() -> Rows:
        for line, cells in sheet.rows():
            day, cells[speed] = (
                plain_digits(cells[date])[:8],
                re.sub(r"\s*-999(\.0)?", "", cells[speed]),
            )
            place, sensor = places.on(day), sensors.on(day)
            described = {
                "name": place.get("stationsname") or cells[station],
                "longitude": place.get("geogr laenge", ""),
                "latitude": place.get("geogr breite", ""),
                "height_m": sensor.get("geberhoehe ueber grund m", ""),
            }
            yield line, described | cells

    def time(cells: TextCells) -> str:
        stamp = plain_digits(cells[date])
        # The ten-minute values before 2000, and some older hourly ones, are in Central European
        # Time.
        remark = elements.on(stamp[:8]).get("zusatz info", "")
        is_cet = (
            stamp < "2000" if speed.upper() == "FF_10" else "MEZ" in remark and "UTC" not in remark
        )
        return iso_time(stamp, "+01:00" if is_cet else "")

    added = [
        name for name, known in zip(_ADDED, (places, places, places, sensors)) if known.periods
    ]
    layout = ServiceLayout(
        "the DWD",
        [Anemometer(speed, sheet.column("DD?|DD_10"))],
        time,
        timezone.utc,
        name="name" if places.periods else station,
        code=station,
        zero_is_north=speed.upper() == "FF_10",
    )
    return sheet.table(layout, rows(), added)


class _History:
    """A description with a row for each period of a station's life."""

    def __init__(self, text: Text | None) -> None:
        sheet = text and text.sheet("von_datum", "Stations_id")
        rows = [
            {words(name.lower()): cell.strip() for name, cell in cells.items()}
            for _, cells in (sheet.rows() if sheet else ())
        ]
        self.periods = sorted(
            (row for row in rows if row["von datum"].isdigit()), key=lambda row: row["von datum"]
        )
        self._starts = [row["von datum"] for row in self.periods]

    def on(self, day: str) -> TextCells:
        """Return the row for a day written as YYYYMMDD, with its names as `words`."""
        return self.periods[max(bisect_right(self._starts, day) - 1, 0)] if self.periods else {}
