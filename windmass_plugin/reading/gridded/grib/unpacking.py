"""Having GDAL unpack one record of GRIB 2.

GDAL is given the packed values in a plain message of their own. Its versions differ in how they
flip, shift and convert a real one, and this way the values come back in their stored order.
"""

from __future__ import annotations

import struct

import numpy as np
from osgeo import gdal

from ....core.errors import InputError
from ....core.gdal_calls import gdal_failures, gdal_options, memory_file
from ..fields import GriddedFile
from .octets import unsigned

_CCSDS = 42
_NO_BITMAP = struct.pack(">IBB", 6, 6, 255)
# A run at the start of 2000, and its u component at 10 m.
_ORIGIN = struct.pack(">IBHHBBBH7B", 21, 1, 7, 0, 2, 0, 1, 2000, 1, 1, 0, 0, 0, 0, 1)
_PRODUCT = struct.pack(
    ">IBHH5BHBBIBBIBBI", 34, 4, 0, 0, 2, 2, 2, 0, 0, 0, 0, 1, 0, 103, 0, 10, 255, 0, 0
)


def unpack_with_gdal(
    file: GriddedFile, shape: tuple[int, int], packing: bytes, bitmap: bytes, data: bytes
) -> np.ndarray:
    """Return all the values of sections 5 to 7 in their stored order, with NaN for none."""
    body = b"".join([_ORIGIN, _plain_grid(*shape), _PRODUCT, packing, bitmap or _NO_BITMAP, data])
    message = b"GRIB\0\0\0\2" + struct.pack(">Q", len(body) + 20) + body + b"7777"
    failure = file.unreadable
    if unsigned(packing, 10, 2) == _CCSDS:
        failure = (
            f"'{file.name}' has CCSDS packing, which this GDAL cannot read. Use a newer QGIS, or "
            "repack it with: grib_set -r -s packingType=grid_simple"
        )
    options, stored = gdal_options({"GDAL_PAM_ENABLED": "NO"}), memory_file("record.grib2", message)
    with options, gdal_failures(InputError, failure), stored as path:
        try:
            dataset = gdal.OpenEx(path, gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR, ["GRIB"])
            band = dataset.GetRasterBand(1)
            # GDAL puts the northernmost row first.
            values, missing = band.ReadAsArray()[::-1].ravel(), band.GetNoDataValue()
        finally:
            band = dataset = None
    return values if missing is None else np.where(values == missing, np.nan, values)


def _plain_grid(rows: int, columns: int) -> bytes:
    """Section 3 for nodes a thousandth of a degree apart, stored eastward and then northward."""
    step = 1000
    head = struct.pack(">IBBIBBHB15x", 72, 3, 0, rows * columns, 0, 0, 0, 6)
    first = struct.pack(">6IB", columns, rows, 0, 0, 0, 0, 0x30)
    return (
        head
        + first
        + struct.pack(">4IB", (rows - 1) * step, (columns - 1) * step, step, step, 0x40)
    )
