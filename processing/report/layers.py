"""The layers that a report's maps draw."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsLinePatternFillSymbolLayer,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import SITES, Quantity
from ...windmass_plugin.writing.report.blocks import LABEL_FIELD, STATIONS, TURBINES
from ..styling.layers import hillshade_layer, styled_band
from .text import Face

# As in the project's own layers, but smaller.
_MARKERS = {STATIONS: {"name": "circle", "size": "1.9"}, TURBINES: {"name": "star", "size": "3"}}
_MARKER = {"color": "white", "outline_color": "black", "outline_width": "0.25"}
_OUTLINE = {"style": "no", "outline_color": "black", "outline_width": "0.45"}
# The names of more would hide the map.
_MOST_LABELS = 30


def report_layers(files: Mapping[Quantity, Path]) -> dict[Quantity, QgsMapLayer]:
    """Return a styled layer for each of a document's files, in their order."""
    return {kind: _layer(kind, str(path)) for kind, path in files.items()}


def _layer(kind: Quantity, path: str) -> QgsMapLayer:
    if kind is quantities.HILLSHADE:
        return hillshade_layer(path)
    if kind in quantities.RASTERS:
        return styled_band(path, 1)
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    layer = QgsVectorLayer(path, kind.title, "ogr", options)
    if kind is quantities.RIM:
        layer.renderer().setSymbol(_hatching())
        return layer
    if kind is SITES:
        layer.renderer().setSymbol(QgsFillSymbol.createSimple(_OUTLINE))
    else:
        layer.renderer().setSymbol(QgsMarkerSymbol.createSimple(_MARKERS[kind] | _MARKER))
    labels, halo = QgsPalLayerSettings(), QgsTextBufferSettings()
    text = Face(6.5, "black", is_bold=kind is SITES).text_format()
    halo.setEnabled(True)
    halo.setSize(0.7)
    text.setBuffer(halo)
    labels.fieldName, labels.dist = LABEL_FIELD, 1.6
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(layer.featureCount() <= _MOST_LABELS)
    return layer


def _hatching() -> QgsFillSymbol:
    """Lines that are spaced in millimetres. Those of a plain fill are too fine to see in print."""
    symbol = QgsFillSymbol.createSimple(
        {"style": "no", "outline_color": "60,60,60", "outline_width": "0.15"}
    )
    lines = QgsLinePatternFillSymbolLayer()
    lines.setLineAngle(45)
    lines.setDistance(1.5)
    lines.setLineWidth(0.12)
    lines.setColor(QColor(40, 40, 40, 150))
    symbol.insertSymbolLayer(0, lines)
    return symbol
