"""The candidate sites: outlines that leave the map under them readable, labelled by rank."""

from __future__ import annotations

from qgis.core import (
    QgsFillSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsPointPatternFillSymbolLayer,
    QgsProperty,
    QgsRuleBasedRenderer,
    QgsVectorLayer,
)

from .levels import new_rule
from .marks import show_labels
from .tree import OUTLINED

_COLOUR, _DOTS_APART_MM = "0,60,30", 1.6
# Each row has its label, its condition and its outline in mm.
_RANKS = (
    ("Sites 1 to 3", '"rank" <= 3', 0.8),
    ("Sites 4 to 10", '"rank" > 3 AND "rank" <= 10', 0.45),
    ("Other sites", "ELSE", 0.2),
)


def site_symbol(outline_mm: float) -> QgsFillSymbol:
    """Return an outline with dots inside. A tint would give a class a colour of no legend."""
    look = {"style": "no", "outline_color": _COLOUR, "outline_width": str(outline_mm)}
    symbol = QgsFillSymbol.createSimple({**look, "joinstyle": "round"})
    dots = QgsPointPatternFillSymbolLayer()
    dots.setDistanceX(_DOTS_APART_MM)
    dots.setDistanceY(_DOTS_APART_MM)
    dot = {"color": _COLOUR, "outline_style": "no", "size": "0.45"}
    dots.setSubSymbol(QgsMarkerSymbol.createSimple(dot))
    symbol.insertSymbolLayer(0, dots)
    return symbol


def style_sites(layer: QgsVectorLayer) -> None:
    """Draw the better sites more boldly, and label each with its rank and speed."""
    renderer = QgsRuleBasedRenderer(QgsFillSymbol())
    renderer.rootRule().removeChildAt(0)
    for label, condition, width in _RANKS:
        renderer.rootRule().appendChild(new_rule(site_symbol(width), condition, label))
    layer.setRenderer(renderer)
    layer.setCustomProperty(OUTLINED, True)
    labels = QgsPalLayerSettings()
    labels.centroidInside = True
    # Where labels crowd, those of the better sites win.
    priority = QgsProperty.fromExpression('max(0, 10 - ln("rank") * 2)')
    labels.dataDefinedProperties().setProperty(QgsPalLayerSettings.Property.Priority, priority)
    speed = "if(\"rank\" <= 10, '\\n' || format_number(\"speed_ms\", 1) || ' m/s', '')"
    show_labels(layer, f"'Site ' || \"rank\" || {speed}", labels)
