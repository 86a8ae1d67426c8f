"""Labelled points: the stations, the proposed masts, the turbines and the user's own points."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import (
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsTextBufferSettings,
    QgsVectorLayer,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtCore import QUrl

from ...windmass_plugin.reading.saved_run import Mast

_LABEL_POINTS = 8


def stations_source(masts: Sequence[Mast]) -> str:
    """Return a virtual layer's source that holds the masts itself, so a project needs no file."""
    rows = ", ".join(
        f"({_text(mast.name)}, {_text(chr(10).join(mast.winds))}, {mast.x:.10g}, {mast.y:.10g})"
        for mast in masts
    )
    columns = "column1 AS name, column2 AS wind, MakePoint(column3, column4) AS geometry"
    # The names are written in hexadecimal, so they cannot change the query.
    query = f"SELECT {columns} FROM (VALUES {rows})"  # noqa: S608 # nosec
    encoded = bytes(QUrl.toPercentEncoding(query)).decode()
    return f"?query={encoded}&geometry=geometry:1:0&field=name:text&field=wind:text"


def style_stations(layer: QgsVectorLayer) -> None:
    """Draw dots, each labelled with its name and its measured wind."""
    _mark(layer, "circle", 2.4, """trim("name" || '\\n' || coalesce("wind", ''))""")


def style_masts(layer: QgsVectorLayer) -> None:
    """Draw triangles, each labelled with its rank."""
    _mark(layer, "triangle", 4, "'Mast ' || \"rank\"")


def style_turbines(layer: QgsVectorLayer) -> None:
    """Draw stars, each labelled with its gross energy."""
    _mark(layer, "star", 4.5, "format_number(\"energy_mwh\", 0) || ' MWh gross'")


def style_samples(layer: QgsVectorLayer) -> None:
    """Draw squares, each labelled with its speed and height."""
    speed = "format_number(\"speed\", 1) || ' m/s at ' || round(\"height_m\", 1) || ' m'"
    _mark(layer, "square", 2.4, speed)


def _mark(layer: QgsVectorLayer, shape: str, size: float, label: str) -> None:
    look = {"name": shape, "color": "white", "outline_color": "27,27,27", "outline_width": "0.4"}
    layer.renderer().setSymbol(QgsMarkerSymbol.createSimple({**look, "size": str(size)}))
    labels = QgsPalLayerSettings()
    labels.dist = size / 2 + 0.4
    show_labels(layer, label, labels)


def show_labels(layer: QgsVectorLayer, expression: str, labels: QgsPalLayerSettings) -> None:
    """Label a layer in small type with a halo, placed as `labels` says."""
    labels.fieldName, labels.isExpression, halo = expression, True, QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.8)
    text = labels.format()
    text.setSize(_LABEL_POINTS)
    text.setBuffer(halo)
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def _text(text: str) -> str:
    return f"CAST(x'{text.encode(errors='replace').hex()}' AS TEXT)"
