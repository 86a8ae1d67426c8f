"""Météo-France's climatological files, from its open data and from its API."""

from __future__ import annotations

import math
from datetime import timezone

from ...stations.times.dates import offset_text
from ...stations.values import number
from ..table import Anemometer, ServiceLayout, TextCells, WindTable
from .text import Text, iso_time

# Overseas stations keep a fixed local time. Their numbers begin with that of their territory.
_OVERSEAS_HOURS = {
    "971": -4, "972": -4, "973": -3, "974": 4, "975": -4,
    "985": 3, "986": 12, "987": -10, "988": 11,
}  # fmt: skip
_SOUTHERN_LANDS = "984"


def meteo_france(text: Text) -> WindTable | None:
    """Read an hourly or daily file. The daily ones have no mean direction."""
    sheet = text.sheet("(NUM_)?POSTE", "AAAAMMJJ(HH)?|DATE", "FFM?")
    if sheet is None:
        return None
    sheet.rename(**{"cloud (oktas)": "N"})
    station, date = sheet.column("(NUM_)?POSTE"), sheet.column("AAAAMMJJ(HH)?|DATE")

    def time(cells: TextCells) -> str:
        territory = cells[station].strip().zfill(8)[:3]
        hours = _OVERSEAS_HOURS.get(territory, 0)
        if territory == _SOUTHERN_LANDS and math.isfinite(number(cells.get("LON"))):
            hours = round(number(cells["LON"]) / 15)
        return iso_time(cells[date], offset_text(hours))

    # DIR is the direct radiation. Some stations measure only at 2 m.
    anemometers = [
        Anemometer(
            sheet.column(speed),
            sheet.column(direction),
            height=height,
            flags=(sheet.column(f"Q({speed})"), sheet.column(f"Q{direction}")),
        )
        for speed, direction, height in (("FFM?", "DD", 10.0), ("FF2M?", "DD2", 2.0))
        if sheet.column(speed)
    ]
    layout = ServiceLayout(
        "Météo-France",
        anemometers,
        time,
        timezone.utc,
        name=sheet.column("NOM_USUEL") or station,
        code=station,
        bad_flags=("2",),
    )
    return sheet.table(layout)
