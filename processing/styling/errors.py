"""Points coloured by the model's bias in speed."""

from __future__ import annotations

from qgis.core import QgsGraduatedSymbolRenderer, QgsMarkerSymbol, QgsRendererRange, QgsVectorLayer

_CLASSES = (
    (-200, -1.5, "#2166ac", "Over 1.5 m/s too little"),
    (-1.5, -0.5, "#92c5de", "0.5 to 1.5 m/s too little"),
    (-0.5, 0.5, "#f7f7f7", "Within 0.5 m/s"),
    (0.5, 1.5, "#f4a582", "0.5 to 1.5 m/s too much"),
    (1.5, 200, "#b2182b", "Over 1.5 m/s too much"),
)


def style_errors(layer: QgsVectorLayer) -> None:
    """Colour the points red where the model's speed is too high, and blue where it is too low."""
    ranges = [
        QgsRendererRange(
            low, high, QgsMarkerSymbol.createSimple({"color": colour, "size": "3.6"}), label
        )
        for low, high, colour, label in _CLASSES
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("speed_bias", ranges))
