"""Running our own code on an output once QGIS has loaded it."""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
)

from .tree import drop_earlier_run

Action = Callable[[QgsProject, QgsMapLayer], None]

# QGIS holds only the C++ half of a post-processor; the Python half must live until it has run.
_waiting: set[_PostProcessor] = set()


def load_mesh(context: QgsProcessingContext, path: str, name: str) -> None:
    """Have QGIS load a file output as a mesh layer, which it does not do by itself."""
    hint = QgsProcessingUtils.LayerHint.Mesh
    details = QgsProcessingContext.LayerDetails(name, context.project(), name, hint)
    context.addLayerToLoadOnCompletion(path, details)


def after_loading(context: QgsProcessingContext, destination: str, action: Action) -> None:
    """Have `action` called with the layer of `destination` once QGIS has loaded it."""
    details = context.layerToLoadOnCompletionDetails(destination)
    processor = _PostProcessor(destination, details.project, action)
    _waiting.add(processor)
    details.setPostProcessor(processor)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, destination: str, project: QgsProject | None, action: Action) -> None:
        super().__init__()
        self._destination, self._project, self._action = destination, project, action

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        project = self._project or context.project() or QgsProject.instance()
        drop_earlier_run(project, layer, self._destination)
        self._action(project, layer)
