"""A report's labels: their fonts, their heights, and text that stays text."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from qgis.core import QgsLayout, QgsLayoutItemLabel, QgsTextFormat
from qgis.PyQt.QtCore import QT_VERSION, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontDatabase, QFontMetricsF

INK, MUTED, ACCENT, RULE, TINT = "#26313c", "#5d6b78", "#1f5fa8", "#c9d1d9", "#eef3f8"
_FAMILIES = ("Arial", "Helvetica", "Liberation Sans", "Noto Sans", "DejaVu Sans")
_POINT_MM = 25.4 / 72
# Fonts have whole pixel sizes, so they are measured large.
_MEASURED_PIXELS = 200
# QGIS's versions break lines and space them a little differently.
_SLACK = 1.02


class Face(NamedTuple):
    """A font's size in points, its colour and its weight."""

    size: float
    colour: str = INK
    is_bold: bool = False

    def font(self) -> QFont:
        font = QFont(_family())
        font.setPointSizeF(self.size)
        font.setBold(self.is_bold)
        return font

    def text_format(self) -> QgsTextFormat:
        text_format = QgsTextFormat.fromQFont(self.font())
        text_format.setColor(QColor(self.colour))
        return text_format

    def height_of(self, text: str, width: float) -> float:
        """Return the millimetres that the text needs when it is wrapped to `width`."""
        font, pixel = self.font(), self.size * _POINT_MM / _MEASURED_PIXELS
        font.setPixelSize(_MEASURED_PIXELS)
        box = QRectF(0, 0, width / _SLACK / pixel, 1e7)
        wrapped = QFontMetricsF(font).boundingRect(box, Qt.TextFlag.TextWordWrap, text)
        return float(wrapped.height() * pixel * _SLACK)


@cache
def _family() -> str:
    """The first of the usual fonts that this computer has. QGIS's own may be any."""
    known = (QFontDatabase if QT_VERSION >= 0x60000 else QFontDatabase()).families()
    return str(next((name for name in _FAMILIES if name in known), QFont().family()))


def as_plain(text: str) -> str:
    """Return what a label must hold to show `text`, in which nothing is then evaluated."""
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda sign: f"[%'{sign[0]}'%]", text)


def add_label(layout: QgsLayout, text: str, face: Face, box: QRectF) -> QgsLayoutItemLabel:
    """Add a label that shows plain text in a box of the layout's own coordinates."""
    label = QgsLayoutItemLabel(layout)
    label.setText(as_plain(text))
    if hasattr(label, "setTextFormat"):
        label.setTextFormat(face.text_format())
    else:
        label.setFont(face.font())
        label.setFontColor(QColor(face.colour))
    label.setMargin(0)
    label.setHAlign(Qt.AlignmentFlag.AlignLeft)
    layout.addLayoutItem(label)
    label.attemptSetSceneRect(box)
    return label


def unbroken(text: str) -> str:
    """Return the text with each number tied to its unit, so that no line ends between them."""
    return re.sub(r"(?<=\d) (?=(%|m|m/s|km²|W/m²|MWh)(?!\w))", "\u00a0", text)
