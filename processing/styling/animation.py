"""The animation, as a mesh layer with colours for speed and arrows."""

from __future__ import annotations

from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer

from ...windmass_plugin.core import quantities
from .rasters import colour_ramp, even_breaks

_ARROW_SPACING_PX, _ARROW_MM = 30, (2, 7)


def style_animation(layer: QgsMeshLayer) -> None:
    """Colour all levels by speed on one scale, add arrows, and show the first level."""
    groups = layer.datasetGroupsIndexes()
    fastest = max(layer.datasetGroupMetadata(QgsMeshDatasetIndex(g)).maximum() for g in groups)
    breaks, settings = even_breaks(fastest, "m/s"), layer.rendererSettings()
    for group in groups:
        colours, arrows = settings.scalarSettings(group), settings.vectorSettings(group)
        colours.setClassificationMinimumMaximum(breaks[0][0], breaks[-1][0])
        colours.setColorRampShader(colour_ramp(quantities.SPEED, breaks))
        settings.setScalarSettings(group, colours)
        arrows.setOnUserDefinedGrid(True)
        arrows.setUserGridCellWidth(_ARROW_SPACING_PX)
        arrows.setUserGridCellHeight(_ARROW_SPACING_PX)
        shafts = arrows.arrowSettings()
        shafts.setMinShaftLength(_ARROW_MM[0])
        shafts.setMaxShaftLength(_ARROW_MM[1])
        arrows.setArrowsSettings(shafts)
        settings.setVectorSettings(group, arrows)
    settings.setActiveScalarDatasetGroup(groups[0])
    settings.setActiveVectorDatasetGroup(groups[0])
    layer.setRendererSettings(settings)
