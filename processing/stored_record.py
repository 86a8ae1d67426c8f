"""The quick way to read a layer that is a whole downloaded record."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsMapLayer, QgsProcessingUtils

from ..windmass_plugin.core.formats import WGS84
from ..windmass_plugin.core.progress import Progress
from .call import Call
from .parameters.sources import point_source

if TYPE_CHECKING:
    from ..windmass_plugin import Record


def stored_record(call: Call, name: str, progress: Progress) -> Record | None:
    """Return the record of the layer `name`, in WGS 84; None if it must be read row by row.

    That is so for any other layer, and for one that is filtered, selected from or being edited.
    """
    from ..windmass_plugin.reading.records.stored_nodes import read_stored_nodes

    known, source, layer = len(call.sources), point_source(call, name), call.raw(name)
    if not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(layer), call.context)
    path = next((each.get("path") for each in call.sources[known:]), None)
    if not path or layer.isModified() or layer.subsetString() or layer.crs().authid() != WGS84:
        return None
    return read_stored_nodes(path, progress, source.featureCount())
