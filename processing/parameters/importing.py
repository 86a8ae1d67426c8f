"""The importer's parameters: what a station file may not say for itself."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterPoint,
    QgsWkbTypes,
)

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.formats import WGS84
from ...windmass_plugin.reading.importing.options import (
    ARCHIVE_EXTENSIONS,
    TABLE_EXTENSIONS,
    ImportOptions,
    Position,
)
from ...windmass_plugin.reading.stations.table import PointTable, Row
from ..call import Call
from ..declare import ANY_TABLE, Definition, described, features_input, number, text_input
from . import clock, stations
from .rasters import wkt_of
from .sources import cells_of, feature_source, placed_features

_COLUMNS = {
    "speed": "speed",
    "direction": "direction",
    "u": "eastward wind (u)",
    "v": "northward wind (v)",
    "height": "sensor's height",
    "name": "station's name",
    "time": "time",
    "x": "easting or longitude",
    "y": "northing or latitude",
}


def import_parameters() -> Iterator[Definition]:
    """Declare the station file and the options for reading it."""
    tables = " ".join(f"*.{extension}" for extension in (*TABLE_EXTENSIONS, *ARCHIVE_EXTENSIONS))
    yield described(
        QgsProcessingParameterFile(
            "INPUT", "Station file", fileFilter=f"Tables ({tables});;All files (*.*)"
        ),
        "A weather service's download, a table of wind readings, a logger's export, or "
        "WindNinja's list of station files. It may be a gzip or zip file.",
        advanced=False,
    )
    yield described(
        QgsProcessingParameterMultipleLayers(
            "MORE_FILES", "More files", QgsProcessing.SourceType.TypeFile, optional=True
        ),
        "Other years of the same station, or other stations. Readings that overlap are taken once.",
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
        "Sensor height, if the file gives none (m)",
        "The height above ground where the file gives none. Left empty, 10 m is assumed.",
        lowest=0.1,
        advanced=False,
    )
    yield stations.speed_unit(
        "The unit of the speeds, where neither their column nor their cells name one."
    )
    yield from clock.clock(main_zone=True, main_order=True)
    for role, content in _COLUMNS.items():
        yield text_input(
            f"{role.upper()}_FIELD",
            f"Column of the {content}",
            f"The name of the column that holds the {content}, if it is not recognised.",
        )
    yield from stations.conventions()
    yield text_input(
        "ENCODING",
        "Text encoding",
        "Such as cp1251 or gbk. UTF-8, UTF-16 and cp1252 are read without it.",
    )
    yield text_input(
        "SHEET", "Sheet", "The sheet to read, if several of a spreadsheet's hold wind data."
    )


def read_files(call: Call) -> list[str]:
    """Return the paths of the station files."""
    more = call.read("FileList", "MORE_FILES") if call.given("MORE_FILES") else []
    return [call.read("File", "INPUT"), *more]


def read_options(call: Call) -> ImportOptions:
    """Return the options for reading the station file."""
    crs = call.read("Crs", "CRS")
    zone, order = clock.read_clock(call)
    return ImportOptions(
        fields=stations.read_fields(call),
        height=call.number("HEIGHT"),
        crs=wkt_of(crs),
        location=_location(call, crs) if call.given("LOCATION") else None,
        positions=_positions(call, crs) if call.given("POSITIONS") else {},
        x_field=call.text("X_FIELD"),
        y_field=call.text("Y_FIELD"),
        time_field=call.text("TIME_FIELD"),
        time_zone=zone,
        date_order=order,
        encoding=call.text("ENCODING"),
        sheet=call.text("SHEET"),
    )


def _location(call: Call, crs: QgsCoordinateReferenceSystem) -> Position:
    """Return the mast's position. Without its own CRS it is in `crs` or WGS 84.

    QGIS would assume the project's CRS instead.
    """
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
    from ...windmass_plugin.reading.tables import placed_by_cells, positions_in

    source = feature_source(call, "POSITIONS")
    names, features = source.fields().names(), placed_features(call, source, source.sourceCrs())
    rows = [Row(place, cells_of(feature)) for place, feature in features]
    if QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PointGeometry:
        return positions_in(PointTable(names, rows, crs=wkt_of(source.sourceCrs()) or wkt_of(crs)))
    return positions_in(placed_by_cells(names, (row.cells for row in rows), wkt_of(crs)))
