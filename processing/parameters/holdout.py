"""Stations of one moment or of a record, of which some are held back."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...windmass_plugin.errors import SeveralTimesError
from ...windmass_plugin.settings import Settings
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import Definition
from . import first_guess, model, rasters, records, start, stations

if TYPE_CHECKING:
    from ...windmass_plugin.records.alignment import Record
    from ...windmass_plugin.validation.holdout import Holdout


def holdout() -> Iterator[Definition]:
    yield from rasters.dem()
    yield from records.records(
        "Points with the wind of one moment, or a point for each reading of a record, or the "
        "stations of the table of records; in any CRS.",
        main_time=False,
    )
    yield stations.field(
        "REFERENCE_FIELD",
        "Field that marks the references",
        "Stations with 1, yes, reference or check in it are predicted from the others. Without "
        "any, each station is left out in turn.",
        "reference or role",
        False,
    )
    yield from first_guess.model_grid()
    yield from records.steps()
    yield from first_guess.interpolation()
    yield from model.adjustment()


def read_holdout(call: Call, settings: Settings, progress: Progress) -> Holdout:
    from ...windmass_plugin.series.placed import place_record
    from ...windmass_plugin.validation.holdout import Holdout
    from ...windmass_plugin.validation.marks import references_among

    site, crs = start.read_site(call), call.read("RasterLayer", "DEM").crs()
    record = _moment_or_record(call, progress.part(0, 0.8))
    placed = place_record(site(record.stations), record, settings, progress.part(0.8, 1))
    marked = references_among(
        placed.record.stations,
        records.station_layer(call, crs),
        call.text("REFERENCE_FIELD"),
        stations.read_fields(call),
        progress,
    )
    held = Holdout(placed, marked)
    held.check(progress)
    return held


def _moment_or_record(call: Call, progress: Progress) -> Record:
    from ...windmass_plugin.records.alignment import one_moment

    if not (call.given("RECORDS") or call.given("TIME_FIELD")):
        try:
            return one_moment(stations.read_stations(call, progress))
        except SeveralTimesError:
            progress.log("The stations hold several times, and are read as a record.")
    return records.read_record(call, call.read("RasterLayer", "DEM").crs(), progress)
