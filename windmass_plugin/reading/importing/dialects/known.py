"""Recognising a file as that of a known service."""

from __future__ import annotations

import re
from dataclasses import replace

from ....core.progress import Progress
from ..options import ImportOptions
from ..table import WindTable
from .bom import bom
from .canada import canada_climate, canada_geomet
from .dwd import dwd
from .knmi import knmi
from .mesonets import iowa_mesonet, synoptic
from .meteo_france import meteo_france
from .noaa_ghcnh import ghcnh
from .noaa_isd import isd_csv, isd_lite, isd_raw
from .noaa_lcd import lcd
from .nrel import solar_database, srw, wind_toolkit
from .raws import fems, fw13, wrcc
from .reanalyses import nasa_power, open_meteo, pvgis
from .text import Text
from .typical_years import epw, tmy3

_DIALECTS = (
    isd_csv, isd_raw, isd_lite, ghcnh, lcd, iowa_mesonet, synoptic, wrcc, fw13, fems,
    dwd, knmi, meteo_france, canada_climate, canada_geomet, bom,
    open_meteo, nasa_power, pvgis, wind_toolkit, solar_database, srw, tmy3, epw,
)  # fmt: skip
# The files that describe the others of a download.
DESCRIPTIONS = re.compile(r"^Metadaten_|_(StnDet|Notes)_|^readme|^licen[cs]e", re.IGNORECASE)


def known_table(text: Text, options: ImportOptions, progress: Progress) -> WindTable | None:
    """Return the table of a known layout; None for another, or if the user names other winds."""
    table = next(filter(None, (dialect(text) for dialect in _DIALECTS)), None)
    if table is None or table.layout is None:
        return None
    fields, layout = options.fields, table.layout
    wanted = [
        each
        for each in layout.anemometers
        if not (fields.u or fields.v)
        and _is_chosen(each.speed, fields.speed)
        and _is_chosen(each.direction, fields.direction)
    ]
    if not wanted:
        progress.log(
            f"'{text.name}' is from {layout.service}, but its wind is taken from other columns "
            "than the usual."
        )
        return None
    progress.log(f"'{text.name}' is in the layout of {layout.service}.")
    if options.time_field:
        progress.log("That layout says what the time is, so TIME_FIELD is not used.")
    # Where a layout offers several speeds at one height, the best comes first.
    best = {each.height: each for each in reversed(wanted)}
    anemometers = [each for each in wanted if best[each.height] is each]
    return replace(table, layout=replace(layout, anemometers=anemometers))


def _is_chosen(column: str, chosen: str | None) -> bool:
    return (
        not chosen
        or column.lower() == chosen.strip().lower()
        or column.lower().startswith(f"{chosen.strip().lower()} (")
    )
