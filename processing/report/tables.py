"""A report's tables, as fixed tables that the layout designer can edit."""

from __future__ import annotations

import re
from collections.abc import Sequence

from qgis.core import (
    QgsLayout,
    QgsLayoutFrame,
    QgsLayoutItemManualTable,
    QgsLayoutTable,
    QgsTableCell,
)
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor

from ...windmass_plugin.writing.report.blocks import TEXT_WIDTH_MM, Table
from .text import RULE, TINT, Face

_PLAIN, _BOLD = Face(8), Face(8, is_bold=True)
_MARGIN_MM, _RULE_MM, _LINE_HEIGHT_MM = 1.1, 0.15, 3.4
_AROUND_MM = 2 * _MARGIN_MM + _RULE_MM
HEAD_MM = _LINE_HEIGHT_MM + _AROUND_MM


def row_heights(table: Table) -> list[float]:
    """Return the height in millimetres of each row of the body."""
    return [
        max(_LINE_HEIGHT_MM, *map(_text_height, row[: table.text_columns], _widths(table)))
        + _AROUND_MM
        for row in table.rows
    ]


def add_table(layout: QgsLayout, table: Table, rows: range, box: QRectF) -> float:
    """Add some of the table's rows under its heading at the top of `box`; return their height."""
    # Its constructor is abstract in Python on QGIS 3.22.
    item = QgsLayoutItemManualTable.create(layout)
    layout.addMultiFrame(item)
    contents = [_cells(table, table.head, _BOLD, TINT)] if table.head else []
    for index in rows:
        is_total = table.has_total and index == len(table.rows) - 1
        contents.append(_cells(table, table.rows[index], _BOLD if is_total else _PLAIN))
        if index < len(table.swatches):
            contents[-1][0].setBackgroundColor(QColor(*table.swatches[index]))
    item.setContentTextFormat(_PLAIN.text_format())
    item.setCellMargin(_MARGIN_MM)
    item.setGridStrokeWidth(_RULE_MM)
    item.setGridColor(QColor(RULE))
    item.setVerticalGrid(False)
    item.setWrapBehavior(QgsLayoutTable.WrapBehavior.WrapText)
    item.setIncludeTableHeader(False)
    item.setTableContents(contents)
    item.setColumnWidths(_widths(table))
    # QGIS drops the rows that do not fit their frame, so their heights are fixed and known.
    heights = [HEAD_MM] * bool(table.head) + row_heights(
        table._replace(rows=[table.rows[k] for k in rows])
    )
    item.setRowHeights([height - _AROUND_MM for height in heights])
    frame = QgsLayoutFrame(layout, item)
    frame.attemptSetSceneRect(QRectF(box.x(), box.y(), box.width(), sum(heights) + 1))
    item.addFrame(frame)
    item.refresh()
    return sum(heights)


def _text_height(text: str, width: float) -> float:
    """A table breaks its lines only at spaces, and not after dashes or slashes as a label does."""
    return _PLAIN.height_of(re.sub("[-–/]", "n", text), width)


def _widths(table: Table) -> list[float]:
    return [TEXT_WIDTH_MM * width / sum(table.widths) - 2 * _MARGIN_MM for width in table.widths]


def _cells(
    table: Table, texts: Sequence[str], face: Face, background: str = ""
) -> list[QgsTableCell]:
    # An empty cell would come back from a saved project as a null one, which looks like an edit.
    cells, text_format = [QgsTableCell(text or " ") for text in texts], face.text_format()
    for column, cell in enumerate(cells):
        cell.setTextFormat(text_format)
        if column >= table.text_columns:
            cell.setHorizontalAlignment(Qt.AlignmentFlag.AlignRight)
        if background:
            cell.setBackgroundColor(QColor(background))
    return cells
