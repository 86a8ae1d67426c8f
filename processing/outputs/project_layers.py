"""The project's layers on files that a run replaces. Windows replaces no file that is open."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from qgis.core import (
    QgsMapLayer,
    QgsMapLayerStyle,
    QgsMeshLayer,
    QgsProject,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QApplication

from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.file_locks import is_held_open
from ...windmass_plugin.writing.staging import FileHolder
from ..main_thread import is_main_thread, on_main_thread
from ..resources import ICON
from ..styling.tree import is_styled_output, remove_layer


class ProjectLayers(FileHolder):
    """Closes a project's layers while their files are replaced, and opens them on the new ones."""

    def __init__(self, project: QgsProject | None) -> None:
        self._project = project or QgsProject.instance()

    def will_release(self, target: Path) -> bool:
        layers = self._layers_on([target])
        for layer in layers:
            if layer.isEditable():
                raise OutputError(
                    f"The layer '{layer.name()}' is being edited, so its file '{target}' cannot be "
                    "replaced. Stop editing it, or choose another file."
                )
        if not layers and target.suffix.lower() == ".nc" and is_held_open(target):
            on_main_thread(_forget_last_mesh, even_if_late=False)
        return bool(layers)

    @contextmanager
    def released(self, targets: Sequence[Path]) -> Iterator[None]:
        closed: list[_ClosedLayer] = []

        def close() -> None:
            layers = [layer for layer in self._layers_on(targets) if not layer.isEditable()]
            # All are noted first, since closing one layer may change what another can read.
            closed.extend([_ClosedLayer(self._project, layer) for layer in layers])
            for layer in layers:
                # A mesh layer would ignore an empty source.
                nothing = ICON if isinstance(layer, QgsMeshLayer) else ""
                layer.setDataSource(nothing, layer.name(), layer.providerType())

        def reopen(is_replaced: bool) -> None:
            for layer in closed:
                layer.reopen(is_replaced)

        is_replaced = False
        try:
            if self._layers_on(targets):
                if is_main_thread():
                    _finish_drawing()
                on_main_thread(close, even_if_late=False)
            yield
            is_replaced = True
        finally:
            if closed:
                on_main_thread(lambda: reopen(is_replaced), even_if_late=True)

    def _layers_on(self, targets: Sequence[Path]) -> list[QgsMapLayer]:
        files = [target for target in targets if target.exists()]
        layers = self._project.mapLayers().values() if files else ()
        return [layer for layer in layers if _is_on(layer, files)]


class _ClosedLayer:
    """What is needed to open a layer again as it was."""

    def __init__(self, project: QgsProject, layer: QgsMapLayer) -> None:
        self._project, self._id = project, layer.id()
        self._source, self._provider = layer.source(), layer.providerType()
        self._levels = _levels_shown(layer) if is_styled_output(layer) else None
        self._style = QgsMapLayerStyle()
        self._style.readFromLayer(layer)

    def reopen(self, is_replaced: bool) -> None:
        layer = self._project.mapLayer(self._id)
        if layer is None:
            return
        layer.setDataSource(self._source, layer.name(), self._provider)
        self._style.writeToLayer(layer)
        if is_replaced and is_styled_output(layer):
            if _levels_shown(layer) != self._levels:
                # Its name would give the new values a height or a quantity that is not theirs.
                remove_layer(self._project, layer)
                return
            described = layer.metadata()
            described.setAbstract("")  # It listed the earlier run's settings.
            layer.setMetadata(described)
        layer.triggerRepaint()


def _is_on(layer: QgsMapLayer, files: Sequence[Path]) -> bool:
    if layer.providerType() not in ("gdal", "ogr", "mdal"):
        return False
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    with suppress(OSError, ValueError):
        return any(os.path.samefile(parts.get("path") or layer.source(), file) for file in files)
    return False


def _levels_shown(layer: QgsMapLayer) -> object:
    """The descriptions of a raster's bands, or the heights of a vector layer's features."""
    if isinstance(layer, QgsRasterLayer):
        return [layer.bandName(band + 1) for band in range(layer.bandCount())]
    if isinstance(layer, QgsVectorLayer) and layer.subsetString():
        return layer.uniqueValues(layer.fields().lookupField("height_m"))
    return None


def _forget_last_mesh() -> None:
    """Show the mesh library another file. An older one keeps the last open, even with no layer."""
    QgsMeshLayer(ICON, "", "mdal")


def _finish_drawing() -> None:
    """Wait for the maps being drawn, which keep their files open until the main thread is free."""
    if isinstance(QCoreApplication.instance(), QApplication):
        from qgis.gui import QgsMapCanvas

        for widget in QApplication.allWidgets():
            if isinstance(widget, QgsMapCanvas):
                widget.waitWhileRendering()
