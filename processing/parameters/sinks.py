"""Feature outputs. Plain files are staged by the engine; all else goes through QGIS's sinks."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessing,
    QgsProviderRegistry,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from ...windmass_plugin.errors import OutputError
from ...windmass_plugin.files.formats import POINT_DRIVERS
from ...windmass_plugin.files.staging import check_targets
from ..call import Call


def input_files(call: Call) -> list[str]:
    return [source["path"] for source in call.sources if source.get("path")]


def field(name: str, kind: type) -> QgsField:
    if Qgis.QGIS_VERSION_INT >= 33800:
        types = QMetaType.Type
        return QgsField(name, {float: types.Double, int: types.Int, str: types.QString}[kind])
    return QgsField(name, {float: QVariant.Double, int: QVariant.Int, str: QVariant.String}[kind])


class Destination:
    """Where a feature output goes. Made before the work, it refuses to replace an input."""

    def __init__(self, call: Call, name: str) -> None:
        self._call, self._name = call, name
        text = str(call.raw(name) or "")
        self.in_memory = text == QgsProcessing.TEMPORARY_OUTPUT or text.startswith("memory:")
        self.file: str | None = None
        is_path = bool(text) and not self.in_memory and not re.match(r"\w{2,}:", text)
        if is_path and os.path.splitext(text)[1].lower()[1:] in ("", *POINT_DRIVERS):
            self.file = call.read("OutputLayer", name)
        elif is_path:
            check_targets([text], input_files(call))
        self.in_database = bool(text) and not self.in_memory and not self.file
        table = re.match(r"ogr:dbname='(.+?)' table=\"(.+?)\"", text)
        if table and any(_is_table(source, *table.groups()) for source in call.sources):
            raise OutputError(f"The output '{table[2]}' is also an input. Choose another name.")

    def fill(
        self,
        fields: Iterable[QgsField],
        geometry_type: object,
        crs: QgsCoordinateReferenceSystem,
        rows: Iterable[tuple[QgsGeometry, Sequence[object]]],
    ) -> str:
        """Write the rows through a QGIS sink, and return the layer's id or source."""
        columns = QgsFields()
        for column in fields:
            columns.append(column)
        sink, identifier = self._call.read("Sink", self._name, columns, geometry_type, crs)
        for geometry, cells in rows:
            feature = QgsFeature(columns)
            feature.setGeometry(geometry)
            feature.setAttributes(list(cells))
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise OutputError(f"'{identifier}' cannot be written: {sink.lastError()}")
        return str(identifier)


def _is_table(source: dict[str, str], path: str, table: str) -> bool:
    if os.path.realpath(source.get("path") or "") != os.path.realpath(path):
        return False
    name = source.get("layerName") or QgsProviderRegistry.instance().querySublayers(path)[0].name()
    return bool(name.lower() == table.lower())
