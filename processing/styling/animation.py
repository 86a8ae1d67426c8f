"""The animation, as a mesh layer with colours for speed and arrows."""

from __future__ import annotations

from qgis.core import QgsMeshDatasetIndex, QgsMeshLayer

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.breaks import Breaks
from ...windmass_plugin.core.colour_scales import arrow_limits, fixed_scale
from .colours import colour_ramp

_ARROW_SPACING_PX, _ARROW_MM = 30, (2, 7)


def style_animation(layer: QgsMeshLayer, breaks: Breaks) -> None:
    """Colour all levels by speed on one scale, add arrows, and show the highest level."""
    groups = layer.datasetGroupsIndexes()
    fastest = max(layer.datasetGroupMetadata(QgsMeshDatasetIndex(g)).maximum() for g in groups)
    speeds = breaks.get(quantities.SPEED) or arrow_limits(fastest)
    scale, settings = fixed_scale(quantities.SPEED, speeds), layer.rendererSettings()
    for group in groups:
        colours, arrows = settings.scalarSettings(group), settings.vectorSettings(group)
        colours.setClassificationMinimumMaximum(speeds[0], speeds[-1])
        colours.setColorRampShader(colour_ramp(scale))
        settings.setScalarSettings(group, colours)
        arrows.setOnUserDefinedGrid(True)
        arrows.setUserGridCellWidth(_ARROW_SPACING_PX)
        arrows.setUserGridCellHeight(_ARROW_SPACING_PX)
        shafts = arrows.arrowSettings()
        shafts.setMinShaftLength(_ARROW_MM[0])
        shafts.setMaxShaftLength(_ARROW_MM[1])
        arrows.setArrowsSettings(shafts)
        settings.setVectorSettings(group, arrows)
    highest = max(groups, key=lambda group: _height(layer, group))
    settings.setActiveScalarDatasetGroup(highest)
    settings.setActiveVectorDatasetGroup(highest)
    layer.setRendererSettings(settings)


def _height(layer: QgsMeshLayer, group: int) -> float:
    """The height in a name such as "wind at 10 m". QGIS lists the names in alphabetical order."""
    return float(layer.datasetGroupMetadata(QgsMeshDatasetIndex(group)).name().split()[2])
