"""One run's group in the layer tree."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)

# Custom properties: a node's place among its siblings, and the names that we gave to groups.
_RANK, _TITLE, _FOLDER = "windmass/rank", "windmass/title", "windmass/folder"
_OUTPUT = "windmass/output"
# Set on a layer of polygons that the maps show through, so that they are put under it.
OUTLINED = "windmass/outlined"


class Folder(NamedTuple):
    """A subgroup. Lower ranks stand higher."""

    name: str
    rank: int
    shows_one: bool = True  # ticking one of its members unticks the others
    is_open: bool = False


def new_group(project: QgsProject, title: str, *, hides_nothing: bool) -> QgsLayerTreeGroup:
    """Add a run's group, above the project's maps but under its points and lines."""
    root = project.layerTreeRoot()
    group = root.insertGroup(0 if hides_nothing else _below_points_and_lines(root), "")
    group.setCustomProperty(_TITLE, "")
    retitle(project, group, title)
    return group


def retitle(project: QgsProject, group: QgsLayerTreeGroup, title: str) -> None:
    """Name a run's group, with a number if the name is taken, unless the user has named it."""
    if group.name() != group.customProperty(_TITLE):
        return
    name, number = title, 1
    while project.layerTreeRoot().findGroup(name) not in (None, group):
        number += 1
        name = f"{title} ({number})"
    group.setName(name)
    group.setCustomProperty(_TITLE, name)


def group_of(project: QgsProject, layers: Iterable[QgsMapLayer]) -> QgsLayerTreeGroup | None:
    """Return the run's group that holds one of the layers, if the user has left any in it."""
    for layer in layers:
        node = project.layerTreeRoot().findLayer(layer.id())
        while node is not None:
            if node.customProperty(_TITLE) is not None:
                return node
            node = node.parent()
    return None


def add_layer(
    project: QgsProject,
    group: QgsLayerTreeGroup,
    layer: QgsMapLayer,
    rank: int,
    folders: Sequence[Folder] = (),
    *,
    ticked: bool = True,
) -> QgsLayerTreeLayer:
    """Add a layer within these nested folders, and return its node.

    In a folder that shows one member, only the first that is added is ticked.
    """
    for folder in folders:
        found = [c for c in group.children() if c.customProperty(_FOLDER) == folder.name]
        if not found:
            found = [QgsLayerTreeGroup(folder.name, folder.is_open)]
            found[0].setCustomProperty(_FOLDER, folder.name)
            found[0].setIsMutuallyExclusive(folder.shows_one)
            _insert(group, found[0], folder.rank)
            found[0].setExpanded(folder.is_open)
        group = found[0]
    layer.setCustomProperty(_OUTPUT, True)
    project.addMapLayer(layer, False)
    node = QgsLayerTreeLayer(layer)
    node.setItemVisibilityChecked(ticked)
    _insert(group, node, rank)
    node.setExpanded(False)
    return node


def set_aside(group: QgsLayerTreeGroup, layers: Sequence[QgsMapLayer], title: str) -> None:
    """Move the layers of the run `title` from a group into an unticked one just under it."""
    parent, earlier = group.parent(), QgsLayerTreeGroup(f"{title} (earlier run)", False)
    parent.insertChildNode(parent.children().index(group) + 1, earlier)
    earlier.setExpanded(False)
    for node in [group.findLayer(layer.id()) for layer in layers]:
        # The copy comes first, since a layer that loses its last node is removed from the project.
        earlier.addChildNode(node.clone())
        _remove_node(node)


def put_under_maps(node: QgsLayerTreeLayer, higher: Sequence[str]) -> None:
    """Move a layer under its siblings that are runs' groups, or layers of the sources `higher`."""
    parent = node.parent()
    above = [
        index + 1
        for index, each in enumerate(parent.children())
        if each.customProperty(_TITLE) is not None
        or (
            isinstance(each, QgsLayerTreeLayer) and each.layer() and each.layer().source() in higher
        )
    ]
    node.setExpanded(False)
    # The copy comes first, since a layer that loses its last node is removed from the project.
    parent.insertChildNode(max([_below_points_and_lines(parent), *above]), node.clone())
    parent.removeChildNode(node)


def is_styled_output(layer: QgsMapLayer) -> bool:
    """Return whether a run of ours added and named this layer."""
    return bool(layer.customProperty(_OUTPUT))


def remove_layer(project: QgsProject, layer: QgsMapLayer) -> None:
    """Remove a layer from the project, with the folders of ours that this leaves empty."""
    identifier = layer.id()
    node = project.layerTreeRoot().findLayer(identifier)
    if node is not None:
        _remove_node(node)
    project.removeMapLayer(identifier)


def _insert(parent: QgsLayerTreeGroup, node: QgsLayerTreeNode, rank: int) -> None:
    node.setCustomProperty(_RANK, rank)
    siblings, shows_one = parent.children(), parent.isMutuallyExclusive()
    # QGIS loses count of the ticked member when another is put before it.
    parent.setIsMutuallyExclusive(False)
    if shows_one:
        node.setItemVisibilityChecked(not any(c.itemVisibilityChecked() for c in siblings))
    parent.insertChildNode(sum(int(c.customProperty(_RANK, 0)) <= rank for c in siblings), node)
    parent.setIsMutuallyExclusive(shows_one)


def _remove_node(node: QgsLayerTreeNode) -> None:
    """Remove a node, and the groups of an earlier run that this leaves empty."""
    parent, ours = node.parent(), node.customProperty(_RANK) is not None
    parent.removeChildNode(node)
    if ours and not parent.children() and parent.parent() is not None:
        _remove_node(parent)


def _below_points_and_lines(root: QgsLayerTreeGroup) -> int:
    """Return the tree index at which the group hides no stations or roads, and no map hides it."""
    for index, node in enumerate(root.children()):
        nodes = [node] if isinstance(node, QgsLayerTreeLayer) else node.findLayers()
        layers = [k.layer() for k in nodes if k.layer() and k.layer().isSpatial()]
        if not all(map(_hides_little, layers)):
            return index
    return len(root.children())


def _hides_little(layer: QgsMapLayer) -> bool:
    thin = QgsWkbTypes.GeometryType.PointGeometry, QgsWkbTypes.GeometryType.LineGeometry
    is_thin = isinstance(layer, QgsVectorLayer) and layer.geometryType() in thin
    return is_thin or bool(layer.customProperty(OUTLINED))
