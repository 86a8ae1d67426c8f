"""Arrows for the vector points, with one length for each range of speeds."""

from __future__ import annotations

import base64

import numpy as np
from qgis.core import (
    QgsFeatureRequest,
    QgsMarkerSymbol,
    QgsProperty,
    QgsSvgMarkerSymbolLayer,
    QgsSymbolLayer,
    QgsUnitTypes,
    QgsVectorLayer,
)

from ...windmass_plugin.core.colour_scales import arrow_limits
from ..resources import RESOURCES
from .levels import Rule, new_rule

# The layer's north is turned into the map's, so arrows stay true in any project CRS.
_ANGLE = """"arrow_deg" + coalesce(try(degrees(azimuth(
    transform($geometry, @layer_crs, @map_crs),
    transform(translate($geometry, 0, {step}), @layer_crs, @map_crs)
))), 0)"""
# Arrows keep their size on the page, as the legend shows it, so a smaller map draws fewer of them.
_IS_DRAWN = """coalesce(try(with_variable('stride', max(1, ceil(@map_scale / {scale:.0f})),
    round(($x - {x!r}) / {dx!r}) % @stride = 0 AND round(($y - {y!r}) / {dy!r}) % @stride = 0
)), true)"""
_SHORTEST_MM, _LONGEST_MM, _CLOSEST_MM = 2.0, 7.5, 5.5
_POINTS_SAMPLED = 3000


def arrow_rules(layer: QgsVectorLayer) -> list[Rule]:
    """Return a labelled rule for each range of the layer's speeds. A calm has no arrow."""
    limits = arrow_limits(float(layer.maximumValue(layer.fields().lookupField("speed")) or 0))
    # Embedded, so that a saved project opens without the plugin.
    picture = base64.b64encode((RESOURCES / "arrow.svg").read_bytes()).decode()
    angle = _ANGLE.format(step=1e-5 if layer.crs().isGeographic() else 1)
    is_drawn, rules = QgsProperty.fromExpression(_thinning(layer)), []
    for low, high in zip(limits, limits[1:]):
        length = _SHORTEST_MM + (_LONGEST_MM - _SHORTEST_MM) * high / limits[-1]
        arrow = QgsSvgMarkerSymbolLayer(f"base64:{picture}", round(length, 2))
        arrow.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyLayerEnabled, is_drawn)
        symbol = QgsMarkerSymbol()
        symbol.changeSymbolLayer(0, arrow)
        symbol.setAngle(90)  # as the legend shows it, whose rows are low
        symbol.setDataDefinedAngle(QgsProperty.fromExpression(angle))
        speeds = f'"speed" >= {low:g} AND "speed" < {high:g} AND "direction" IS NOT NULL'
        rules.append(new_rule(symbol, speeds, f"{low:g}–{high:g} m/s"))
    return rules


def _thinning(layer: QgsVectorLayer) -> str:
    """The expression that leaves out rows and columns of arrows where they would overlap."""
    request = QgsFeatureRequest().setNoAttributes().setLimit(_POINTS_SAMPLED)
    points = [row.geometry().vertexAt(0) for row in layer.getFeatures(request) if row.hasGeometry()]
    xs, ys = np.unique([p.x() for p in points]), np.unique([p.y() for p in points])
    if min(len(xs), len(ys)) < 2:
        return "true"
    dx, dy = float(np.diff(xs).min()), float(np.diff(ys).min())
    metres = dy * QgsUnitTypes.fromUnitToUnitFactor(
        layer.crs().mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    scale = max(1000 * metres / _CLOSEST_MM, 1)
    return _IS_DRAWN.format(scale=scale, x=float(xs[0]), y=float(ys[0]), dx=dx, dy=dy)
