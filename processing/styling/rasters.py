"""Renderers for one band of a raster output."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from osgeo import gdal
from qgis.core import (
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

from ...windmass_plugin import quantities
from ...windmass_plugin.errors import OutputError
from ...windmass_plugin.gdal_calls import gdal_failures
from ...windmass_plugin.quantities import Quantity
from ...windmass_plugin.resource.classes import CLASS_COLOURS, class_labels

_COLOURS = {
    quantities.SPEED: ("#24306e", "#2b66a8", "#2fa0a6", "#7fcb7a", "#f2e35c", "#f29a38", "#c7352b"),
    quantities.POWER: ("#fdf8dc", "#fbd884", "#f59a4a", "#d9504a", "#92246e", "#33124f"),
    quantities.DIRECTION: ("#3d6fc4", "#4db37e", "#f0d050", "#d6566b", "#3d6fc4"),
}
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW", "N")
_SAMPLES_A_SIDE = 400

Breaks = Sequence[tuple[float, str]]


def style_band(
    layer: QgsRasterLayer, band: int, height: float, quantity: Quantity, breaks: Breaks
) -> None:
    if quantity is quantities.CLASS:
        classes = [
            QgsPalettedRasterRenderer.Class(number, QColor(*colour), label)
            for number, (colour, label) in enumerate(zip(CLASS_COLOURS, class_labels(height)), 1)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), band, classes))
        return
    first, *middle, last = colours = [QColor(name) for name in _COLOURS[quantity]]
    stops = [QgsGradientStop(k / (len(colours) - 1), colour) for k, colour in enumerate(middle, 1)]
    gradient = QgsGradientColorRamp(first, last, False, stops)
    ramp = QgsColorRampShader(breaks[0][0], breaks[-1][0], gradient.clone())
    ramp.setColorRampItemList(
        [
            QgsColorRampShader.ColorRampItem(value, gradient.color(k / (len(breaks) - 1)), label)
            for k, (value, label) in enumerate(breaks)
        ]
    )
    legend = QgsColorRampLegendNodeSettings()
    legend.setUseContinuousLegend(False)
    ramp.setLegendSettings(legend)
    shader = QgsRasterShader(breaks[0][0], breaks[-1][0])
    shader.setRasterShaderFunction(ramp)
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
    # Before the shader, which they would otherwise reclassify.
    renderer.setClassificationMin(breaks[0][0])
    renderer.setClassificationMax(breaks[-1][0])
    renderer.setShader(shader)
    layer.setRenderer(renderer)


def shared_breaks(path: str, quantity: Quantity) -> Breaks:
    """Round values that suit all levels of a file at once, with their labels."""
    if quantity is quantities.CLASS:
        return []
    if quantity is quantities.DIRECTION:
        return [(45.0 * k, f"from {point} ({45 * k}°)") for k, point in enumerate(_COMPASS)]
    top = max(_nearly_highest(path), 0.1)
    decade = math.floor(math.log10(top))
    round_values = [
        digit * 10.0**power for power in range(decade - 3, decade + 2) for digit in (1, 2, 5)
    ]
    if quantity is quantities.SPEED:
        step = min(value for value in round_values if 10 * value >= top)
        values, unit = [step * k for k in range(math.ceil(top / step) + 1)], "m/s"
    else:
        # Power goes with the cube of speed, so even steps would leave most of the map one colour.
        end = next(k for k, value in enumerate(round_values) if value >= top)
        values, unit = [0.0, *round_values[end - 6 : end + 1]], "W/m²"
    labels = [f"{value:g} {unit}" for value in values]
    return list(zip(values, [*labels[:-1], f"{labels[-1]} and over"]))


def _nearly_highest(path: str) -> float:
    with gdal_failures(OutputError, f"'{path}' cannot be read back."):
        dataset = gdal.Open(path)
        nx, ny = (min(n, _SAMPLES_A_SIDE) for n in (dataset.RasterXSize, dataset.RasterYSize))
        values = dataset.ReadAsArray(buf_xsize=nx, buf_ysize=ny)
    values = values[values >= 0]
    return float(np.percentile(values, 99.8)) if values.size else 0.0
