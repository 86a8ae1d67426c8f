"""The stations' layer and its fields."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
)

from ...windmass_plugin.progress import Progress
from ...windmass_plugin.settings import SPEED_UNIT_LABELS, SpeedUnit, choice
from ...windmass_plugin.stations.station import Station, StationFields
from ...windmass_plugin.stations.table import Row, stations_from_rows
from ...windmass_plugin.stations.values import METRES_PER_SECOND
from ..call import Call
from .declare import Definition, described
from .points import cells_of, placed_features, point_source


def stations() -> Iterator[Definition]:
    yield described(
        QgsProcessingParameterFeatureSource(
            "STATIONS", "Wind stations", [QgsProcessing.SourceType.TypeVectorPoint], optional=True
        ),
        "Points with a wind speed and direction, all of one moment or one mean, in any CRS. "
        "Several heights at one place shape the profile there. Without stations, give a wind for "
        "the whole area or a gridded wind under Advanced Parameters.",
        advanced=False,
    )
    yield field("SPEED_FIELD", "Speed field", "The horizontal wind speed.", "speed_ms", False)
    yield field(
        "DIRECTION_FIELD",
        "Direction field",
        "Where the wind comes from, in degrees clockwise from north.",
        "direction_deg",
        False,
    )
    yield speed_unit(
        "The unit of the stations' speeds. If this is left at m/s and the field's name holds "
        "another unit, such as wind_kts, that one is used. Outputs are always in m/s."
    )
    yield field("HEIGHT_FIELD", "Height field", "The sensor's height above ground.", "height_m")
    yield described(
        QgsProcessingParameterNumber(
            "HEIGHT", "Sensor height (m)", QgsProcessingParameterNumber.Type.Double, 10, False, 0.1
        ),
        "The height above ground of stations that have none in a field.",
    )
    yield field("NAME_FIELD", "Name field", "What the log and warnings call a station.", "name")


def speed_unit(help_text: str) -> Definition:
    labels = list(SPEED_UNIT_LABELS)
    return described(
        QgsProcessingParameterEnum("SPEED_UNIT", "Speed unit", labels, False, 0),
        help_text,
        advanced=False,
    )


def metres_per_second(call: Call) -> float:
    return METRES_PER_SECOND[choice(SpeedUnit, call.number("SPEED_UNIT"))]


def read_stations(call: Call, progress: Progress) -> list[Station]:
    source = point_source(call, "STATIONS")
    fields = StationFields(
        speed=call.text("SPEED_FIELD"),
        direction=call.text("DIRECTION_FIELD"),
        height=call.text("HEIGHT_FIELD"),
        name=call.text("NAME_FIELD"),
        radius=call.text("RADIUS_FIELD"),
        default_height=call.read("Double", "HEIGHT"),
        speed_unit=choice(SpeedUnit, call.number("SPEED_UNIT")),
    )
    placed = placed_features(call, source, call.read("RasterLayer", "DEM").crs())
    rows = (Row(place, cells_of(feature)) for place, feature in placed)
    return stations_from_rows(source.fields().names(), rows, None, fields, progress)


def field(name: str, label: str, meaning: str, usual: str, advanced: bool = True) -> Definition:
    return described(
        QgsProcessingParameterField(name, label, None, "STATIONS", optional=True),
        f"{meaning} Left empty, a field named {usual} or similar is taken.",
        advanced=advanced,
    )
