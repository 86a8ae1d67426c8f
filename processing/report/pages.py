"""Laying a report's blocks out on A4 pages, one under another."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate

from qgis.core import QgsLayoutItemPage, QgsLayoutSize, QgsMapLayer, QgsPrintLayout, QgsProject
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.writing.report.blocks import (
    TEXT_WIDTH_MM,
    Block,
    Chart,
    Document,
    KeyFigures,
    Map,
    Style,
    Table,
    Text,
)
from .furniture import add_picture
from .maps import MapFrames
from .tables import HEAD_MM, add_table, row_heights
from .text import ACCENT, MUTED, TINT, Face, add_label, unbroken

_PAGE_MM = 210.0, 297.0
_LEFT_MM, _TOP_MM, _BOTTOM_MM, _FOOTER_MM = 18.0, 16.0, 279.0, 283.0
_DPI = 250
# Each style's face, and the millimetres before it.
_STYLES = {
    Style.TITLE: (Face(20, is_bold=True), 0.0),
    Style.SUBTITLE: (Face(10, MUTED), 1.0),
    Style.HEADING: (Face(12, ACCENT, is_bold=True), 6.0),
    Style.BODY: (Face(9), 2.0),
    Style.CAUTION: (Face(9, "#6b3a00"), 2.5),
    Style.ITEM: (Face(8.5), 1.4),
    Style.CAPTION: (Face(7.5, MUTED), 1.5),
}
_INSETS_MM = {Style.CAUTION: 2.0, Style.ITEM: 4.0}
_CAUTION_TINT = "#fdf1dc"
_BEFORE_FIGURE_MM, _KEY_FIGURES_MM = 3.0, 16.0
# A table of no more rows is not split between pages.
_KEPT_ROWS = 12


def build_layout(
    project: QgsProject, document: Document, layers: Mapping[Quantity, QgsMapLayer]
) -> QgsPrintLayout:
    """Return the document as a layout of the project, whose maps draw `layers`."""
    layout = QgsPrintLayout(project)
    layout.setName(document.name)
    layout.renderContext().setDpi(_DPI)
    layout.undoStack().blockCommands(True)
    pages = _Pages(layout, MapFrames(layout, layers, document.true_crs), document.name)
    for index, block in enumerate(document.blocks):
        pages.make_room(document.blocks[index:])
        pages.add(block)
    layout.undoStack().blockCommands(False)
    return layout


class _Pages:
    """The layout's pages, and how far down the last one is filled."""

    def __init__(self, layout: QgsPrintLayout, maps: MapFrames, footer: str) -> None:
        self._layout, self._maps, self._footer = layout, maps, footer
        self._page_top = self._filled = 0.0
        self._new_page()

    def make_room(self, coming: Sequence[Block]) -> None:
        """Start a page unless the first block fits, with those that must stay with it."""
        count = 1
        while count < len(coming) and _stay_together(coming[: count + 1]):
            count += 1
        needed = sum(_before(block) + self._height(block) for block in coming[:count])
        if self._filled > _TOP_MM and self._filled + needed > _BOTTOM_MM:
            self._new_page()

    def add(self, block: Block) -> None:
        self._filled += _before(block) * (self._filled > _TOP_MM)
        if isinstance(block, Table):
            self._add_table(block)
            return
        box = self._box(self._height(block))
        if isinstance(block, Text):
            self._add_text(block, box)
        elif isinstance(block, KeyFigures):
            self._add_key_figures(block, box)
        elif isinstance(block, Chart):
            add_picture(self._layout, block.svg, f"Chart of the {block.name}", box)
        else:
            self._maps.add(block, box.x(), box.y())
        self._filled += box.height()

    def _box(self, height: float) -> QRectF:
        return QRectF(_LEFT_MM, self._page_top + self._filled, TEXT_WIDTH_MM, height)

    def _height(self, block: Block) -> float:
        """The block's height; for a long table, that of its first rows."""
        if isinstance(block, Text):
            inset, face = _INSETS_MM.get(block.style, 0), _STYLES[block.style][0]
            text = face.height_of(unbroken(block.text), TEXT_WIDTH_MM - 2 * inset)
            return text + 2 * inset * (block.style is Style.CAUTION)
        if isinstance(block, Table):
            return HEAD_MM + sum(row_heights(block._replace(rows=block.rows[:_KEPT_ROWS])))
        if isinstance(block, Map):
            return self._maps.height_of(block)
        return block.height if isinstance(block, Chart) else _KEY_FIGURES_MM

    def _add_text(self, block: Text, box: QRectF) -> None:
        face, inset = _STYLES[block.style][0], _INSETS_MM.get(block.style, 0)
        if block.style is Style.ITEM:
            add_label(self._layout, "•", face, QRectF(box.x(), box.y(), inset, box.height()))
            box = box.adjusted(inset, 0, 0, 0)
        label = add_label(self._layout, unbroken(block.text), face, box)
        if block.style is Style.CAUTION:
            label.setMargin(inset)
            label.setBackgroundEnabled(True)
            label.setBackgroundColor(QColor(_CAUTION_TINT))

    def _add_key_figures(self, block: KeyFigures, box: QRectF) -> None:
        gap = 2.0
        width = (box.width() + gap) / len(block.figures)
        for index, (value, meaning) in enumerate(block.figures):
            for text, face, down, height, side in (
                (value, Face(14, ACCENT, is_bold=True), 0, 9.5, Qt.AlignmentFlag.AlignBottom),
                (meaning, Face(7.5, MUTED), 9.4, box.height() - 9.4, Qt.AlignmentFlag.AlignVCenter),
            ):
                tile = QRectF(box.x() + index * width, box.y() + down, width - gap, height)
                label = add_label(self._layout, text, face, tile)
                label.setHAlign(Qt.AlignmentFlag.AlignHCenter)
                label.setVAlign(side)
                label.setBackgroundEnabled(True)
                label.setBackgroundColor(QColor(TINT))

    def _add_table(self, table: Table) -> None:
        heights, first = row_heights(table), 0
        while first < len(heights):
            if first:
                self._new_page()
            room = _BOTTOM_MM - self._filled
            count = max(sum(HEAD_MM + h <= room for h in accumulate(heights[first:])), 1)
            self._filled += add_table(
                self._layout, table, range(first, first + count), self._box(room)
            )
            first += count

    def _new_page(self) -> None:
        page, pages = QgsLayoutItemPage(self._layout), self._layout.pageCollection()
        page.setPageSize(QgsLayoutSize(*_PAGE_MM))
        pages.addPage(page)
        self._page_top, self._filled = page.pos().y(), _TOP_MM
        face, box = Face(7, MUTED), QRectF(_LEFT_MM, self._page_top + _FOOTER_MM, TEXT_WIDTH_MM, 7)
        add_label(self._layout, self._footer, face, box.adjusted(0, 0, -30, 0))
        number = add_label(self._layout, "", face, box.adjusted(TEXT_WIDTH_MM - 28, 0, 0, 0))
        number.setText("Page [% @layout_page %] of [% @layout_numpages %]")
        number.setHAlign(Qt.AlignmentFlag.AlignRight)


def _before(block: Block) -> float:
    return _STYLES[block.style][1] if isinstance(block, Text) else _BEFORE_FIGURE_MM


def _stay_together(blocks: Sequence[Block]) -> bool:
    """Whether the last block belongs with those before it.

    A heading stays with what follows it, and a figure with its introduction and its caption.
    """
    styles = [block.style if isinstance(block, Text) else None for block in blocks]
    return (
        styles[-1] is Style.CAPTION
        or styles[-2] is Style.HEADING
        or styles[-2:] == [Style.BODY, None]
    )
