"""A report's map, with its coordinates, legend, scale bar and north arrow."""

from __future__ import annotations

import base64
import math
from collections.abc import Mapping, Sequence

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsLayerTreeLayer,
    QgsLayout,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid as Grid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutMeasurement,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.writing.report.blocks import TEXT_WIDTH_MM, Map
from ..styling.legends import tidy_legend
from .text import INK, MUTED, Face

# The coordinates stand left of the map and under it, and the legend on its right.
_COORDINATES_MM, _LEGEND_MM, _GAP_MM = 4.0, 50.0, 4.0
# The legend, the arrow and the scale bar need this much, even beside a wide and low map.
_LEAST_HEIGHT_MM = 96.0
_NORTH_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 48" stroke="#26313c">'
    b'<path d="M8 12V2l8 10V2" fill="none" stroke-width="1.6"/>'
    b'<path d="M12 16 4 46l8-7z" fill="#26313c"/><path d="M12 16l8 30-8-7z" fill="#fff"/></svg>'
)


class MapFrames:
    """Adds maps that all show the same area. `true_crs` is WKT, if the layers' own will not do."""

    def __init__(
        self, layout: QgsLayout, layers: Mapping[Quantity, QgsMapLayer], true_crs: str | None
    ) -> None:
        self._layout, self._layers = layout, layers
        self._own_crs, self._own_extent = (
            layers[quantities.SPEED].crs(),
            layers[quantities.SPEED].extent(),
        )
        self._crs = QgsCoordinateReferenceSystem.fromWkt(true_crs) if true_crs else self._own_crs
        transform = QgsCoordinateTransform(self._own_crs, self._crs, layout.project())
        self._extent: QgsRectangle = transform.transformBoundingBox(self._own_extent)

    def height_of(self, block: Map) -> float:
        """Return the millimetres that the map takes, with all that stands round it."""
        return max(self._size(block)[1], _LEAST_HEIGHT_MM) + _COORDINATES_MM

    def add(self, block: Map, left: float, top: float) -> None:
        """Add the map with its top left corner at this place of the layout."""
        width, height = self._size(block)
        marks = [each for each in self._layers.values() if not isinstance(each, QgsRasterLayer)]
        coloured, view = self._layers[block.quantity], QgsLayoutItemMap(self._layout)
        view.setId(block.legend_title)
        view.attemptSetSceneRect(QRectF(left + _COORDINATES_MM, top, width, height))
        view.setCrs(self._crs)
        view.setLayers([*marks, self._layers[quantities.HILLSHADE], coloured])
        view.setKeepLayerSet(True)
        view.zoomToExtent(self._extent)
        view.setFrameEnabled(True)
        view.setFrameStrokeColor(QColor(INK))
        view.setFrameStrokeWidth(QgsLayoutMeasurement(0.2))
        self._layout.addLayoutItem(view)
        self._add_coordinates(view)
        beside, bottom = (
            left + _COORDINATES_MM + width + _GAP_MM,
            top + max(height, _LEAST_HEIGHT_MM),
        )
        self._add_legend(view, block.legend_title, [coloured, *marks], QgsLayoutPoint(beside, top))
        arrow = add_picture(
            self._layout, _NORTH_ARROW, "North arrow", QRectF(beside, bottom - 12, 6, 12)
        )
        arrow.setLinkedMap(view)
        arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
        self._add_scale_bar(
            view, self._extent.width() / width, QgsLayoutPoint(beside + 9, bottom - 7)
        )

    def _size(self, block: Map) -> tuple[float, float]:
        widest = TEXT_WIDTH_MM - _COORDINATES_MM - _GAP_MM - _LEGEND_MM
        scale = min(widest / self._extent.width(), block.height / self._extent.height())
        return scale * self._extent.width(), scale * self._extent.height()

    def _add_coordinates(self, view: QgsLayoutItemMap) -> None:
        grid, extent = view.grid(), self._own_extent
        step = _round_below(max(extent.width(), extent.height()) / 3)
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

    def _add_legend(
        self,
        view: QgsLayoutItemMap,
        title: str,
        layers: Sequence[QgsMapLayer],
        place: QgsLayoutPoint,
    ) -> None:
        legend, styles = QgsLayoutItemLegend(self._layout), QgsLegendStyle.Style
        legend.setAutoUpdateModel(False)
        legend.model().rootGroup().clear()
        for layer in layers:
            node = legend.model().rootGroup().addLayer(layer)
            QgsLegendRenderer.setNodeLegendStyle(node, styles.Hidden)
            tidy_legend(node)
            _wrap_remarks(node)
            legend.model().refreshLayerLegend(node)
        legend.setTitle(title)
        for part, face in ((styles.Title, Face(8, is_bold=True)), (styles.SymbolLabel, Face(7))):
            style = legend.style(part)
            if hasattr(style, "setTextFormat"):
                style.setTextFormat(face.text_format())
            else:
                style.setFont(face.font())
            legend.setStyle(part, style)
        legend.setStyleMargin(styles.Title, QgsLegendStyle.Side.Bottom, 1.5)
        legend.setStyleMargin(styles.Symbol, QgsLegendStyle.Side.Top, 1.2)
        legend.setSymbolWidth(5)
        legend.setSymbolHeight(3.4)
        legend.setBoxSpace(0)
        legend.setBackgroundEnabled(False)
        legend.setDrawRasterStroke(False)
        legend.setLinkedMap(view)
        self._layout.addLayoutItem(legend)
        legend.attemptSetSceneRect(QRectF(place.x(), place.y(), _LEGEND_MM, 78))
        legend.setResizeToContents(False)

    def _add_scale_bar(
        self, view: QgsLayoutItemMap, metres_a_mm: float, place: QgsLayoutPoint
    ) -> None:
        bar, segment = QgsLayoutItemScaleBar(self._layout), _round_below(15 * metres_a_mm)
        units, in_km = QgsUnitTypes.DistanceUnit, segment >= 1000
        self._layout.addLayoutItem(bar)
        bar.setLinkedMap(view)
        bar.setStyle("Single Box")
        bar.setUnits(units.DistanceKilometers if in_km else units.DistanceMeters)
        bar.setUnitLabel("km" if in_km else "m")
        bar.setUnitsPerSegment(segment / 1000 if in_km else segment)
        bar.setNumberOfSegmentsLeft(0)
        bar.setNumberOfSegments(2)
        bar.setHeight(1.4)
        bar.setLabelBarSpace(1.2)
        bar.setTextFormat(Face(7).text_format())
        bar.resizeToMinimumWidth()
        bar.attemptMove(place)


def _wrap_remarks(node: QgsLayerTreeLayer) -> None:
    """Give a remark such as "(whole map)" a line of its own, since the legend is narrow."""
    if isinstance(node.layer(), QgsRasterLayer):
        for index, (label, _) in enumerate(node.layer().renderer().legendSymbologyItems(), 1):
            if " (" in label:
                QgsMapLayerLegendUtils.setLegendNodeUserLabel(
                    node, index, label.replace(" (", "\n(")
                )


def add_picture(layout: QgsLayout, svg: bytes, name: str, box: QRectF) -> QgsLayoutItemPicture:
    """Add an SVG picture that the layout holds itself, so that it needs no file."""
    picture = QgsLayoutItemPicture(layout)
    picture.setId(name)
    layout.addLayoutItem(picture)
    picture.attemptSetSceneRect(box)
    picture.setPicturePath(
        f"base64:{base64.b64encode(svg).decode()}", QgsLayoutItemPicture.Format.FormatSVG
    )
    return picture


def _round_below(value: float) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return max(digit * decade for digit in (1, 2, 5) if digit * decade <= value * (1 + 1e-9))
