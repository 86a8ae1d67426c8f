"""Raster layers as inputs."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterExtent,
    QgsProviderRegistry,
    QgsRectangle,
)

from ...windmass_plugin.core.errors import InputError
from ..call import Call
from ..declare import (
    Definition,
    band_of,
    choice_setting,
    described,
    number_setting,
    raster_input,
    switch_setting,
)

if TYPE_CHECKING:
    from ...windmass_plugin import Raster


def resource() -> Definition:
    """Declare the required resource file."""
    help_text = "The output 'Wind resource' of 'Wind resource from records'."
    return raster_input("RESOURCE", "Wind resource", help_text, required=True)


def dem() -> Iterator[Definition]:
    """Declare the required DEM and its options."""
    yield raster_input(
        "DEM", "Terrain (DEM)", "Ground heights above sea level, in any CRS.", required=True
    )
    yield from dem_options()


def dem_options() -> Iterator[Definition]:
    """Declare the DEM's band, its unit, and whether its holes are the sea."""
    yield band_of(
        "DEM",
        "DEM_BAND",
        "DEM's band",
        "The band that holds the heights. Left empty, it is the first.",
    )
    yield choice_setting(
        "DEM_UNIT",
        "Unit of the DEM's heights",
        ["As the file says", "Metres", "Feet"],
        "A file may say so in its band's unit or its vertical CRS. "
        "If it does not, metres are taken.",
    )
    yield switch_setting(
        "SEA_LEVEL",
        "Holes and depths are the sea",
        "On, for a coast: holes in the DEM and heights below 0 become sea level, and are mapped. "
        "Off: holes are filled for the computation, and left empty in the maps.",
    )


def extent() -> Iterator[Definition]:
    """Declare the area to map and the margin round it."""
    yield described(
        QgsProcessingParameterExtent("EXTENT", "Extent", optional=True),
        "The area to map. Left empty, it is the whole DEM.",
        advanced=False,
    )
    yield number_setting(
        "MARGIN",
        "Margin round the extent (m)",
        "The model also covers this much of the DEM round the extent, so that its sides do not "
        "show in the map. Left empty, it is a quarter of the extent, and up to 3 km for a small "
        "one.",
    )


def read_extent(call: Call) -> tuple[float, float, float, float] | None:
    """Return xmin, ymin, xmax and ymax in the DEM's CRS, or None for the whole DEM.

    An extent typed without a CRS is taken to be in the DEM's already.
    """
    if not call.given("EXTENT"):
        return None
    given, crs = call.raw("EXTENT"), call.read("RasterLayer", "DEM").crs()
    is_bare = type(given) is QgsRectangle or (
        isinstance(given, str) and re.fullmatch(r"[-+\d.,e\s]+", given)
    )
    box = call.read("Extent", "EXTENT", QgsCoordinateReferenceSystem() if is_bare else crs)
    return box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum()


def read_raster(call: Call, name: str, band_name: str | None = None) -> Raster:
    """Return the band that the parameter `band_name` chooses of a raster, or else its first."""
    band = max(1, int(call.number(band_name) or 1)) if band_name else 1
    return read_raster_bands(call, name, [band])[0]


def read_raster_bands(call: Call, name: str, bands: Sequence[int] | None = None) -> list[Raster]:
    """Return some or all bands of a raster, with the CRS and no-data values set on its layer."""
    from ...windmass_plugin import Raster

    layer = call.read("RasterLayer", name)
    if layer is None or not layer.isValid():
        raise InputError(f"The raster '{call.raw(name)}' cannot be opened. Check {name}.")
    if layer.providerType() != "gdal":
        raise InputError(
            f"The raster '{layer.name()}' is not a file. Save it as a GeoTIFF first "
            "(Export > Save As, raw data)."
        )
    call.sources.append(QgsProviderRegistry.instance().decodeUri("gdal", layer.source()))
    call.sources.extend({"path": file} for file in Raster(layer.source()).files())
    rasters = []
    for band in bands or range(1, layer.bandCount() + 1):
        spans = layer.dataProvider().userNoDataValues(band)
        nodata = tuple((_bound(s.min(), -math.inf), _bound(s.max(), math.inf)) for s in spans)
        rasters.append(Raster(layer.source(), band, wkt_of(layer.crs()), nodata))
    return rasters


def wkt_of(crs: QgsCoordinateReferenceSystem) -> str | None:
    """Return the CRS as WKT for GDAL, or None if it is not valid."""
    return crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED_GDAL) or None


def _bound(value: float, open_end: float) -> float:
    return open_end if math.isnan(value) else value
