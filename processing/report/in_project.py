"""Leaving a report in the user's project, in place of an earlier one that was not edited."""

from __future__ import annotations

import shutil
from itertools import count
from pathlib import Path

from qgis.core import QgsPrintLayout, QgsProject

from ...windmass_plugin.writing.report.blocks import Document
from .fingerprint import fingerprint, layers_of
from .layers import report_layers
from .pages import build_layout

_NAME_KEY, _FINGERPRINT_KEY = "windmass/report", "windmass/report_fingerprint"


def leave_in_project(project: QgsProject, document: Document) -> str:
    """Add the document's layout and its layers, and return its name. Call it on the main thread.

    The layers' files become the project's attachments, which are saved and moved with it.
    """
    manager = project.layoutManager()
    earlier = [
        each
        for each in manager.printLayouts()
        if each.customProperty(_NAME_KEY) == document.name and _is_untouched(each)
    ]
    attached = {
        kind: Path(shutil.copyfile(path, project.createAttachedFile(path.name)))
        for kind, path in document.files.items()
    }
    layers = report_layers(attached)
    project.addMapLayers(list(layers.values()), False)
    layout = build_layout(project, document, layers)
    for each in earlier:
        _remove(each)
    names = (document.name + f" ({number})" * (number > 1) for number in count(1))
    layout.setName(next(name for name in names if not manager.layoutByName(name)))
    group = project.layerTreeRoot().addGroup(f"Maps of: {layout.name()}")
    for layer in layers.values():
        group.addLayer(layer).setExpanded(False)
    group.setExpanded(False)
    group.setItemVisibilityChecked(False)
    manager.addLayout(layout)
    layout.setCustomProperty(_NAME_KEY, document.name)
    layout.setCustomProperty(_FINGERPRINT_KEY, fingerprint(layout))
    return str(layout.name())


def _is_untouched(layout: QgsPrintLayout) -> bool:
    """Whether it and its layers are as they were made, and no other layout draws those layers."""
    others = (
        each for each in layout.project().layoutManager().printLayouts() if each is not layout
    )
    is_shared = any(layers_of(layout).keys() & layers_of(each).keys() for each in others)
    return not is_shared and layout.customProperty(_FINGERPRINT_KEY) == fingerprint(layout)


def _remove(layout: QgsPrintLayout) -> None:
    project, layers = layout.project(), layers_of(layout)
    files = [layer.source() for layer in layers.values()]
    nodes = filter(None, map(project.layerTreeRoot().findLayer, layers))
    groups = {node.parent() for node in nodes}
    project.layoutManager().removeLayout(layout)
    for group in groups:
        for layer in layers.values():
            group.removeLayer(layer)
        if group.parent() and not group.children():
            group.parent().removeChildNode(group)
    project.removeMapLayers(list(layers))
    for file in files:
        project.removeAttachedFile(file)
