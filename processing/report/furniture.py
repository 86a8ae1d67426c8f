"""What stands beside a report's map: its legend, its scale bar and its north arrow."""

from __future__ import annotations

import base64
import math
from collections.abc import Sequence

from qgis.core import (
    QgsLayerTreeLayer,
    QgsLayerTreeModel,
    QgsLayout,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutPoint,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsRasterLayer,
    QgsUnitTypes,
)
from qgis.PyQt.QtCore import QRectF

from .text import Face

_NORTH_ARROW = (
    b'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 48" stroke="#26313c">'
    b'<path d="M8 12V2l8 10V2" fill="none" stroke-width="1.6"/>'
    b'<path d="M12 16 4 46l8-7z" fill="#26313c"/><path d="M12 16l8 30-8-7z" fill="#fff"/></svg>'
)


def add_legend(
    view: QgsLayoutItemMap, title: str, layers: Sequence[QgsMapLayer], box: QRectF
) -> None:
    """Add one list of the layers' colours and symbols, without the layers' own headings."""
    layout = view.layout()
    legend, styles = QgsLayoutItemLegend(layout), QgsLegendStyle.Style
    legend.setAutoUpdateModel(False)
    legend.model().rootGroup().clear()
    for layer in layers:
        node = legend.model().rootGroup().addLayer(layer)
        QgsLegendRenderer.setNodeLegendStyle(node, styles.Hidden)
        if isinstance(layer, QgsRasterLayer):
            _only_colours(legend.model(), node)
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
    layout.addLayoutItem(legend)
    legend.attemptSetSceneRect(box)
    legend.setResizeToContents(False)


def _only_colours(model: QgsLayerTreeModel, node: QgsLayerTreeLayer) -> None:
    """Drop the line that names the band, and break a label after a remark such as "(whole map)"."""
    labels = [label for label, _ in node.layer().renderer().legendSymbologyItems()]
    count = len(model.layerOriginalLegendNodes(node))
    kept = list(range(count - len(labels), count))
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, kept)
    for index, label in zip(kept, labels):
        if "): " in label:
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, label.replace("): ", "):\n"))


def add_north_arrow(view: QgsLayoutItemMap, box: QRectF) -> None:
    """Add an arrow that points to the map's true north."""
    arrow = add_picture(view.layout(), _NORTH_ARROW, "North arrow", box)
    arrow.setLinkedMap(view)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)


def add_scale_bar(view: QgsLayoutItemMap, place: QgsLayoutPoint) -> None:
    """Add a bar of at most 30 mm for a map whose CRS is in metres."""
    layout, metres_a_mm = view.layout(), view.extent().width() / view.rect().width()
    bar, segment = QgsLayoutItemScaleBar(layout), round_below(15 * metres_a_mm)
    units, in_km = QgsUnitTypes.DistanceUnit, segment >= 1000
    layout.addLayoutItem(bar)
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


def round_below(value: float) -> float:
    """Return the largest of 1, 2 or 5 times a power of ten that is no more than `value`."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max(digit * decade for digit in (1, 2, 5) if digit * decade <= value * (1 + 1e-9))
