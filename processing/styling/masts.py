"""The proposed masts, numbered by their rank."""

from __future__ import annotations

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)


def style_masts(layer: QgsVectorLayer) -> None:
    """Draw triangles, each labelled with its rank."""
    symbol = {"name": "triangle", "color": "white", "outline_width": "0.4", "size": "4"}
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple(symbol))
    labels, halo = QgsPalLayerSettings(), QgsTextBufferSettings()
    labels.fieldName, labels.isExpression, labels.dist = "'Mast ' || \"rank\"", True, 2
    halo.setEnabled(True)
    text = labels.format()
    text.setBuffer(halo)
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)
