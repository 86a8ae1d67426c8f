"""Writing the downloaded terrain and land cover as GeoTIFFs."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from osgeo import gdal

from ...core.errors import OutputError
from ...core.gdal_calls import cancellable, gdal_failures
from ...core.geometry.crs import as_wkt, spatial_reference
from ...core.progress import Progress
from ...reading.services.rasters import FetchedRaster
from .geotiff import NO_DATA

_TILE = 256
_OPTIONS = ["COMPRESS=DEFLATE", "ZLEVEL=1", "TILED=YES", "BIGTIFF=IF_SAFER"]
# The wide land cover is drawn, and read far upwind, from these.
_OVERVIEWS = [8, 16, 32]


def write_fetched(
    path: Path,
    raster: FetchedRaster,
    metadata: Mapping[str, str],
    progress: Progress,
    *,
    is_terrain: bool,
) -> None:
    """Write heights in metres, or else WorldCover's codes."""
    area, (rows, columns) = raster.area, raster.area.shape
    kind, predictor = (gdal.GDT_Float32, 3) if is_terrain else (gdal.GDT_Byte, 1)
    with gdal_failures(OutputError, f"'{path.name}' cannot be written. Check the disk's space."):
        dataset = gdal.GetDriverByName("GTiff").Create(
            str(path), columns, rows, 1, kind, [*_OPTIONS, f"PREDICTOR={predictor}"]
        )
        try:
            dataset.SetProjection(as_wkt(spatial_reference(area.crs)))
            dataset.SetGeoTransform(area.geotransform)
            dataset.SetMetadata(dict(metadata))
            band = dataset.GetRasterBand(1)
            band.SetDescription("Height above sea level" if is_terrain else "ESA WorldCover class")
            band.SetNoDataValue(NO_DATA if is_terrain else 0)
            band.SetUnitType("m" if is_terrain else "")
            for strip in progress.blocks(rows, _TILE):
                band.WriteArray(np.nan_to_num(raster.strip(strip), nan=NO_DATA), 0, strip.start)
                band.FlushCache()
                progress.advance(0.8 * strip.stop / rows)
            if not is_terrain:
                with cancellable(progress.part(0.8, 1)) as callback:
                    dataset.BuildOverviews("NEAREST", _OVERVIEWS, callback)
        finally:
            del dataset
