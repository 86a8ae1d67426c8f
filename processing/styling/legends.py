"""Legends without QGIS's "Band 1: …" line."""

from __future__ import annotations

from qgis.core import QgsLayerTreeLayer, QgsMapLayerLegendUtils, QgsRasterLayer


def tidy_legend(node: QgsLayerTreeLayer, caption: str = "") -> None:
    """Put `caption` in place of a raster's band line, or drop the line if that is empty.

    QGIS keeps this on the tree's node, so a layout's own legend needs `refreshLayerLegend` next.
    """
    layer = node.layer()
    if not isinstance(layer, QgsRasterLayer):
        return
    if layer.renderer().type() == "singlebandgray":
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, [])
    elif caption:
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, caption)
    else:
        entries = len(layer.renderer().legendSymbologyItems())
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, entries + 1)))
