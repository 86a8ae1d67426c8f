"""A report's map, with its coordinates, legend, scale bar and north arrow."""

from __future__ import annotations

import math
from collections.abc import Mapping

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayout,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid as Grid,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsMapLayer,
    QgsRasterLayer,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.writing.report.blocks import TEXT_WIDTH_MM, Map
from .furniture import add_legend, add_north_arrow, add_scale_bar, round_below
from .text import INK, MUTED, Face

# The coordinates stand left of the map and under it, and the legend on its right.
_COORDINATES_MM, _LEGEND_MM, _GAP_MM = 4.0, 50.0, 4.0
# The legend, the arrow and the scale bar need this much even beside a low map, and more for marks.
_LEAST_HEIGHT_MM, _LEGEND_ROW_MM = 72.0, 5.0


class MapFrames:
    """Adds maps that all show the same area. `true_crs` is WKT, if the layers' own will not do."""

    def __init__(
        self, layout: QgsLayout, layers: Mapping[Quantity, QgsMapLayer], true_crs: str | None
    ) -> None:
        self._layout, self._layers = layout, layers
        self._marks = [each for each in layers.values() if not isinstance(each, QgsRasterLayer)]
        self._least_height = _LEAST_HEIGHT_MM + _LEGEND_ROW_MM * len(self._marks)
        speed = layers[quantities.SPEED]
        self._own_crs, self._own_extent = speed.crs(), speed.extent()
        self._crs = QgsCoordinateReferenceSystem.fromWkt(true_crs) if true_crs else self._own_crs
        transform = QgsCoordinateTransform(self._own_crs, self._crs, layout.project())
        self._extent: QgsRectangle = transform.transformBoundingBox(self._own_extent)

    def height_of(self, block: Map) -> float:
        """Return the millimetres that the map takes, with all that stands round it."""
        return max(self._size(block)[1], self._least_height) + _COORDINATES_MM

    def add(self, block: Map, left: float, top: float) -> None:
        """Add the map with its top left corner at this place of the layout."""
        width, height = self._size(block)
        coloured, view = self._layers[block.quantity], QgsLayoutItemMap(self._layout)
        view.setId(block.legend_title)
        view.setCrs(self._crs)
        view.attemptSetSceneRect(QRectF(left + _COORDINATES_MM, top, width, height))
        view.setLayers([*self._marks, self._layers[quantities.HILLSHADE], coloured])
        view.setKeepLayerSet(True)
        view.zoomToExtent(self._extent)
        view.setFrameEnabled(True)
        view.setFrameStrokeColor(QColor(INK))
        view.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        self._layout.addLayoutItem(view)
        self._add_coordinates(view)
        beside, tall = left + _COORDINATES_MM + width + _GAP_MM, max(height, self._least_height)
        legend_box = QRectF(beside, top, _LEGEND_MM, tall - 13)
        add_legend(view, block.legend_title, [coloured, *self._marks], legend_box)
        add_north_arrow(view, QRectF(beside, top + tall - 12, 6, 12))
        add_scale_bar(view, QgsLayoutPoint(beside + 9, top + tall - 7))

    def _size(self, block: Map) -> tuple[float, float]:
        widest = TEXT_WIDTH_MM - _COORDINATES_MM - _GAP_MM - _LEGEND_MM
        scale = min(widest / self._extent.width(), block.height / self._extent.height())
        return scale * self._extent.width(), scale * self._extent.height()

    def _add_coordinates(self, view: QgsLayoutItemMap) -> None:
        grid, extent = view.grid(), self._own_extent
        step = round_below(max(extent.width(), extent.height()) / 3)
        grid.setEnabled(True)
        grid.setCrs(self._own_crs)
        grid.setIntervalX(step)
        grid.setIntervalY(step)
        grid.setStyle(Grid.GridStyle.FrameAnnotationsOnly)
        grid.setFrameStyle(Grid.FrameStyle.ExteriorTicks)
        grid.setFrameWidth(0.8)
        grid.setFramePenSize(0.15)
        grid.setAnnotationEnabled(True)
        grid.setAnnotationTextFormat(Face(6, MUTED).text_format())
        grid.setAnnotationFormat(Grid.AnnotationFormat.CustomFormat)
        grid.setAnnotationExpression(self._coordinate_expression(step))
        grid.setAnnotationFrameDistance(0.6)
        sides, shown = Grid.BorderSide, Grid.DisplayMode
        grid.setAnnotationDirection(Grid.AnnotationDirection.Vertical, sides.Left)
        for side, mode in (
            (sides.Left, shown.LatitudeOnly),
            (sides.Bottom, shown.LongitudeOnly),
            (sides.Top, shown.HideAll),
            (sides.Right, shown.HideAll),
        ):
            grid.setAnnotationDisplay(mode, side)
            grid.setFrameDivisions(mode, side)
        view.updateBoundingRect()

    def _coordinate_expression(self, step: float) -> str:
        """A northing near the top edge is left out, since it would run into the heading."""
        extent, digits = self._own_extent, max(0, -math.floor(math.log10(step)))
        highest, unit = extent.yMaximum() - step / 6, "°" * self._own_crs.isGeographic()
        text = f"to_string(round(@grid_number, {digits})) || '{unit}'"
        return f"if(@grid_axis = 'y' and @grid_number > {highest}, '', {text})"
