"""Corrections to how QGIS opens a raster parameter's file as a layer."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext

from qgis.core import QgsCoordinateReferenceSystem, QgsRasterLayer


def sparing_archives(values: Iterable[object]) -> AbstractContextManager[None]:
    """Keep QGIS from writing its statistics into a zipped SRTM tile that one of `values` names."""
    if not any(isinstance(each, str) and each.lower().endswith(".hgt.zip") for each in values):
        return nullcontext()
    from ..windmass_plugin.core.gdal_calls import gdal_options

    return gdal_options({"GDAL_PAM_ENABLED": "NO"})


def with_implied_crs(layer: QgsRasterLayer | None) -> QgsRasterLayer | None:
    """Return the layer or, if it lacks a CRS that the engine finds, a copy that has it.

    Stations and extents are converted to the layer's CRS, so QGIS and the engine must agree.
    """
    if layer is None or layer.crs().isValid() or layer.providerType() != "gdal":
        return layer
    from ..windmass_plugin.reading.rasters.raster import Raster, RasterReader

    wkt = RasterReader(Raster(layer.source()), "The raster", needs_crs=False).wkt
    if not wkt:
        return layer
    options = QgsRasterLayer.LayerOptions(False)
    options.skipCrsValidation = True
    copy = QgsRasterLayer(layer.source(), layer.name(), "gdal", options)
    copy.setCrs(QgsCoordinateReferenceSystem.fromWkt(wkt))
    for band in range(1, layer.bandCount() + 1):
        copy.dataProvider().setUserNoDataValue(band, layer.dataProvider().userNoDataValues(band))
    return copy
