"""Writing GeoTIFFs whose bands say what they hold, and at which height."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Callable, NamedTuple
from xml.etree.ElementTree import Element, ElementTree, SubElement  # nosec B405

import numpy as np
from osgeo import gdal

from ...core.errors import OutputError
from ...core.gdal_calls import cancellable, gdal_failures
from ...core.geometry.crs import as_wkt
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...core.quantities import CLASS, DIRECTION, HEIGHT_KEY, MONTH_KEY, PREVAILING, Band, Quantity
from ...core.wind_classes import CLASS_COLOURS, NO_CLASS, class_labels
from ...reading.rasters.bands import Strips

NO_DATA = -9999.0
_TILE, _LARGE_SIDE = 256, 2048
_OPTIONS = ["COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "INTERLEAVE=BAND", "BIGTIFF=IF_SAFER"]


class Georeference(NamedTuple):
    """Where a raster lies: its CRS as WKT, its GDAL geotransform, and its (rows, columns)."""

    crs: str
    geotransform: Sequence[float]
    shape: tuple[int, int]
    is_region: bool = False  # too large to be drawn quickly without overviews

    @classmethod
    def of(cls, layout: Layout, is_region: bool) -> Georeference:
        """The georeference of a layout's maps."""
        return cls(as_wkt(layout.frame.map_crs), layout.geotransform, layout.shape, is_region)


def whole_bands(band_map: Callable[[int], np.ndarray]) -> Strips:
    """Strips cut from the whole map that `band_map` gives for a band, computed once for each."""
    latest = lru_cache(1)(band_map)
    return lambda index, rows: latest(index)[rows]


def write_bands(
    path: Path,
    quantity: Quantity,
    strips: Strips,
    bands: Sequence[Band],
    georeference: Georeference,
    metadata: Mapping[str, str],
    progress: Progress,
) -> None:
    """Write one quantity as a tiled GeoTIFF, a strip of rows at a time. NaN becomes no data."""
    count, (ny, nx) = len(bands), georeference.shape
    is_class, halvings = quantity is CLASS, math.ceil(math.log2(max(ny, nx) / _TILE))
    overviews = []
    if georeference.is_region or max(ny, nx) > _LARGE_SIDE:
        overviews = [2 ** (k + 1) for k in range(max(halvings, 1))]
    written = 0.7 if overviews else 1
    # Three bands of bytes would otherwise be taken for red, green and blue.
    photometric = "PALETTE" if is_class and count == 1 else "MINISBLACK"
    options = [*_OPTIONS, f"PHOTOMETRIC={photometric}", f"PREDICTOR={1 if is_class else 3}"]
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        data_type = gdal.GDT_Byte if is_class else gdal.GDT_Float32
        dataset = gdal.GetDriverByName("GTiff").Create(str(path), nx, ny, count, data_type, options)
        try:
            dataset.SetProjection(georeference.crs)
            dataset.SetGeoTransform([float(number) for number in georeference.geotransform])
            dataset.SetMetadata(dict(metadata))
            for index, band in enumerate(bands):
                _describe(dataset.GetRasterBand(index + 1), quantity, band)
            if photometric == "PALETTE":
                dataset.GetRasterBand(1).SetColorTable(_colour_table())
            for index in range(count):
                for rows in progress.blocks(ny, _TILE):
                    strip = np.nan_to_num(strips(index, rows), nan=NO_DATA)
                    dataset.GetRasterBand(index + 1).WriteArray(strip, 0, rows.start)
                    dataset.GetRasterBand(index + 1).FlushCache()
                    progress.advance(written * (index + rows.stop / ny) / count)
            if overviews:
                # Directions and classes cannot be averaged.
                method = "NEAREST" if quantity in (CLASS, DIRECTION, PREVAILING) else "AVERAGE"
                with cancellable(progress.part(written, 1)) as callback:
                    dataset.BuildOverviews(method, overviews, callback)
        finally:
            del dataset
    if is_class:
        _write_class_legend(path.with_name(path.name + ".aux.xml"), [band.height for band in bands])


def _describe(band: gdal.Band, quantity: Quantity, content: Band) -> None:
    height = content.height
    band.SetDescription(quantity.named(content))
    if content.month:
        band.SetMetadataItem(MONTH_KEY, content.month)
    band.SetNoDataValue(NO_CLASS if quantity is CLASS else NO_DATA)
    band.SetUnitType(quantity.unit)
    band.SetMetadataItem(HEIGHT_KEY, repr(float(height)))
    if quantity is CLASS:
        for number, label in enumerate(class_labels(height), 1):
            band.SetMetadataItem(f"CLASS_{number}", label)


def _colours() -> list[tuple[int, ...]]:
    return [(0, 0, 0, 0), *((*colour, 255) for colour in CLASS_COLOURS)]


def _colour_table() -> gdal.ColorTable:
    table = gdal.ColorTable()
    for number, colour in enumerate(_colours()):
        table.SetColorEntry(number, colour)
    return table


def _write_class_legend(path: Path, levels: Sequence[float]) -> None:
    """Write the classes' names and colours as GDAL's .aux.xml file.

    A TIFF of several bands cannot hold colour tables, and GDAL will not write them beside it.
    """
    root = Element("PAMDataset")
    for index, height in enumerate(levels, 1):
        band = SubElement(root, "PAMRasterBand", band=str(index))
        names, table = SubElement(band, "CategoryNames"), SubElement(band, "ColorTable")
        for label, colour in zip(["", *class_labels(height)], _colours()):
            SubElement(names, "Category").text = label
            SubElement(table, "Entry", {f"c{k}": str(part) for k, part in enumerate(colour, 1)})
    ElementTree(root).write(path, encoding="utf-8")
