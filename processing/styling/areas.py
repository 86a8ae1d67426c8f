"""Fills for the polygons of the wind classes, and for the uncertain rim."""

from __future__ import annotations

from qgis.core import (
    QgsCategorizedSymbolRenderer,
    QgsFillSymbol,
    QgsRendererCategory,
    QgsVectorLayer,
)

from ...windmass_plugin.core.wind_classes import CLASS_COLOURS, class_labels


def style_areas(layer: QgsVectorLayer, height: float) -> None:
    """Fill the polygons by wind class, labelled with the limits at `height` m above ground."""
    renderer = QgsCategorizedSymbolRenderer("class")
    for number, (colour, label) in enumerate(zip(CLASS_COLOURS, class_labels(height)), 1):
        fill = {
            "color": ",".join(map(str, colour)),
            "outline_color": "90,90,90",
            "outline_width": "0.1",
        }
        renderer.addCategory(QgsRendererCategory(number, QgsFillSymbol.createSimple(fill), label))
    layer.setRenderer(renderer)


def style_rim(layer: QgsVectorLayer) -> None:
    """Hatch the rim, so that the map still shows through it."""
    hatching = {"style": "b_diagonal", "color": "40,40,40,150", "outline_color": "40,40,40,150"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(hatching))
