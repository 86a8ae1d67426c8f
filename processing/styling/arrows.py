"""Arrows for the vector points."""

from __future__ import annotations

import base64

from qgis.core import (
    QgsMarkerSymbol,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSvgMarkerSymbolLayer,
    QgsUnitTypes,
    QgsVectorLayer,
)

from ..resources import RESOURCES

# The layer's north is turned into the map's, so arrows stay true in any project CRS.
_ANGLE = """"arrow_deg" + coalesce(try(degrees(azimuth(
    transform($geometry, @layer_crs, @map_crs),
    transform(translate($geometry, 0, {step}), @layer_crs, @map_crs)
))), 0)"""


def style_arrows(layer: QgsVectorLayer, spacing: float, top_speed: float) -> None:
    """Draw arrows that grow with speed, to about `spacing` metres at `top_speed` m/s.

    Slow ones keep a least size, so that they stay readable.
    """
    # Embedded, so that a saved project opens without the plugin.
    picture = base64.b64encode((RESOURCES / "arrow.svg").read_bytes()).decode()
    symbol = QgsMarkerSymbol()
    symbol.changeSymbolLayer(0, QgsSvgMarkerSymbolLayer(f"base64:{picture}", spacing))
    step = 1e-5 if layer.crs().isGeographic() else 1
    symbol.setDataDefinedAngle(QgsProperty.fromExpression(_ANGLE.format(step=step)))
    symbol.setDataDefinedSize(
        QgsProperty.fromExpression(
            f'if("direction" IS NULL, 0, {spacing:g} * (0.35 + 0.75 * "speed" / {top_speed:g}))'
        )
    )
    symbol.setSizeUnit(QgsUnitTypes.RenderUnit.RenderMetersInMapUnits)
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))
