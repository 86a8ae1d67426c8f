"""Stations from a file, for use without QGIS."""

from __future__ import annotations

import os
from collections.abc import Iterator
from itertools import islice

from osgeo import gdal, ogr

from ..errors import InputError
from ..support.gdal_calls import gdal_failures
from ..support.progress import Callback, Progress
from ..terrain.crs import as_wkt
from .importing.importer import import_readings, station_files
from .importing.options import TABLE_EXTENSIONS, ImportOptions
from .station import MAX_STATIONS, NOWHERE, Station, StationFields
from .table import Row, stations_from_rows

_IMPORTED = ("name", "height_m", "speed_ms", "direction_deg", "radius_m", "time_utc")


def read_stations(
    path: str | os.PathLike[str],
    fields: StationFields | None = None,
    callback: Callback | None = None,
) -> list[Station]:
    """Read a point file, or a table as `importstations` does; a table's x and y are the DEM's."""
    path, fields, progress = os.fspath(path), fields or StationFields(), Progress(callback)
    if os.path.splitext(path)[1].lower()[1:] in TABLE_EXTENSIONS:
        options = ImportOptions(fields, fields.default_height)
        readings, crs = import_readings(station_files(path, options), options, progress)
        cells = ((r.name, r.height, r.speed, r.direction, r.radius, r.time) for r in readings)
        imported = (Row(r.position.place, dict(zip(_IMPORTED, c))) for r, c in zip(readings, cells))
        return stations_from_rows(_IMPORTED, imported, crs, StationFields(), progress)
    with gdal_failures(InputError, f"The stations '{path}' cannot be read. Check the file."):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        layer = dataset.GetLayer(0)
        names = [field.GetName() for field in layer.schema]
        features = islice(layer, MAX_STATIONS + 1)
        rows = [Row(place, feature.items()) for feature in features for place in _places(feature)]
        reference = layer.GetSpatialRef()
    return stations_from_rows(
        names, rows, as_wkt(reference) if reference else None, fields, progress
    )


def _places(feature: ogr.Feature) -> Iterator[complex]:
    geometry = feature.GetGeometryRef()
    if geometry is None or geometry.IsEmpty() or geometry.GetDimension() > 0:
        yield NOWHERE
        return
    parts = [geometry.GetGeometryRef(k) for k in range(geometry.GetGeometryCount())]
    yield from (complex(part.GetX(), part.GetY()) for part in parts or [geometry])
