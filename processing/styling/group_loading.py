"""Having a run's outputs loaded as one group, when QGIS would load them one by one."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from qgis.core import (
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)

from .contents import Output, open_output, vector_output
from .group import add_run
from .loading import after_loading
from .surroundings import find_dem

if TYPE_CHECKING:
    from ..parameters.look import Look


def load_as_group(
    context: QgsProcessingContext,
    sources: Collection[str],
    metadata: Mapping[str, str],
    look: Look,
    project: QgsProject | None,
) -> None:
    """Have `sources`, which are files or the context's layers, added to the project at the end.

    QGIS would rename a layer that is on such a file already. So it is given an empty stand-in to
    load instead, whose post-processor adds the group.
    """
    stand_in = QgsVectorLayer("None", "WindMass", "memory")
    context.temporaryLayerStore().addMapLayer(stand_in)
    project = project or context.project() or QgsProject.instance()
    context.addLayerToLoadOnCompletion(
        stand_in.id(), QgsProcessingContext.LayerDetails(stand_in.name(), project, "")
    )
    others = context.layersToLoadOnCompletion()
    names = {source: others.pop(source).name for source in sources if source in others}
    context.setLayersToLoadOnCompletion(others)
    loader = _GroupLoader(project, {s: names.get(s, "") for s in sources}, metadata, look)
    after_loading(context, stand_in.id(), loader.replace)


class _GroupLoader:
    def __init__(
        self, project: QgsProject, names: dict[str, str], metadata: Mapping[str, str], look: Look
    ) -> None:
        self._project, self._names, self._metadata, self._look = project, names, metadata, look

    def replace(self, stand_in: QgsMapLayer, context: QgsProcessingContext) -> None:
        self._project.removeMapLayer(stand_in.id())
        outputs = list(filter(None, (self._open(source, context) for source in self._names)))
        if outputs:
            # In a model, an earlier step may have opened the DEM.
            opened = context.temporaryLayerStore().mapLayers().values()
            dem = self._look.dem or find_dem(opened, self._metadata, outputs)
            add_run(self._project, outputs, self._metadata, self._look._replace(dem=dem))

    def _open(self, source: str, context: QgsProcessingContext) -> Output | None:
        """Return the output at `source`. One that is no map, such as a table, is added as it is."""
        store = context.temporaryLayerStore()
        if not store.mapLayer(source) and (output := open_output(source)):
            return output
        layer = QgsProcessingUtils.mapLayerFromString(source, context)
        if layer is None or store.takeMapLayer(layer) is None:
            return None
        output = vector_output(layer)
        if output is None:
            layer.setName(self._names[source])
            self._project.addMapLayer(layer)
        return output
