"""One run's group in the layer tree."""

from __future__ import annotations

from collections.abc import Collection

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

_RANK = "windmass/rank"
_OUTPUT = "windmass/output"


class Group:
    """A run's layer group, made on first use, since its post-processors may run in any order."""

    def __init__(self, destinations: Collection[str], *, hides_nothing: bool) -> None:
        self._destinations, self._hides_nothing = destinations, hides_nothing
        self._node: QgsLayerTreeGroup | None = None

    def add(
        self,
        project: QgsProject,
        layer: QgsMapLayer,
        rank: int,
        *,
        shown: bool,
        subgroup: str | None = None,
    ) -> QgsLayerTreeLayer:
        """Add a layer to the project and the group, and return its node.

        Lower ranks stand higher. A subgroup starts unticked, with all its layers ticked.
        """
        root = project.layerTreeRoot()
        if self._node is None:
            index = 0 if self._hides_nothing else _below_points_and_lines(root, self._destinations)
            self._node = root.insertGroup(index, _unused_name(root))
        parent = self._node
        if subgroup:
            parent = parent.findGroup(subgroup) or _insert(
                parent, QgsLayerTreeGroup(subgroup, False), rank
            )
        earlier = root.findLayer(layer.id())
        project.addMapLayer(layer, False)
        node = QgsLayerTreeLayer(layer)
        node.setItemVisibilityChecked(shown or bool(subgroup))
        _insert(parent, node, rank)
        # This comes last, since a layer that loses its last node is removed from the project.
        if earlier is not None:
            _remove_node(earlier)
        return node


def drop_earlier_run(project: QgsProject, layer: QgsMapLayer, destination: str) -> None:
    """Remove an earlier run's layers of `destination`, and reopen `layer` on the new file.

    They would otherwise show the new values under their old names.
    """
    for other in list(project.mapLayers().values()):
        if other is not layer and other.customProperty(_OUTPUT) == destination:
            remove_layer(project, other)
    if layer.providerType() in ("gdal", "ogr", "mdal"):
        # QGIS hands back any layer that the project had of this path, open on the old file.
        layer.reload()
        layer.setDataSource(destination, layer.name(), layer.providerType())
        if isinstance(layer, QgsVectorLayer):
            layer.setSubsetString("")
    layer.setCustomProperty(_OUTPUT, destination)


def is_styled_output(layer: QgsMapLayer) -> bool:
    """Return whether a run of ours added and named this layer."""
    return bool(layer.customProperty(_OUTPUT))


def remove_layer(project: QgsProject, layer: QgsMapLayer) -> None:
    """Remove a layer from the project, with the groups of ours that this leaves empty."""
    identifier = layer.id()
    node = project.layerTreeRoot().findLayer(identifier)
    if node is not None:
        _remove_node(node)
    project.removeMapLayer(identifier)


def _insert(parent: QgsLayerTreeGroup, node: QgsLayerTreeNode, rank: int) -> QgsLayerTreeNode:
    node.setCustomProperty(_RANK, rank)
    node.setExpanded(False)
    parent.insertChildNode(sum(c.customProperty(_RANK, 0) < rank for c in parent.children()), node)
    return node


def _remove_node(node: QgsLayerTreeNode) -> None:
    """Remove a node, and the groups of an earlier run that this leaves empty."""
    parent, ours = node.parent(), node.customProperty(_RANK) is not None
    parent.removeChildNode(node)
    if ours and not parent.children() and parent.parent() is not None:
        _remove_node(parent)


def _below_points_and_lines(root: QgsLayerTreeGroup, ours: Collection[str]) -> int:
    """Return the tree index at which the group hides no stations or roads, and no map hides it."""
    thin = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry
    for index, node in enumerate(root.children()):
        nodes = [node] if isinstance(node, QgsLayerTreeLayer) else node.findLayers()
        layers = [k.layer() for k in nodes if k.layer() and k.layer().source() not in ours]
        if not all(isinstance(k, QgsVectorLayer) and k.geometryType() in thin for k in layers):
            return index
    return len(root.children())


def _unused_name(root: QgsLayerTreeGroup) -> str:
    name, number = "WindMass", 1
    while root.findGroup(name) is not None:
        number += 1
        name = f"WindMass {number}"
    return name
