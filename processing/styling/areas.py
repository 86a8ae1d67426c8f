"""Fills for the polygons of the wind classes, and for the uncertain rim."""

from __future__ import annotations

from qgis.core import QgsFillSymbol, QgsVectorLayer

from ...windmass_plugin.core.wind_classes import CLASS_COLOURS, class_labels
from .levels import Rule, new_rule


def area_rules(height: float) -> list[Rule]:
    """Return a fill for each wind class, labelled with its limits at `height` m above ground."""
    outline, rules = {"outline_color": "90,90,90", "outline_width": "0.1"}, []
    for number, (colour, label) in enumerate(zip(CLASS_COLOURS, class_labels(height)), 1):
        fill = QgsFillSymbol.createSimple({"color": ",".join(map(str, colour)), **outline})
        rules.append(new_rule(fill, f'"class" = {number}', label))
    return rules


def style_rim(layer: QgsVectorLayer) -> None:
    """Hatch the rim, so that the map still shows through it."""
    hatching = {"style": "b_diagonal", "color": "40,40,40,80", "outline_color": "40,40,40,150"}
    layer.renderer().setSymbol(QgsFillSymbol.createSimple(hatching))
