"""A solver's triangles, coloured by their error indicator, or its nodes."""

from __future__ import annotations

import numpy as np
from qgis.core import (
    QgsFillSymbol,
    QgsGraduatedSymbolRenderer,
    QgsMarkerSymbol,
    QgsRendererRange,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)

_COLOURS = ("255,255,255,0", "254,232,200,90", "253,187,132,130", "227,74,51,170")
_SHARES = (0, 50, 80, 95, 100)


def style_mesh(layer: QgsVectorLayer) -> None:
    """Colour triangles by percentiles of their error indicator, or draw nodes as dots."""
    if layer.fields().lookupField("indicator") < 0:
        dot = {"color": "black", "size": "0.6", "outline_style": "no"}
        layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(dot)))
        return
    limits = np.percentile(
        [feature["indicator"] for feature in layer.getFeatures()], _SHARES
    ).tolist()
    outline = {"outline_color": "40,40,40", "outline_width": "0.08"}
    ranges = [
        QgsRendererRange(
            low,
            high,
            QgsFillSymbol.createSimple({"color": colour, **outline}),
            f"Indicator up to {high:.3g}",
        )
        for low, high, colour in zip(limits, limits[1:], _COLOURS)
    ]
    layer.setRenderer(QgsGraduatedSymbolRenderer("indicator", ranges))
