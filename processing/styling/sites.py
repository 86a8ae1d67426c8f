"""The candidate sites: outlines that leave the map under them readable, labelled by rank."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsPalLayerSettings,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from .levels import new_rule
from .marks import show_labels
from .tree import OUTLINED

# Green is in none of the maps' scales. Each row has its label, condition, fill and outline in mm.
_RANKS = (
    ("Sites 1 to 3", '"rank" <= 3', "0,200,110,150", 0.5),
    ("Sites 4 to 10", '"rank" > 3 AND "rank" <= 10', "0,200,110,80", 0.35),
    ("Other sites", "ELSE", "255,255,255,60", 0.2),
)


def style_sites(layer: QgsVectorLayer) -> None:
    """Draw the better sites more boldly, and label each with its rank and speed."""
    renderer = QgsRuleBasedRenderer(QgsFillSymbol())
    renderer.rootRule().removeChildAt(0)
    for label, condition, fill, width in _RANKS:
        look = {"color": fill, "outline_color": "0,50,30", "outline_width": str(width)}
        symbol = QgsFillSymbol.createSimple({**look, "joinstyle": "round"})
        renderer.rootRule().appendChild(new_rule(symbol, condition, label))
    layer.setRenderer(renderer)
    layer.setCustomProperty(OUTLINED, True)
    labels = QgsPalLayerSettings()
    labels.centroidInside = True
    # Where labels crowd, those of the better sites win.
    priority = QgsProperty.fromExpression('max(0, 10 - ln("rank") * 2)')
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    speed = "if(\"rank\" <= 10, '\\n' || format_number(\"speed_ms\", 1) || ' m/s', '')"
    show_labels(layer, f"'Site ' || \"rank\" || {speed}", labels)
