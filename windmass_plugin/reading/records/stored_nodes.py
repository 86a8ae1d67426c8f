"""Reading a downloaded record of a weather model in bulk, which is far quicker than by rows."""

from __future__ import annotations

import os
from array import array
from collections import defaultdict

import numpy as np
from osgeo import gdal, ogr

from ...core.errors import InputError
from ...core.formats import WGS84, FilePath
from ...core.gdal_calls import gdal_failures
from ...core.progress import Progress
from ..importing.options import MAX_READINGS
from ..stations.columns import WIND_MODEL
from ..stations.station import Station, fault_of
from .omissions import Omissions
from .readings import NO_STABILITY, labels_of
from .record import Record
from .rows import SensorColumns
from .table import usable_readings

TABLE = "readings"
NODE_FIELDS = ("name", "height_m", "speed_ms", "direction_deg", "time_utc", WIND_MODEL)
_BLOCK_ROWS = 50_000
# Each sensor's columns as lists in text, which is far quicker than a feature for each row.
_SENSORS = """
    SELECT name, height_m, wind_model, ST_MinX(geom), ST_MinY(geom), group_concat(
        ifnull(strftime('%s', time_utc), 'nan') || ',' || ifnull(speed_ms + 0, 'nan') || ',' ||
        ifnull(direction_deg + 0, 'nan'))
    FROM readings WHERE fid > {} AND fid <= {} GROUP BY geom, name, height_m, wind_model
"""


def read_stored_nodes(path: FilePath, progress: Progress, rows: int | None = None) -> Record | None:
    """Return the record in a GeoPackage of `download`; None for any other, or an altered one.

    `rows` is how many of its rows a host's layer shows. If that is not all, the result is None.
    """
    if not (os.fspath(path).lower().endswith(".gpkg") and os.path.isfile(path)):
        return None
    parts: dict[tuple[Station, str], list[np.ndarray]] = defaultdict(list)
    with gdal_failures(InputError, f"The stations '{path}' cannot be read. Check the file."):
        dataset = gdal.OpenEx(os.fspath(path), gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR)
        if dataset.GetLayerCount() != 1 or not _is_as_downloaded(dataset.GetLayer(0)):
            return None
        ((count, first, last),) = _query(
            dataset, "SELECT count(*), min(fid + 0), max(fid + 0) FROM readings"
        )
        if not count or rows not in (None, count) or first < 1 or last > MAX_READINGS:
            return None
        for block in progress.blocks(last, _BLOCK_ROWS):
            sensors = _query(dataset, _SENSORS.format(block.start, block.stop))
            for name, height, model, x, y, values in sensors:
                if (
                    not (name and model and height)
                    or x is None
                    or fault_of(x + 1j * y, 0, 0, height)
                ):
                    return None
                station = Station(name, x, y, 0, 0, height, WGS84)
                parts[station, model].append(np.array(values.split(","), float).reshape(-1, 3))
            progress.advance(block.stop / last)
    left_out, earlier, readings = Omissions(), len(progress.warnings), []
    labels = labels_of([station for station, _ in parts])
    for ((station, model), blocks), label in zip(parts.items(), labels):
        seconds, speeds, directions = np.concatenate(blocks).T
        left_out.add("no time", label, np.isnan(seconds).sum())
        columns = SensorColumns(
            speeds=array("d", speeds.tobytes()),
            directions=array("d", directions.tobytes()),
            stabilities=array("b", [NO_STABILITY]) * len(seconds),
            models=[model],
        )
        readings.append(usable_readings(station, label, seconds, columns, left_out))
    if not all(len(each.times) for each in readings):
        return None
    left_out.report(progress)
    return Record(readings, progress.warnings[earlier:], [path])


def _is_as_downloaded(layer: ogr.Layer) -> bool:
    crs, names = layer.GetSpatialRef(), tuple(field.GetName() for field in layer.schema)
    return (
        (layer.GetName(), layer.GetFIDColumn(), layer.GetGeometryColumn()) == (TABLE, "fid", "geom")
        and names == NODE_FIELDS
        and layer.GetGeomType() == ogr.wkbPoint
        and bool(crs and crs.GetAuthorityCode(None) == "4326")
    )


def _query(dataset: gdal.Dataset, statement: str) -> list[list]:
    result = dataset.ExecuteSQL(statement)
    try:
        return [[row.GetField(k) for k in range(row.GetFieldCount())] for row in result]
    finally:
        dataset.ReleaseResultSet(result)
