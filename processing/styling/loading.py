"""Running our own code on an output once QGIS has loaded it."""

from __future__ import annotations

from typing import Callable

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
)

# QGIS holds only the C++ half of a post-processor; the Python half must live until it has run.
_waiting: set[_PostProcessor] = set()

Action = Callable[[QgsMapLayer, QgsProcessingContext], None]


def after_loading(context: QgsProcessingContext, destination: str, action: Action) -> None:
    """Have `action` called with the layer of `destination` once QGIS has loaded it."""
    processor = _PostProcessor(action)
    _waiting.add(processor)
    context.layerToLoadOnCompletionDetails(destination).setPostProcessor(processor)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, action: Action) -> None:
        super().__init__()
        self._action = action

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        self._action(layer, context)
