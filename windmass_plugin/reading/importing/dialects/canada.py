"""Environment Canada's hourly data, from its climate pages in either language and from GeoMet."""

from __future__ import annotations

from datetime import timezone

from ....core.choices import SpeedUnit
from ...stations.units import ANGLE_UNITS, SPEED_UNITS
from ..table import Anemometer, ServiceLayout, WindTable
from .text import Text

_SERVICE = "Environment Canada"
_KMH = SPEED_UNITS[SpeedUnit.KILOMETRES_PER_HOUR]
_TENS = ANGLE_UNITS[1]


def canada_climate(text: Text) -> WindTable | None:
    """Read a month's file from the climate pages."""
    patterns = (
        r"(Wind Spd|Vit\. du vent) \(km/h\)",
        r"(Wind Dir|Dir\. du vent) \(10'?s deg\)",
        "Date/(Time|Heure).*",
    )
    sheet = text.sheet(*patterns)
    if sheet is None:
        return None
    speed, direction, time = map(sheet.column, patterns)
    layout = ServiceLayout(
        _SERVICE,
        [Anemometer(speed, direction, _KMH, angle=_TENS)],
        lambda cells: cells[time],
        timezone.utc if "UTC" in time.upper() else None,
        is_standard_time="UTC" not in time.upper(),
        name=sheet.column("Station Name|Nom de la Station"),
        code=sheet.column("Climate ID|ID climatologique"),
    )
    return sheet.table(layout)


def canada_geomet(text: Text) -> WindTable | None:
    """Read GeoMet's climate-hourly collection, whose header names no units."""
    sheet = text.sheet("CLIMATE_IDENTIFIER", "WIND_SPEED", "(UTC|LOCAL)_DATE")
    if sheet is None:
        return None
    sheet.rename(longitude="x", latitude="y")
    time = sheet.column("UTC_DATE", "LOCAL_DATE")
    layout = ServiceLayout(
        _SERVICE,
        [Anemometer(sheet.column("WIND_SPEED"), sheet.column("WIND_DIRECTION"), _KMH, angle=_TENS)],
        lambda cells: cells[time],
        timezone.utc if "UTC" in time.upper() else None,
        is_standard_time="UTC" not in time.upper(),
        name=sheet.column("STATION_NAME", "CLIMATE_IDENTIFIER"),
        code=sheet.column("CLIMATE_IDENTIFIER"),
    )
    return sheet.table(layout)
