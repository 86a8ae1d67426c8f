"""The downloaded terrain, land cover and records."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalettedRasterRenderer,
    QgsPalLayerSettings,
    QgsRasterLayer,
    QgsRuleBasedRenderer,
    QgsTextFormat,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

_WORLD_COVER = {
    10: ("Trees", "#3f7d46"),
    20: ("Shrubs", "#b5a85c"),
    30: ("Grass", "#cfe08c"),
    40: ("Crops", "#f0dfa0"),
    50: ("Built-up", "#c4544a"),
    60: ("Bare or sparse", "#cfc6b8"),
    70: ("Snow and ice", "#f4f7fa"),
    80: ("Water", "#8fbfe0"),
    90: ("Wetland", "#6fb3a8"),
    95: ("Mangroves", "#2f9c78"),
    100: ("Moss and lichen", "#d9d2a6"),
}


def style_land_cover(layer: QgsRasterLayer) -> None:
    """Draw WorldCover's classes with their names, thinly enough for the terrain to show."""
    classes = [
        QgsPalettedRasterRenderer.Class(code, QColor(colour), label)
        for code, (label, colour) in _WORLD_COVER.items()
    ]
    layer.setRenderer(QgsPalettedRasterRenderer(layer.dataProvider(), 1, classes))
    layer.renderer().setOpacity(0.6)


def style_record(layer: QgsVectorLayer, first_rows: Sequence[int], shape: str) -> None:
    """Draw and name only the first reading at each place, since a million would take long."""
    symbol = {"name": shape, "color": "white", "outline_width": "0.4", "size": "3.4"}
    renderer = QgsRuleBasedRenderer(QgsMarkerSymbol.createSimple(symbol))
    rule = renderer.rootRule().children()[0]
    rule.setFilterExpression(f'"fid" IN ({", ".join(map(str, first_rows)) or 0})')
    rule.setLabel("The first reading at each place")
    layer.setRenderer(renderer)
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.buffer().setEnabled(True)
    labels.fieldName, labels.dist = "name", 2
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
