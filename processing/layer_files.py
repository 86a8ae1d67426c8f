"""Which file a layer reads."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress

from qgis.core import QgsMapLayer, QgsProviderRegistry

from ..windmass_plugin.core.formats import FilePath


def file_of(layer: QgsMapLayer) -> str:
    """Return the path of a layer's file, without its filter or options; empty if it has none."""
    if layer.providerType() not in ("gdal", "ogr", "mdal"):
        return ""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return str(parts.get("path") or layer.source())


def is_on(layer: QgsMapLayer, files: Iterable[FilePath]) -> bool:
    """Return whether a layer reads one of the files, by whatever path."""
    with suppress(OSError, ValueError):
        return any(os.path.samefile(file_of(layer), file) for file in files)
    return False
