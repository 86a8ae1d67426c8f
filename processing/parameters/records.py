"""Time-stamped readings: a point for each, or the stations and a table of records."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import repeat
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingParameterBoolean,
)

from ...windmass_plugin.core.choices import Profile
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.stations.columns import find_column
from ...windmass_plugin.reading.stations.station import NOWHERE
from ..call import Call
from ..declare import ANY_TABLE, Definition, described, features_input, field_of, number
from ..stored_record import stored_record
from . import clock, stations
from .sources import UNCHECKED, feature_source, feature_table, point_source

if TYPE_CHECKING:
    from ...windmass_plugin import Record

_OVERRIDES = ("name", "time", "speed", "direction")


def records(stations_help: str = "", *, optional: bool = False) -> Iterator[Definition]:
    """Declare the stations, the table of records, their fields and the screening.

    `stations_help` replaces the layer's usual help. The stations are `optional` where another
    wind can take their place.
    """
    yield stations.layer(
        stations_help
        or "A point for each reading, with its time, speed and direction, in any CRS; 'Import "
        "stations from a file' makes these. Or one point for each station, with the readings in "
        "the table of records.",
        optional=optional,
    )
    yield features_input(
        "RECORDS",
        "Table of records",
        [ANY_TABLE],
        "A row for each reading, joined to the stations by name. Leave it empty if the stations' "
        "points hold the readings.",
    )
    yield stations.field("TIME_FIELD", "Time field", "Each reading's date and time.", "time_utc")
    yield from stations.fields(main=False)
    for role in _OVERRIDES:
        name = f"RECORD_{role.upper()}_FIELD"
        yield field_of(
            "RECORDS",
            name,
            f"Records: {role} field",
            f"The {role} field of the table of records. Left empty, the stations' {role} field "
            "is looked for there, or else one is recognised by its name.",
        )
    yield from clock.clock(main_zone=True)
    yield described(
        QgsProcessingParameterBoolean("SCREEN", "Leave out spikes and stuck sensors", True),
        "On: lone spikes, and values that stay the same for hours on end, are left out and "
        "counted. Switch it off for a record that is already checked.",
    )


def steps() -> Iterator[Definition]:
    """Declare the time step, and the field that gives each reading's stability class."""
    yield number(
        "TIME_STEP",
        "Time step (minutes)",
        "Each step takes each station's nearest reading within half a step. Left empty, it is the "
        "slowest station's interval, and at most an hour.",
        lowest=1,
        highest=180,
    )
    yield field_of(
        "STATIONS",
        "STABILITY_FIELD",
        "Stability field",
        "Each reading's Pasquill class, as A to F or 1 to 6. With a table of records, the field of "
        "this name is read there. The profile by the hour uses it only if you choose it. The "
        "boundary-layer profile also finds a field named stability by itself.",
    )


def read_record(call: Call, progress: Progress, crs: str | None = None) -> Record:
    """Return the record, with its stations' positions in `crs` or else in the DEM's CRS."""
    from ... import windmass_plugin

    if not call.given("RECORDS") and (stored := stored_record(call, "STATIONS", progress)):
        return stored
    target = QgsCoordinateReferenceSystem(crs) if crs else call.read("RasterLayer", "DEM").crs()
    source, own = point_source(call, "STATIONS"), dict.fromkeys(_OVERRIDES)
    readings, places = stations.station_table(call, target)._replace(crs=crs), None
    if call.given("RECORDS"):
        source = feature_source(call, "RECORDS")
        features = zip(repeat(NOWHERE), source.getFeatures(QgsFeatureRequest(), UNCHECKED))
        readings, places = feature_table(source, features), readings
        own = {role: call.text(f"RECORD_{role.upper()}_FIELD") for role in _OVERRIDES}
    wind, stability = stations.read_fields(call), call.text("STABILITY_FIELD")
    if (
        call.algorithm.parameterDefinition("PROFILE")
        and call.number("PROFILE") == Profile.BOUNDARY_LAYER
    ):
        stability = find_column("stability", stability, readings.names)
    zone, order = clock.read_clock(call)
    clock.warn_of_lost_offsets(source, zone, progress)
    return windmass_plugin.read_record(
        readings,
        places,
        replace(
            wind, speed=own["speed"] or wind.speed, direction=own["direction"] or wind.direction
        ),
        progress,
        time_field=own["time"] or call.text("TIME_FIELD"),
        time_zone=zone,
        date_order=order,
        key_field=own["name"],
        stability_field=stability,
        screen=call.read("Boolean", "SCREEN"),
    )
