"""The importer's parameters: what a station file may not say for itself."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsProcessingParameterPoint,
    QgsWkbTypes,
)

from ...windmass_plugin.errors import InputError
from ...windmass_plugin.stations.columns import find_column, has_column
from ...windmass_plugin.stations.importing.options import TABLE_EXTENSIONS, ImportOptions, Position
from ...windmass_plugin.stations.importing.places import WGS84, PlaceReader
from ...windmass_plugin.stations.sensors import LengthReader
from ...windmass_plugin.stations.values import text_of
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import ANY_TABLE, Definition, described, features_input, number, text_input
from . import clock, stations
from .rasters import wkt_of
from .sources import cells_of, feature_source, placed_features


def import_parameters() -> Iterator[Definition]:
    tables = " ".join(f"*.{extension}" for extension in TABLE_EXTENSIONS)
    yield described(
        QgsProcessingParameterFile(
            "INPUT", "Station file", fileFilter=f"Tables ({tables});;All files (*.*)"
        ),
        "A table of wind readings, a logger's export, or WindNinja's list of station files.",
        advanced=False,
    )
    yield described(
        QgsProcessingParameterCrs("CRS", "CRS of the coordinates", optional=True),
        "Needed for x and y. Longitude and latitude are taken as WGS 84 unless this is another "
        "geographic CRS. The result is in this CRS.",
        advanced=False,
    )
    yield described(
        QgsProcessingParameterPoint("LOCATION", "Location, for one mast", optional=True),
        "Where the readings were taken, if the file has no columns of coordinates.",
        advanced=False,
    )
    yield features_input(
        "POSITIONS",
        "Positions, for several stations",
        [ANY_TABLE],
        "Points, or a table with coordinates, that list the stations by the names the file uses. "
        "A height field is taken too.",
    )
    yield number(
        "HEIGHT",
        "Sensor height (m)",
        "The height above ground where the file gives none. Left empty, 10 m is assumed.",
        lowest=0.1,
        advanced=False,
    )
    yield stations.speed_unit(
        "The unit of the speeds, where neither their column nor their cells name one."
    )
    yield from clock.clock(advanced=False)
    for role in ("speed", "direction", "u", "v", "height", "name", "time", "x", "y"):
        yield text_input(
            f"{role.upper()}_FIELD",
            f"Column of the {role}",
            f"The name of the column that holds the {role}, if it is not recognised by itself.",
        )
    yield from stations.conventions()
    yield text_input(
        "ENCODING",
        "Encoding",
        "Such as cp1251 or gbk. UTF-8, UTF-16 and cp1252 are read without it.",
    )
    yield text_input(
        "SHEET", "Sheet", "The sheet to read, if several of a spreadsheet's hold wind data."
    )


def read_options(call: Call) -> ImportOptions:
    crs = call.read("Crs", "CRS")
    return ImportOptions(
        fields=stations.read_fields(call),
        height=call.number("HEIGHT"),
        crs=wkt_of(crs),
        location=_location(call, crs) if call.given("LOCATION") else None,
        positions=_positions(call, crs) if call.given("POSITIONS") else {},
        x_field=call.text("X_FIELD"),
        y_field=call.text("Y_FIELD"),
        time_field=call.text("TIME_FIELD"),
        time_zone=clock.read_clock(call)[0],
        date_order=clock.read_clock(call)[1],
        encoding=call.text("ENCODING"),
        sheet=call.text("SHEET"),
    )


def _location(call: Call, crs: QgsCoordinateReferenceSystem) -> Position:
    """A point typed without a CRS is in the chosen one, or in degrees; never in the project's."""
    place, given = call.read("Point", "LOCATION"), call.raw("LOCATION")
    if hasattr(given, "crs") or "[" in str(given):
        crs = call.read("PointCrs", "LOCATION")
    if (crs.isGeographic() or not crs.isValid()) and (abs(place.y()) > 90 or abs(place.x()) > 360):
        raise InputError(
            f"The location {place.x():g}, {place.y():g} is no longitude and latitude. "
            "Swap them, or set CRS."
        )
    return Position(complex(place.x(), place.y()), wkt_of(crs) or WGS84)


def _positions(call: Call, crs: QgsCoordinateReferenceSystem) -> dict[str, Position]:
    source = feature_source(call, "POSITIONS")
    names = source.fields().names()
    has_points = (
        QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry
    )
    in_cells = PlaceReader(names, wkt_of(crs), crs.isGeographic())
    read_height = LengthReader("height", None, 0, names, Progress())
    rows = []
    for place, feature in placed_features(call, source, source.sourceCrs()):
        cells = cells_of(feature)
        position = (
            Position(place, wkt_of(source.sourceCrs()) or wkt_of(crs))
            if has_points
            else in_cells(cells)
        )
        if position is None:
            raise InputError(
                f"'{source.sourceName()}' has neither points nor coordinates. Check POSITIONS."
            )
        height = read_height(cells)
        rows.append((cells, position._replace(height=height if math.isfinite(height) else None)))
    positions: dict[str, Position] = {}
    # Any field whose values are all different may hold the names, but one called so wins.
    called = find_column("name", None, names)
    for name in sorted(names, key=lambda name: (name != called, not has_column("name", [name]))):
        keys = [text_of(cells[name]).casefold() for cells, _ in rows]
        if len(set(keys)) == len(keys) and name != "fid":
            positions = {key: position for key, (_, position) in zip(keys, rows)} | positions
    return positions
