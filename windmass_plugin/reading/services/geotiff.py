"""Reading a window of a cloud-optimised GeoTIFF, by fetching only the blocks under it.

GDAL could fetch them itself, but then without our cache, checks, proxy and Cancel. So they are put
at their own offsets into a local file, which GDAL reads.
"""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import product
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from ...core.gdal_calls import gdal_failures
from ...core.geometry.layout import Box
from ...core.progress import Progress
from .client import FOR_GOOD, Client, ServiceError
from .transport import BadReplyError

# WorldCover's directories and block lists, the longest, take under half of this.
_HEADER = range(1 << 16)
_TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_METRES_A_DEGREE = 111_000.0
# The pixels of an arc second are a little over 30 m.
_PIXEL_SLACK = 1.1
# The pixels round a window, which interpolation at its edge needs.
_SPARE_PIXELS = 2


class Patch(NamedTuple):
    """Pixels of a tile: their north-west corner and their size, as longitude + i latitude."""

    values: np.ndarray
    north_west: complex
    pixel: complex
    no_data: float | None


class _Window(NamedTuple):
    band: gdal.Band
    columns: range
    rows: range
    north_west: complex
    pixel: complex


def read_patch(client: Client, path: str, box: Box, pixel_m: float, progress: Progress) -> Patch:
    """Return the part of a tile in `box`, from its coarsest level with pixels up to `pixel_m`."""
    header = client.get(path, _tiff, progress, span=_HEADER)
    fetched: list[range | None] = [_HEADER]
    damaged = f"'{Path(path).name}' from {client.label} is damaged, or not that tile. Try again."
    with tempfile.TemporaryDirectory(prefix="windmass-") as folder:
        local = Path(folder, "tile.tif")
        local.write_bytes(header)
        spans = _blocks(local, box, pixel_m) if len(header) == len(_HEADER) else []
        if spans is None:
            progress.log(f"'{Path(path).name}' is not cloud-optimised, so all of it is fetched.")
            local.write_bytes(client.get(path, _tiff, progress))
        fetched += [None] if spans is None else spans
        with local.open("r+b") as file:
            for index, span in enumerate(spans or ()):
                file.seek(span.start)
                file.write(client.get(path, partial(_block, span), progress, span=span))
                progress.advance((index + 1) / len(fetched))
        try:
            with _opened(local, damaged) as opened:
                band, columns, rows, north_west, pixel = _window(opened[0], box, pixel_m, damaged)
                values = band.ReadAsArray(columns.start, rows.start, len(columns), len(rows))
                no_data = opened[0].GetRasterBand(1).GetNoDataValue()
        except ServiceError:
            for each in fetched:
                client.cache.forget(client.entry(path, each))
            raise
    return Patch(values, north_west, pixel, no_data)


def _tiff(body: bytes) -> tuple[bytes, float]:
    if not body.startswith(_TIFF_MARKS):
        raise BadReplyError("the reply is no GeoTIFF")
    return body, FOR_GOOD


def _block(span: range, body: bytes) -> tuple[bytes, float]:
    if len(body) != len(span):
        raise BadReplyError("the reply was cut off")
    return body, FOR_GOOD


@contextmanager
def _opened(path: Path, message: str) -> Iterator[list[gdal.Dataset]]:
    """Yield the dataset in a list, so that it closes here even if a traceback holds the list."""
    opened = []
    with gdal_failures(ServiceError, message):
        try:
            flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR
            opened.append(gdal.OpenEx(str(path), flags, ["GTiff"]))
            yield opened
        finally:
            opened.clear()


def _blocks(header: Path, box: Box, pixel_m: float) -> list[range] | None:
    """Return the bytes of each block under the window; None if the header does not list them all.

    GDAL reads a block without an offset as zeros, which would pass for the sea.
    """
    try:
        with _opened(header, "") as opened:
            band, columns, rows, *_ = _window(opened[0], box, pixel_m, "")
            across, down = (
                range(pixels.start // size, pixels[-1] // size + 1)
                for pixels, size in zip((columns, rows), band.GetBlockSize())
            )
            blocks = [
                [
                    band.GetMetadataItem(f"BLOCK_{item}_{x}_{y}", "TIFF")
                    for item in ("OFFSET", "SIZE")
                ]
                for y, x in product(down, across)
            ]
    except ServiceError:
        return None
    if not all(map(all, blocks)):
        return None
    return [range(int(offset), int(offset) + int(size)) for offset, size in blocks]


def _window(dataset: gdal.Dataset, box: Box, pixel_m: float, message: str) -> _Window:
    west, width, _, north, _, height = dataset.GetGeoTransform()
    full = dataset.GetRasterBand(1)
    wide, tall = width * full.XSize, -height * full.YSize
    band = full
    for level in map(full.GetOverview, range(full.GetOverviewCount())):
        is_fine = tall / level.YSize * _METRES_A_DEGREE <= _PIXEL_SLACK * pixel_m
        band = level if is_fine and level.YSize < band.YSize else band
    pixel = complex(wide / band.XSize, tall / band.YSize)
    low, high = box
    wanted = (
        ((low.real - west) / pixel.real, (high.real - west) / pixel.real, band.XSize),
        ((north - high.imag) / pixel.imag, (north - low.imag) / pixel.imag, band.YSize),
    )
    # Copernicus's tiles are shifted by half a pixel against their whole degrees.
    if not all(-1 < start <= end < count + 1 for start, end, count in wanted):
        raise ServiceError(message)
    columns, rows = (
        range(max(math.floor(start) - _SPARE_PIXELS, 0), min(math.ceil(end) + _SPARE_PIXELS, count))
        for start, end, count in wanted
    )
    corner = complex(west + columns.start * pixel.real, north - rows.start * pixel.imag)
    return _Window(band, columns, rows, corner, pixel)
