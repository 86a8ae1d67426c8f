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

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.gdal_calls import gdal_failures
from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.core.wind_classes import CLASS_COLOURS, class_labels

_COLOURS = {
    quantities.SPEED: ("#24306e", "#2b66a8", "#2fa0a6", "#7fcb7a", "#f2e35c", "#f29a38", "#c7352b"),
    quantities.POWER: ("#fdf8dc", "#fbd884", "#f59a4a", "#d9504a", "#92246e", "#33124f"),
    quantities.DIRECTION: ("#3d6fc4", "#4db37e", "#f0d050", "#d6566b", "#3d6fc4"),
}
_COLOURS |= {
    quantities.PREVAILING: _COLOURS[quantities.DIRECTION],
    quantities.WEIBULL_A: _COLOURS[quantities.SPEED],
    quantities.RESOURCE: _COLOURS[quantities.SPEED],
    quantities.WEIBULL_K: ("#f7f4f9", "#c9c3e0", "#8c86c0", "#54278f"),
    quantities.UNCERTAINTY: ("#f7fbff", "#c6dbef", "#8c96c6", "#88419d", "#4d004b"),
    quantities.CHANCE: ("#8c510a", "#dfc27d", "#f5f5f5", "#80cdc1", "#01665e"),
    quantities.ENERGY: ("#fbfce6", "#c7e9a8", "#62bf8c", "#1f8aa0", "#1d3f8a"),
    quantities.CAPACITY: ("#fbfce6", "#c7e9a8", "#62bf8c", "#1f8aa0", "#1d3f8a"),
}
_COLOURS |= dict.fromkeys(quantities.NET_ENERGY.values(), _COLOURS[quantities.ENERGY])
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW", "N")
_SAMPLES_A_SIDE = 400

Breaks = Sequence[tuple[float, str]]


def style_band(
    layer: QgsRasterLayer, band: int, height: float, quantity: Quantity, breaks: Breaks
) -> None:
    """Render one band (from 1) with the quantity's colours. `height` in m sets class labels."""
    if quantity is quantities.CLASS:
        classes = [
            QgsPalettedRasterRenderer.Class(number, QColor(*colour), label)
            for number, (colour, label) in enumerate(zip(CLASS_COLOURS, class_labels(height)), 1)
        ]
        layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), band, classes))
        return
    shader = QgsRasterShader(breaks[0][0], breaks[-1][0])
    shader.setRasterShaderFunction(colour_ramp(quantity, breaks))
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), band)
    # The limits are set before the shader, which they would otherwise reclassify.
    renderer.setClassificationMin(breaks[0][0])
    renderer.setClassificationMax(breaks[-1][0])
    renderer.setShader(shader)
    layer.setRenderer(renderer)


def colour_ramp(quantity: Quantity, breaks: Breaks) -> QgsColorRampShader:
    """Return the quantity's colours spread evenly over the labelled `breaks`."""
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
    return ramp


def shared_breaks(path: str, quantity: Quantity, bands: int) -> Breaks:
    """Return round legend values, with labels, that suit a file's first `bands` bands together."""
    if quantity is quantities.CLASS:
        return []
    if quantity in (quantities.DIRECTION, quantities.PREVAILING):
        return [(45.0 * k, f"from {point} ({45 * k}°)") for k, point in enumerate(_COMPASS)]
    if quantity is quantities.CHANCE:
        return [(k / 10, f"{10 * k} %") for k in range(0, 11, 2)]
    lowest, top = _value_range(path, bands)
    if quantity is not quantities.POWER:
        unit = "m/s" if quantity is quantities.RESOURCE else quantity.unit
        return even_breaks(top, unit, lowest if quantity is quantities.WEIBULL_K else 0)
    # Power goes with the cube of speed, so even steps would leave most of the map one colour.
    round_values = _round_values(top)
    end = next(k for k, value in enumerate(round_values) if value >= max(top, 0.1))
    return _labelled([0.0, *round_values[end - 6 : end + 1]], "W/m²")


def even_breaks(top: float, unit: str, lowest: float = 0) -> Breaks:
    """Return about ten or fewer round, even legend steps from `lowest` to `top`, with labels."""
    span = max(top - lowest, 0.1)
    step = min(value for value in _round_values(span) if 10 * value >= span)
    counts = range(math.floor(lowest / step), math.ceil((lowest + span) / step) + 1)
    return _labelled([step * k for k in counts], unit)


def _round_values(near: float) -> list[float]:
    decade = math.floor(math.log10(max(near, 0.1)))
    return [digit * 10.0**power for power in range(decade - 3, decade + 2) for digit in (1, 2, 5)]


def _labelled(values: Sequence[float], unit: str) -> Breaks:
    labels = [f"{value:g} {unit}".strip() for value in values]
    return list(zip(values, [*labels[:-1], f"{labels[-1]} and over"]))


def _value_range(path: str, bands: int) -> tuple[float, float]:
    """Return the range of the first `bands` bands, without the few extreme values."""
    with gdal_failures(OutputError, f"'{path}' cannot be read back."):
        dataset = gdal.Open(path)
        side = _SAMPLES_A_SIDE // math.isqrt(bands // 3 + 1)
        nx, ny = (min(n, side) for n in (dataset.RasterXSize, dataset.RasterYSize))
        values = np.array(
            [
                dataset.GetRasterBand(k + 1).ReadAsArray(buf_xsize=nx, buf_ysize=ny)
                for k in range(bands)
            ]
        )
    values = values[values >= 0]
    lowest, highest = np.percentile(values, [0.2, 99.8]) if values.size else (0, 0)
    return float(lowest), float(highest)
