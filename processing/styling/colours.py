"""Renderers for one band of a raster output."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from osgeo import gdal
from qgis.core import (
    QgsBilinearRasterResampler,
    QgsColorRampLegendNodeSettings,
    QgsColorRampShader,
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsPalettedRasterRenderer,
    QgsRasterLayer,
    QgsRasterShader,
    QgsSingleBandPseudoColorRenderer,
)
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.colour_scales import ColourScale
from ...windmass_plugin.core.gdal_calls import gdal_options
from ...windmass_plugin.core.quantities import Quantity

# A blend of two neighbours' colours would stand for a class or a direction that neither has.
_UNBLENDED = (quantities.CLASS, quantities.DIRECTION, quantities.PREVAILING)


def open_raster_layer(path: str, name: str) -> QgsRasterLayer:
    """Open a raster that is about to be styled, without a word from QGIS's first try at that."""
    options = QgsRasterLayer.LayerOptions(False)
    options.skipCrsValidation = True
    with _without_statistics():
        return QgsRasterLayer(path, name, "gdal", options)


def style_band(layer: QgsRasterLayer, band: int, quantity: Quantity, scale: ColourScale) -> None:
    """Render one band (from 1) with the scale's colours."""
    if quantity is quantities.CLASS:
        classes = [
            QgsPalettedRasterRenderer.Class(value, QColor(*colour), label)
            for value, colour, label in zip(*scale)
        ]
        renderer = QgsPalettedRasterRenderer(layer.dataProvider(), band, classes)
    else:
        shader = QgsRasterShader(scale.values[0], scale.values[-1])
        shader.setRasterShaderFunction(colour_ramp(scale))
        renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
        # The limits are set before the shader, which they would otherwise reclassify.
        renderer.setClassificationMin(scale.values[0])
        renderer.setClassificationMax(scale.values[-1])
        renderer.setShader(shader)
    layer.setRenderer(renderer)
    resampler = None if quantity in _UNBLENDED else QgsBilinearRasterResampler()
    layer.resampleFilter().setZoomedInResampler(resampler)


def colour_ramp(scale: ColourScale) -> QgsColorRampShader:
    """Return the scale as QGIS's shader, whose legend lists the labels."""
    first, *middle, last = colours = [QColor(*colour) for colour in scale.colours]
    stops = [QgsGradientStop(k / (len(colours) - 1), colour) for k, colour in enumerate(middle, 1)]
    gradient = QgsGradientColorRamp(first, last, False, stops)
    ramp = QgsColorRampShader(scale.values[0], scale.values[-1], gradient.clone())
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(*each)
            for each in zip(scale.values, colours, scale.labels)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    ramp.setLegendSettings(legend)
    return ramp


@contextmanager
def _without_statistics() -> Iterator[None]:
    """QGIS stretches a new layer by a histogram, which GDAL saves, or refuses on an even map."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with gdal_options({"GDAL_PAM_ENABLED": "NO"}):
            yield
    finally:
        gdal.PopErrorHandler()
