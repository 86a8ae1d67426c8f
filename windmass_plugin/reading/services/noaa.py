"""The records of the weather stations near an area, from NOAA's GHCNh."""

from __future__ import annotations

import tempfile
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ..gridded.series import offsets_m
from ..importing.dialects.noaa_ghcnh import ghcnh
from ..importing.dialects.text import Text
from ..importing.documents import Document
from ..importing.imported import Reading
from ..importing.importer import import_readings
from ..importing.options import MAX_READINGS, ImportOptions
from ..stations.values import number
from . import years
from .area import Area
from .catalogue import MOST_STATIONS
from .client import MONTH_S, Client, NotFoundError
from .transport import BadReplyError

CREDIT = (
    "Stations: NOAA's Global Historical Climatology Network hourly (GHCNh), "
    "doi:10.25921/jp3d-3v19. Public domain (CC0 1.0); reformatted, without suspect readings."
)
_REACH_M = 50_000.0
# Many stations have closed or measure only rain, so this many are tried for each that is wanted.
_TRIED_FOR_EACH = 6
_USUAL_HEIGHT_M = 10.0
# An airport reports every half hour.
_READINGS_A_YEAR = 2 * 24 * 366


class _Listed(NamedTuple):
    code: str
    name: str
    place: complex


def check_size(count: int, chosen: range) -> None:
    """Refuse more stations and years than a record is likely to hold."""
    if count not in range(1, MOST_STATIONS + 1):
        raise InputError(f"A download has 1 to {MOST_STATIONS} stations. Change STATION_COUNT.")
    if count * len(chosen) * _READINGS_A_YEAR > MAX_READINGS:
        raise InputError(
            f"{count} stations over {len(chosen)} years may have over {MAX_READINGS:,} readings, "
            "more than a record holds. Lower STATION_COUNT, or set a later FIRST_YEAR."
        )


def fetch_stations(
    client: Client, area: Area, chosen: range, count: int, progress: Progress
) -> list[Reading]:
    """Return the readings of the `count` nearest stations with wind in those years."""
    listed = client.get("hourly/doc/ghcnh-station-list.txt", _stations, progress)
    low, high = area.box
    centre = area.to_degrees(np.array([(low + high) / 2]))[0]
    distances = abs(offsets_m(np.array([station.place for station in listed]), centre))
    reach = abs(high - low) / 2 + _REACH_M
    near = [k for k in np.argsort(distances)[: _TRIED_FOR_EACH * count] if distances[k] <= reach]
    found: list[list[Reading]] = []
    for index in near:
        part = progress.part(len(found) / count, (len(found) + 1) / count)
        if readings := _readings(client, listed[index], chosen, part):
            found.append(readings)
            progress.log(
                f"{listed[index].name} ({listed[index].code}), {distances[index] / 1e3:.0f} km "
                f"from the centre, has {len(readings):,} readings."
            )
        if len(found) == count:
            break
    if found:
        progress.log(f"NOAA gives no heights of anemometers, so {_USUAL_HEIGHT_M:g} m is assumed.")
    else:
        progress.warn(
            f"None of NOAA's {len(near)} nearest stations within {reach / 1e3:.0f} km of the "
            f"centre has wind from {chosen[0]} to {chosen[-1]}. The layer of stations is empty."
        )
    return [reading for readings in found for reading in readings]


def _stations(body: bytes) -> tuple[list[_Listed], float]:
    rows = (
        _Listed(line[:11], line[41:71].strip(), complex(number(line[21:30]), number(line[12:20])))
        for line in body.decode("utf-8", "replace").splitlines()
    )
    listed = [
        row
        for row in rows
        if row.code.replace("-", "").isalnum() and row.code.isascii() and abs(row.place.imag) <= 90
        if abs(row.place.real) <= 180
    ]
    if not listed:
        raise BadReplyError("the reply is no list of stations")
    return listed, MONTH_S


def _readings(client: Client, station: _Listed, chosen: range, progress: Progress) -> list[Reading]:
    with tempfile.TemporaryDirectory(prefix="windmass-") as folder:
        files = []
        for index, year in enumerate(reversed(chosen)):
            name = f"GHCNh_{station.code}_{year}.psv"
            path = f"hourly/access/by-year/{year}/psv/{name}"
            try:
                body, has_wind = client.get(path, partial(_year, year), progress)
            except NotFoundError:
                continue
            if has_wind:
                files.append(Path(folder, name))
                files[-1].write_bytes(body)
            elif not files:
                break  # it measures something else
            progress.advance(0.8 * (index + 1) / len(chosen))
        if not files:
            return []
        # The importer's log would advise on options that a download does not have.
        quiet = progress.muted()
        try:
            readings = import_readings(files[::-1], ImportOptions(height=_USUAL_HEIGHT_M), quiet)[0]
        except InputError as error:
            progress.warn(f"The station {station.name} is left out. {error}")
            return []
    for warning in quiet.warnings:
        progress.warn(f"{station.name}: {warning}")
    return list(readings)


def _year(year: int, body: bytes) -> tuple[tuple[bytes, bool], float]:
    """Return a station's file and whether it has any wind, and for how long it may be kept."""
    table = ghcnh(Text(Document("reply", body), "latin-1", Progress()))
    last_row = body.rstrip(b"\r\n").rpartition(b"\n")[2]
    if not (table and table.layout and last_row.count(b"|") + 1 >= len(table.names)):
        raise BadReplyError("the reply was cut off, or is no station's table")
    speed = table.layout.anemometers[0].speed
    return (body, any(cells[speed].strip() for _, cells in table.rows)), years.lifetime_s(year)
