"""Feature outputs, written so that a failed run leaves earlier ones whole."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, Callable, NamedTuple

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessing,
    QgsProcessingUtils,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QDateTime, QMetaType, QTimeZone, QVariant

from ...windmass_plugin.errors import OutputError
from ...windmass_plugin.files.formats import POINT_DRIVERS
from ...windmass_plugin.files.staging import Stage, check_extension, staged
from ...windmass_plugin.support.progress import Progress
from ..call import Call

_FORMULA = re.compile(r"[=@\t\r]|[+-](?![\d.,]+$)")
_OTHER_EXTENSIONS = ("xlsx", "ods", "kml", "gml", "sqlite")

Row = tuple[Any, Sequence[object]]  # a QgsGeometry and its attributes


class Features(NamedTuple):
    fields: Sequence[QgsField]
    geometry_type: object
    crs: QgsCoordinateReferenceSystem
    rows: Callable[[Progress], Iterable[Row]]


def field(name: str, kind: type) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        names = {float: "Double", int: "Int", str: "QString", datetime: "QDateTime"}
        return QgsField(name, getattr(QMetaType.Type, names[kind]))
    names = {float: "Double", int: "Int", str: "String", datetime: "DateTime"}
    return QgsField(name, getattr(QVariant, names[kind]))


def point(place: complex) -> QgsGeometry:
    if not math.isfinite(abs(place)):
        return QgsGeometry()
    return QgsGeometry.fromPointXY(QgsPointXY(place.real, place.imag))


def utc(seconds: int) -> QDateTime:
    return QDateTime.fromSecsSinceEpoch(seconds, QTimeZone.utc()).toUTC()


class Destination:
    """Where a feature output goes: a file, a temporary layer, or a table in a database."""

    def __init__(self, call: Call, name: str) -> None:
        self.name, is_declared = name, bool(call.algorithm.parameterDefinition(name))
        text = str(call.raw(name) or "") if is_declared else ""
        self.wanted = bool(text)
        self.in_memory = text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:")
        self.file: str | None = None
        if text and not self.in_memory and not re.match(r"\w{2,}:", text):
            self.file = call.read("OutputLayer", name)
            # QGIS would add an ending of its own, and so write a file that was never checked.
            check_extension(str(self.file), (*POINT_DRIVERS, *_OTHER_EXTENSIONS))
        table = re.match(r"ogr:dbname='(.+?)' table=\"(.+?)\"", text)
        if table and any(_is_table(source, *table.groups()) for source in call.sources):
            raise OutputError(
                f"The output '{table[2]}' is also an input, or another output. Choose another name."
            )
        if table:
            call.sources.append({"path": table[1], "layerName": table[2]})


class Saving:
    """Collects one run's outputs; `results` maps each to its path or layer."""

    def __init__(self, call: Call, stage: Stage) -> None:
        self._call, self.stage = call, stage
        self.results: dict[str, str] = {}
        self.tables: list[tuple[Destination, Features]] = []

    def add(self, destination: Destination, features: Features, progress: Progress) -> None:
        if destination.file:
            path = str(self.stage(destination.file))
            sink, _ = QgsProcessingUtils.createFeatureSink(
                path, self._call.context, *_layout(features)
            )
            rows = features.rows(progress)
            try:
                _fill(
                    sink, features, map(_as_text, rows) if path.lower().endswith(".csv") else rows
                )
            finally:
                del sink
            self.results[destination.name] = destination.file
        elif destination.in_memory:
            self.through_sink(destination, features, progress)
        else:
            self.tables.append((destination, features))

    def through_sink(
        self, destination: Destination, features: Features, progress: Progress
    ) -> None:
        sink, self.results[destination.name] = self._call.read(
            "Sink", destination.name, *_layout(features)
        )
        _fill(sink, features, features.rows(progress))


@contextmanager
def saving(call: Call) -> Iterator[Saving]:
    with staged() as stage:
        outputs = Saving(call, stage)
        yield outputs
    # Opening a table drops the old one, so tables come last and cannot be cancelled.
    for destination, features in outputs.tables:
        outputs.through_sink(destination, features, Progress())


def _layout(features: Features) -> tuple[QgsFields, object, QgsCoordinateReferenceSystem]:
    columns = QgsFields()
    for column in features.fields:
        columns.append(column)
    return columns, features.geometry_type, features.crs


def _fill(sink: QgsFeatureSink, features: Features, rows: Iterable[Row]) -> None:
    columns = _layout(features)[0]
    for geometry, cells in rows:
        feature = QgsFeature(columns)
        feature.setGeometry(geometry)
        feature.setAttributes([_stored(cell) for cell in cells])
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise OutputError(f"A feature cannot be written: {sink.lastError()}")


def _stored(cell: object) -> object:
    """NaN is a null, and QGIS does not know numpy's floats."""
    if isinstance(cell, float):
        return None if math.isnan(cell) else float(cell)
    return cell


def _as_text(row: Row) -> Row:
    """A spreadsheet would run such text in a CSV as a formula."""
    return row[0], [f"'{c}" if isinstance(c, str) and _FORMULA.match(c) else c for c in row[1]]


def _is_table(source: dict[str, str], path: str, table: str) -> bool:
    if os.path.realpath(source.get("path") or "") != os.path.realpath(path):
        return False
    name = source.get("layerName") or QgsProviderRegistry.instance().querySublayers(path)[0].name()
    return bool(name.lower() == table.lower())
