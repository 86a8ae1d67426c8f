"""Raster layers as inputs."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterRasterLayer,
    QgsProviderRegistry,
)

from ...windmass_plugin.errors import InputError
from ..call import Call
from .declare import Definition, described

if TYPE_CHECKING:
    from ...windmass_plugin.terrain.raster import Raster


def dem() -> Definition:
    return described(
        QgsProcessingParameterRasterLayer("DEM", "Terrain (DEM)"),
        "Ground heights above sea level, in any CRS. The maps cover the same area.",
        advanced=False,
    )


def read_raster(call: Call, name: str, band_name: str | None = None) -> Raster:
    """The layer's file, with the CRS and no-data values that are set only on the layer."""
    from ...windmass_plugin.terrain.raster import Raster

    band = max(1, int(call.number(band_name) or 1)) if band_name else 1
    layer = call.read("RasterLayer", name)
    if layer is None or not layer.isValid():
        raise InputError(f"The raster '{call.raw(name)}' cannot be opened. Check {name}.")
    if layer.providerType() != "gdal":
        raise InputError(
            f"The raster '{layer.name()}' is not a file. Save it as a GeoTIFF first "
            "(Export > Save As, raw data)."
        )
    call.sources.append(QgsProviderRegistry.instance().decodeUri("gdal", layer.source()))
    nodata = tuple(
        (_bound(span.min(), -math.inf), _bound(span.max(), math.inf))
        for span in layer.dataProvider().userNoDataValues(band)
    )
    return Raster(layer.source(), band, wkt_of(layer.crs()), nodata)


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str | None:
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL) or None


def _bound(value: float, open_end: float) -> float:
    return open_end if math.isnan(value) else value
