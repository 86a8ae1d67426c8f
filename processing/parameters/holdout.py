"""The inputs of validation and calibration: a moment or a record, with stations held out."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import compress
from typing import TYPE_CHECKING, Any

from ...windmass_plugin.core.errors import SeveralTimesError
from ...windmass_plugin.core.progress import Progress
from ..call import Call
from ..declare import Definition
from . import first_guess, model, rasters, records, start, stations

if TYPE_CHECKING:
    from ...windmass_plugin import Record, Station


def holdout() -> Iterator[Definition]:
    """Declare the DEM, the stations or record, the reference field and the model's settings."""
    yield from rasters.dem()
    yield from records.records(
        "Points with the wind of one moment, or a point for each reading of a record, or the "
        "stations of the table of records; in any CRS.",
    )
    yield stations.field(
        "REFERENCE_FIELD",
        "Field that marks the references",
        "Stations with 1, yes, reference or check in it are predicted from the others. Without "
        "any, each station is left out in turn.",
        "reference or role",
        False,
    )
    yield from start.surface()
    yield from first_guess.model_grid()
    yield from records.steps()
    yield from first_guess.interpolation()
    yield from model.adjustment()


def read_holdout(call: Call, progress: Progress) -> dict[str, Any]:
    """Return the site, stations, references and time step for `validate` and `calibrate`."""
    from ...windmass_plugin.reading.records.marks import references_among

    site, measured = start.read_site(call), _moment_or_record(call, progress)
    sensors = measured if isinstance(measured, list) else measured.stations
    table = stations.station_table(call, call.read("RasterLayer", "DEM").crs())
    marks = references_among(
        sensors, table, call.text("REFERENCE_FIELD"), stations.read_fields(call), progress
    )
    return site | {
        "stations": measured,
        "references": list(compress(sensors, marks)),
        "time_step": call.number("TIME_STEP"),
    }


def _moment_or_record(call: Call, progress: Progress) -> list[Station] | Record:
    if not (call.given("RECORDS") or call.given("TIME_FIELD")):
        try:
            return stations.read_stations(call, progress)
        except SeveralTimesError:
            progress.log("The stations hold several times, and are read as a record.")
    return records.read_record(call, progress)
