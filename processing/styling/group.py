"""Post-processing that splits each loaded output into one layer a level, in one group."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ...windmass_plugin import quantities
from ...windmass_plugin.quantities import Quantity
from ...windmass_plugin.settings import MAX_LEVELS
from .areas import style_areas
from .arrows import style_arrows
from .rasters import shared_breaks, style_band

_TOP_TO_BOTTOM = (
    quantities.VECTORS,
    quantities.CLASS_AREAS,
    quantities.SPEED,
    quantities.POWER,
    quantities.CLASS,
    quantities.DIRECTION,
)
_RANK = "windmass/rank"
_OUTPUT = "windmass/output"

# QGIS holds only the C++ half of a post-processor; the Python half must live until it has run.
_waiting: set[_Splitter] = set()


def load_as_group(
    context: QgsProcessingContext,
    outputs: Mapping[str, Quantity],
    levels: Sequence[float],
    metadata: Mapping[str, str],
) -> None:
    """Arrange for those of `outputs` (by destination) that QGIS will load to be styled."""
    loaded = {key: kind for key, kind in outputs.items() if context.willLoadLayerOnCompletion(key)}
    group = _Group(loaded, levels[:MAX_LEVELS], metadata)
    for destination, quantity in loaded.items():
        details = context.layerToLoadOnCompletionDetails(destination)
        splitter = _Splitter(group, destination, quantity, details.project)
        _waiting.add(splitter)
        details.setPostProcessor(splitter)


class _Group:
    """The group that one run's post-processors share. They may run in any order."""

    def __init__(
        self, loaded: Mapping[str, Quantity], levels: Sequence[float], metadata: Mapping[str, str]
    ) -> None:
        self.levels, self.metadata = levels, metadata
        rasters = [quantity for quantity in _TOP_TO_BOTTOM[1:] if quantity in loaded.values()]
        self._shown = [quantities.VECTORS, *rasters[:1]]
        self._destinations = set(loaded)
        self._node: QgsLayerTreeGroup | None = None

    def add(self, project: QgsProject, layer: QgsMapLayer, quantity: Quantity, level: int) -> None:
        root = project.layerTreeRoot()
        if self._node is None:
            self._node = root.insertGroup(
                _below_points_and_lines(root, self._destinations), _unused_name(root)
            )
        earlier = root.findLayer(layer.id())
        project.addMapLayer(layer, False)
        rank = _TOP_TO_BOTTOM.index(quantity) * len(self.levels) + level
        node = QgsLayerTreeLayer(layer)
        node.setCustomProperty(_RANK, rank)
        above = sum(child.customProperty(_RANK, 0) < rank for child in self._node.children())
        shown = level == 0 and quantity in self._shown
        node.setItemVisibilityChecked(shown)
        node.setExpanded(shown and quantity is not quantities.VECTORS)
        self._node.insertChildNode(above, node)
        # Only now: a layer that loses its last node is removed from the project.
        if earlier is not None:
            _remove_node(earlier)


class _Splitter(QgsProcessingLayerPostProcessorInterface):
    def __init__(
        self, group: _Group, destination: str, quantity: Quantity, project: QgsProject | None
    ) -> None:
        super().__init__()
        self._group, self._destination = group, destination
        self._quantity, self._project = quantity, project

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _waiting.discard(self)
        project = self._project or context.project() or QgsProject.instance()
        self._drop_earlier_run(project, layer)
        self._describe(layer)
        levels, quantity = self._group.levels, self._quantity
        layers = [layer, *(layer.clone() for _ in levels[1:])]
        if quantity is quantities.VECTORS:
            self._style_vectors(layers)
        elif quantity is quantities.CLASS_AREAS:
            for band, (each, height) in enumerate(zip(layers, levels), 1):
                each.setSubsetString(f'"band" = {band}')
                style_areas(each, height)
        else:
            breaks = shared_breaks(layer.source(), quantity)
            for band, (each, height) in enumerate(zip(layers, levels), 1):
                style_band(each, band, height, quantity, breaks)
        for level, (each, height) in enumerate(zip(layers, levels)):
            which = f", band {level + 1}" if levels.count(height) > 1 else ""
            each.setName(quantity.named(height) + which)
            self._group.add(project, each, quantity, level)
            each.triggerRepaint()

    def _style_vectors(self, layers: Sequence[QgsMapLayer]) -> None:
        fastest = layers[0].maximumValue(layers[0].fields().lookupField("speed"))
        spacing = float(self._group.metadata["WINDMASS_VECTOR_SPACING"])
        for layer, height in zip(layers, self._group.levels):
            layer.setSubsetString(
                f'"height_m" > {height - 1e-6!r} AND "height_m" < {height + 1e-6!r}'
            )
            style_arrows(layer, spacing, max(float(fastest or 0), 0.1))

    def _describe(self, layer: QgsMapLayer) -> None:
        layer.setCustomProperty(_OUTPUT, self._destination)
        metadata = layer.metadata()
        metadata.setAbstract("\n".join(f"{k}={v}" for k, v in self._group.metadata.items()))
        layer.setMetadata(metadata)

    def _drop_earlier_run(self, project: QgsProject, layer: QgsMapLayer) -> None:
        """Layers of a file that was just replaced would show new values under old names."""
        for other in list(project.mapLayers().values()):
            if other is not layer and other.customProperty(_OUTPUT) == self._destination:
                node = project.layerTreeRoot().findLayer(other.id())
                identifier = other.id()
                if node is not None:
                    _remove_node(node)
                project.removeMapLayer(identifier)
        if layer.providerType() in ("gdal", "ogr"):
            # QGIS hands back any layer that the project had of this path, open on the old file.
            layer.reload()
            layer.setDataSource(self._destination, layer.name(), layer.providerType())
            if isinstance(layer, QgsVectorLayer):
                layer.setSubsetString("")


def _remove_node(node: QgsLayerTreeLayer) -> None:
    """Also removes the group of an earlier run when this was its last layer."""
    parent, ours = node.parent(), node.customProperty(_RANK) is not None
    parent.removeChildNode(node)
    if ours and not parent.children() and parent.parent() is not None:
        parent.parent().removeChildNode(parent)


def _below_points_and_lines(root: QgsLayerTreeGroup, ours: Collection[str]) -> int:
    """Where the group hides neither the stations nor roads, and nothing hides it."""
    thin = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry
    for index, node in enumerate(root.children()):
        layer = node.layer() if isinstance(node, QgsLayerTreeLayer) else None
        if layer is not None and layer.source() in ours:
            continue
        if not (isinstance(layer, QgsVectorLayer) and layer.geometryType() in thin):
            return index
    return len(root.children())


def _unused_name(root: QgsLayerTreeGroup) -> str:
    name, number = "WindMass", 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"WindMass {number}"
    return name
