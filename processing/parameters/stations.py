"""The stations' layer and its fields."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingParameterNumber, QgsWkbTypes

from ...windmass_plugin.core.choices import DirectionUnit, HeightUnit, SpeedUnit, choice
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.stations.station import Station, StationFields
from ...windmass_plugin.reading.stations.table import PointTable, stations_in
from ...windmass_plugin.reading.stations.units import SPEED_UNITS
from ..call import Call
from ..declare import POINTS, Definition, described, enumeration, features_input, field_of
from .sources import feature_table, layer_of, place_reader, placed_features, point_source


def stations() -> Iterator[Definition]:
    """Declare the optional stations of one moment, and their fields."""
    yield layer(
        "Points with a wind speed and direction, all of one moment or one mean, in any CRS. "
        "Several heights at one place shape the profile there. Without stations, give a wind for "
        "the whole area or a gridded wind.",
        optional=True,
    )
    yield from fields(main=True)


def layer(help_text: str, *, optional: bool = False) -> Definition:
    """Declare the stations' point layer."""
    return features_input("STATIONS", "Wind stations", [POINTS], help_text, required=not optional)


def fields(*, main: bool) -> Iterator[Definition]:
    """Declare the stations' fields and units; `main` puts speed and direction on the main form."""
    yield field("SPEED_FIELD", "Speed field", "The horizontal wind speed.", "speed_ms", not main)
    yield field(
        "DIRECTION_FIELD",
        "Direction field",
        "Where the wind comes from, in degrees clockwise from north or as NNW.",
        "direction_deg",
        not main,
    )
    yield speed_unit(
        "The unit of the stations' speeds. If this is left at m/s and the field's name holds "
        "another unit, such as wind_kts, that one is used. Outputs are always in m/s."
    )
    yield field("HEIGHT_FIELD", "Height field", "The sensor's height above ground.", "height_m")
    label = "Sensor height, if the stations give none (m)"
    yield described(
        QgsProcessingParameterNumber(
            "HEIGHT", label, QgsProcessingParameterNumber.Type.Double, 10, False, 0.1
        ),
        "The height above ground of stations that have none in a field. A field such as height_m "
        "or ws_80m is used in its place.",
        advanced=False,
    )
    yield field("NAME_FIELD", "Name field", "What the log and warnings call a station.", "name")
    yield field(
        "U_FIELD",
        "Field of the eastward wind (u)",
        "Instead of speed and direction: the wind towards the east.",
        "u",
    )
    yield field(
        "V_FIELD",
        "Field of the northward wind (v)",
        "Instead of speed and direction: the wind towards the north.",
        "v",
    )
    yield from conventions()


def conventions() -> Iterator[Definition]:
    """Declare how the directions are written, and the unit of the height field."""
    yield enumeration(
        "DIRECTION_UNIT",
        "Unit of the directions",
        [
            "As the field's name says, or degrees",
            "Degrees",
            "Tens of degrees",
            "Radians",
            "Compass points, with O for east (German, Dutch)",
            "Compass points, with O for west (French, Spanish, Italian)",
        ],
        "Needed where the directions are all small numbers, or have an O and the other fields' "
        "names do not tell the language.",
        optional=True,
    )
    yield enumeration(
        "DIRECTION_CONVENTION",
        "Directions say where the wind",
        ["Comes from", "Goes to"],
        "Weather stations report where the wind comes from. A field named like dir_to or towards "
        "is read as where it goes. Outputs always say where it comes from.",
    )
    yield enumeration(
        "HEIGHT_UNIT",
        "Unit of the height field",
        ["Metres", "Feet"],
        "If this is left at metres and the field's name says feet, as in height_ft, feet are used.",
    )


def speed_unit(help_text: str) -> Definition:
    """Declare the unit of the input speeds."""
    labels = [SPEED_UNITS[unit].label for unit in SpeedUnit]
    return enumeration("SPEED_UNIT", "Speed unit", labels, help_text, advanced=False)


def read_speed_unit(call: Call) -> SpeedUnit:
    """Return the chosen unit of the input speeds."""
    return choice(SpeedUnit, call.number("SPEED_UNIT"))


def read_fields(call: Call) -> StationFields:
    """Return the chosen field names, units and conventions of the stations."""
    return StationFields(
        speed=call.text("SPEED_FIELD"),
        direction=call.text("DIRECTION_FIELD"),
        u=call.text("U_FIELD"),
        v=call.text("V_FIELD"),
        height=call.text("HEIGHT_FIELD"),
        name=call.text("NAME_FIELD"),
        radius=call.text("RADIUS_FIELD"),
        default_height=call.number("HEIGHT") or StationFields.default_height,
        speed_unit=read_speed_unit(call),
        height_unit=choice(HeightUnit, call.number("HEIGHT_UNIT")),
        direction_unit=choice(DirectionUnit, call.number("DIRECTION_UNIT") or 0),
        towards=bool(call.number("DIRECTION_CONVENTION")),
    )


def read_stations(call: Call, progress: Progress) -> list[Station]:
    """Return the stations of one moment, with their positions in the DEM's CRS."""
    source, crs = point_source(call, "STATIONS"), call.read("RasterLayer", "DEM").crs()
    if QgsWkbTypes.hasZ(source.wkbType()):
        progress.log("The points' Z values are not used, since they are usually above sea level.")
    return stations_in(station_table(call, crs), read_fields(call), progress)


def station_table(
    call: Call, crs: QgsCoordinateReferenceSystem, name: str = "STATIONS"
) -> PointTable:
    """Return the stations' layer as a table with positions in `crs`. Its rows can be read once."""
    from .long_layers import stored_table  # It needs numpy.

    source = point_source(call, name)
    stored = stored_table(
        layer_of(call, name), source.featureCount(), place_reader(call, source, crs)
    )
    return stored or feature_table(source, placed_features(call, source, crs))


def field(name: str, label: str, meaning: str, usual: str, advanced: bool = True) -> Definition:
    """Declare a field of the stations. `usual` is the name that is looked for if it is empty."""
    return field_of(
        "STATIONS",
        name,
        label,
        f"{meaning} Left empty, a field named {usual} or similar is taken.",
        advanced=advanced,
    )
