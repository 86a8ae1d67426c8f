"""Styled raster layers that are in no project yet: a band of a saved map, and the relief."""

from __future__ import annotations

import math
import os
from typing import TYPE_CHECKING

import numpy as np
from qgis.core import (
    QgsBilinearRasterResampler,
    QgsCoordinateReferenceSystem,
    QgsHillshadeRenderer,
    QgsRasterLayer,
    QgsRasterRange,
    QgsUnitTypes,
)
from qgis.PyQt.QtGui import QPainter

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.breaks import NO_BREAKS, Breaks
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.reading.rasters.raster import Raster, RasterReader
from ...windmass_plugin.reading.saved_map import MapScales, read_saved_map
from .colours import open_raster_layer, style_band

if TYPE_CHECKING:
    from ...windmass_plugin.core.formats import FilePath

_SUN_AZIMUTH, _SUN_HEIGHT = 315, 45
# Level ground then keeps nearly all of a map's colour, and the darkest slope over half of it.
_BRIGHTNESS, _STRENGTH = 66, 0.6
# Gentle relief is exaggerated until its steep slopes reach this, by at most this factor.
_STEEP, _MOST_EXAGGERATION = 0.9, 5
_SAMPLES_A_SIDE = 400


def styled_band(path: FilePath, band: int, breaks: Breaks = NO_BREAKS) -> QgsRasterLayer:
    """Return a named and coloured layer of one band (from 1) of any raster output."""
    saved = read_saved_map(os.fspath(path))
    if band not in saved.bands:
        raise InputError(f"Band {band} of '{saved.path}' is no map. Choose another band.")
    layer = open_raster_layer(saved.path, saved.quantity.named(saved.bands[band]))
    style_band(layer, band, saved.quantity, MapScales([saved], breaks).of(saved, band))
    return layer


def hillshade_layer(dem: FilePath | Raster) -> QgsRasterLayer:
    """Return the DEM's shading, which darkens the maps that lie under it."""
    dem = Raster.of(dem)
    reader = RasterReader(dem, "The DEM")
    layer = open_raster_layer(os.fspath(dem.path), quantities.HILLSHADE.title)
    if dem.crs or not layer.crs().isValid():
        layer.setCrs(QgsCoordinateReferenceSystem(reader.wkt))
    provider = layer.dataProvider()
    provider.setUserNoDataValue(dem.band, [QgsRasterRange(*span) for span in dem.nodata])
    renderer = QgsHillshadeRenderer(provider, dem.band, _SUN_AZIMUTH, _SUN_HEIGHT)
    renderer.setZFactor(_z_factor(reader, layer))
    renderer.setOpacity(_STRENGTH)
    layer.setRenderer(renderer)
    layer.brightnessFilter().setBrightness(_BRIGHTNESS)
    layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    layer.resampleFilter().setZoomedOutResampler(QgsBilinearRasterResampler())
    layer.setBlendMode(QPainter.CompositionMode.CompositionMode_Multiply)
    return layer


def _z_factor(reader: RasterReader, layer: QgsRasterLayer) -> float:
    """The CRS's units in one of height, times what makes the relief plain but not harsh."""
    metres = QgsUnitTypes.fromUnitToUnitFactor(
        layer.crs().mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    extent, size = layer.extent(), (reader.band.XSize, reader.band.YSize)
    if layer.crs().isGeographic():
        # One factor must serve both axes, and a degree of longitude is the shorter.
        metres *= math.sqrt(max(math.cos(math.radians(extent.center().y())), 0.01))
    # The middle at full resolution is quick to read, even of a continent's DEM.
    nx, ny = (min(side, 4 * _SAMPLES_A_SIDE) for side in size)
    columns, rows = (min(side, _SAMPLES_A_SIDE) for side in (nx, ny))
    heights = reader.strip(((size[0] - nx) // 2, (size[1] - ny) // 2, nx, ny, columns, rows))
    steps = layer.rasterUnitsPerPixelY() * ny / rows, layer.rasterUnitsPerPixelX() * nx / columns
    slopes = np.hypot(*np.gradient(heights, *steps)) / metres if min(size) > 1 else heights[:0]
    slopes = slopes[np.isfinite(slopes)]
    steep = float(np.percentile(slopes, 98)) if slopes.size else 0
    return _STEEP / max(steep, _STEEP / _MOST_EXAGGERATION) / metres
