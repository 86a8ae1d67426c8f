"""Time-stamped readings: a point for each, or the stations and a table of records."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsProcessingFeatureSource,
    QgsProcessingParameterBoolean,
)

from ...windmass_plugin.choices import Profile
from ...windmass_plugin.records.positions import Layer
from ...windmass_plugin.stations.table import Row
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import ANY_TABLE, Definition, described, features_input, field_of, number
from . import clock, stations
from .sources import UNCHECKED, cells_of, feature_source, placed_features, point_source

if TYPE_CHECKING:
    from ...windmass_plugin.records.alignment import Record
    from ...windmass_plugin.records.omissions import Omissions
    from ...windmass_plugin.records.readings import Readings

_OVERRIDES = ("name", "time", "speed", "direction")


def records(wanted: str = "", *, main_time: bool = True) -> Iterator[Definition]:
    yield stations.layer(
        wanted
        or "A point for each reading, with its time, speed and direction, in any CRS; 'Import "
        "stations from a file' makes these. Or one point for each station, with the readings in "
        "the table of records."
    )
    yield features_input(
        "RECORDS",
        "Table of records",
        [ANY_TABLE],
        "A row for each reading, joined to the stations by name. Leave it empty if the stations' "
        "points hold the readings.",
    )
    yield stations.field(
        "TIME_FIELD", "Time field", "Each reading's date and time.", "time_utc", not main_time
    )
    yield from stations.fields(main=False)
    for role in _OVERRIDES:
        name = f"RECORD_{role.upper()}_FIELD"
        yield field_of(
            "RECORDS",
            name,
            f"Records: {role} field",
            f"The {role} field of the table of records. Left empty, the {role} field above is "
            "looked for there, or else one is recognised by its name.",
        )
    yield from clock.clock(advanced=True)
    yield described(
        QgsProcessingParameterBoolean("SCREEN", "Leave out spikes and stuck sensors", True),
        "On: lone spikes, and values that stay the same for hours on end, are left out and "
        "counted. Switch it off for a record that is already checked.",
    )


def steps() -> Iterator[Definition]:
    yield number(
        "TIME_STEP",
        "Time step (minutes)",
        "Each step takes each station's nearest reading within half a step. Left empty, it is the "
        "slowest station's interval, and at most an hour.",
        lowest=1,
        highest=180,
    )
    yield stations.field(
        "STABILITY_FIELD",
        "Boundary layer: stability field",
        "Each reading's Pasquill class, as A to F or 1 to 6; with a table of records, it is there.",
        "stability",
    )


def read_readings(
    call: Call, crs: QgsCoordinateReferenceSystem, left_out: Omissions, progress: Progress
) -> list[Readings]:
    """Each sensor's readings, screened, with its place in `crs`."""
    from ...windmass_plugin.records import table
    from ...windmass_plugin.records.rows import RecordFields
    from ...windmass_plugin.records.screening import screened

    source, joined = point_source(call, "STATIONS"), None
    own = dict.fromkeys(_OVERRIDES)
    if call.given("RECORDS"):
        source = feature_source(call, "RECORDS")
        features = source.getFeatures(QgsFeatureRequest(), UNCHECKED)
        columns = source.fields().names()
        joined = _layer(source, (Row(complex(math.nan), cells_of(f, columns)) for f in features))
        own = {role: call.text(f"RECORD_{role.upper()}_FIELD") for role in _OVERRIDES}
    wind = stations.read_fields(call)
    fields = RecordFields(
        replace(
            wind, speed=own["speed"] or wind.speed, direction=own["direction"] or wind.direction
        ),
        own["time"] or call.text("TIME_FIELD"),
        call.text("STABILITY_FIELD"),
        own["name"],
        *clock.read_clock(call),
        with_stability=bool(call.algorithm.parameterDefinition("PROFILE"))
        and call.number("PROFILE") == Profile.BOUNDARY_LAYER,
    )
    clock.warn_of_lost_offsets(source, fields.zone, progress)
    sensors = table.read_readings(station_layer(call, crs), joined, fields, left_out, progress)
    return screened(sensors, left_out, progress) if call.read("Boolean", "SCREEN") else sensors


def station_layer(call: Call, crs: QgsCoordinateReferenceSystem) -> Layer:
    source = point_source(call, "STATIONS")
    names, features = source.fields().names(), placed_features(call, source, crs)
    return _layer(source, (Row(place, cells_of(feature, names)) for place, feature in features))


def _layer(source: QgsProcessingFeatureSource, rows: Iterator[Row]) -> Layer:
    return Layer(source.fields().names(), rows, source.featureCount())


def read_record(call: Call, crs: QgsCoordinateReferenceSystem, progress: Progress) -> Record:
    from ...windmass_plugin.records.alignment import aligned
    from ...windmass_plugin.records.omissions import Omissions

    left_out, minutes = Omissions(), call.number("TIME_STEP")
    sensors = read_readings(call, crs, left_out, progress)
    record = aligned(sensors, round(60 * minutes) if minutes else None, left_out, progress)
    left_out.report(progress)
    return record
