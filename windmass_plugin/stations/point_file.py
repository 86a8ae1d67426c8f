"""Stations from a point file, for use without QGIS."""

from __future__ import annotations

import math
import os
from itertools import islice

from osgeo import gdal, ogr

from ..errors import InputError
from ..gdal_calls import gdal_failures
from ..progress import Callback, Progress
from ..terrain.crs import as_wkt
from .station import MAX_STATIONS, Station, StationFields
from .table import Row, stations_from_rows

_CSV_OPTIONS = ["X_POSSIBLE_NAMES=lon,longitude,x", "Y_POSSIBLE_NAMES=lat,latitude,y"]


def read_stations(
    path: str | os.PathLike[str],
    fields: StationFields | None = None,
    callback: Callback | None = None,
) -> list[Station]:
    """Read a GeoPackage, shapefile or CSV. In a CSV, lon and lat are WGS 84; x and y the DEM's."""
    path = os.fspath(path)
    with gdal_failures(InputError, f"The stations '{path}' cannot be read. Check the file."):
        options = _CSV_OPTIONS if path.lower().endswith(".csv") else []
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR, open_options=options)
        layer = dataset.GetLayer(0)
        names = [field.GetName() for field in layer.schema]
        rows = [
            Row(_place(feature), feature.items()) for feature in islice(layer, MAX_STATIONS + 1)
        ]
        reference = layer.GetSpatialRef()
        crs = as_wkt(reference) if reference else None
    if crs is None and {"lon", "longitude"} & {name.lower() for name in names}:
        crs = "EPSG:4326"
    return stations_from_rows(names, rows, crs, fields or StationFields(), Progress(callback))


def _place(feature: ogr.Feature) -> complex:
    geometry = feature.GetGeometryRef()
    if geometry is None or geometry.IsEmpty():
        return complex(math.nan, math.nan)
    return complex(geometry.GetX(), geometry.GetY())
