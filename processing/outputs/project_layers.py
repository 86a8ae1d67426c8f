"""The project's layers on files that a run replaces. Windows replaces no file that is open."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from qgis.core import QgsMapLayer, QgsMapLayerStyle, QgsMeshLayer, QgsProject
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtWidgets import QApplication

from ...windmass_plugin.core.errors import OutputError
from ...windmass_plugin.core.file_locks import is_held_open
from ...windmass_plugin.writing.staging import FileHolder
from ..layer_files import is_on
from ..main_thread import is_main_thread, on_main_thread
from ..parameters.look import Look
from ..resources import ICON


class ProjectLayers(FileHolder):
    """Closes a project's layers while their files are replaced, and opens them on the new ones."""

    def __init__(self, project: QgsProject | None, look: Look | None = None) -> None:
        self._project, self._look = project or QgsProject.instance(), look or Look()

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
            from ..styling.group import views_shown

            layers = [layer for layer in self._layers_on(targets) if not layer.isEditable()]
            # All are noted first, since closing one layer may change what another can read.
            closed.extend(list(map(_ClosedLayer, layers, views_shown(layers))))
            for layer in layers:
                # A mesh layer would ignore an empty source.
                nothing = ICON if isinstance(layer, QgsMeshLayer) else ""
                layer.setDataSource(nothing, layer.name(), layer.providerType())

        def reopen(is_replaced: bool) -> None:
            from ..styling.group import Reopened, refresh_run

            reopened = []
            for each in closed:
                if layer := self._project.mapLayer(each.id):
                    each.reopen(layer)
                    reopened.append(Reopened(layer, each.view))
            if is_replaced:
                refresh_run(self._project, reopened, self._look)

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
        return [layer for layer in layers if is_on(layer, files)]


class _ClosedLayer:
    """What is needed to open a layer again as it was."""

    def __init__(self, layer: QgsMapLayer, view: str | None) -> None:
        self.id, self.view = layer.id(), view
        self._source, self._provider = layer.source(), layer.providerType()
        self._style = QgsMapLayerStyle()
        self._style.readFromLayer(layer)

    def reopen(self, layer: QgsMapLayer) -> None:
        layer.setDataSource(self._source, layer.name(), self._provider)
        self._style.writeToLayer(layer)
        layer.triggerRepaint()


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
