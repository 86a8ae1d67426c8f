"""Telling whether a layout or its layers were edited, even after the project was reopened."""

from __future__ import annotations

import hashlib
from collections import Counter
from collections.abc import Iterator

from qgis.core import QgsLayoutItemMap, QgsMapLayer, QgsPrintLayout, QgsReadWriteContext
from qgis.PyQt.QtXml import QDomDocument, QDomElement

# Reopening moves the attachments, rounds a second copy of each item's position, and rewrites two
# lists that these legends do not use.
_UNSTEADY = ("source", "positionOnPage", "custom-order", "filterByMaps")


def layers_of(layout: QgsPrintLayout) -> dict[str, QgsMapLayer]:
    """Return the layers that the layout's maps are locked to, by their ids."""
    maps = [item for item in layout.items() if isinstance(item, QgsLayoutItemMap)]
    return {layer.id(): layer for each in maps for layer in each.layers()}


def fingerprint(layout: QgsPrintLayout) -> str:
    """Return a hash of all that QGIS saves of the layout, and of its layers' names and styles."""
    document = QDomDocument()
    root = layout.writeXml(document, QgsReadWriteContext())
    # These hold the fingerprint itself, and the options of the last export.
    root.removeChild(root.firstChildElement("customproperties"))
    lines = list(_lines(root, ""))
    for layer in layers_of(layout).values():
        style = QDomDocument()
        layer.exportNamedStyle(style)
        lines += _lines(style.documentElement(), layer.name())
    return hashlib.sha256("\n".join(sorted(lines)).encode()).hexdigest()


def _lines(element: QDomElement, path: str) -> Iterator[str]:
    """Yield each value with its path, since Qt keeps attributes and items in no fixed order."""
    attributes, seen = element.attributes(), Counter[str]()
    for each in (attributes.item(index).toAttr() for index in range(attributes.count())):
        # Some fonts and symbols are held as XML within an attribute.
        inner = QDomDocument()
        if each.value().startswith("<") and inner.setContent(each.value())[0]:
            yield from _lines(inner.documentElement(), f"{path}@{each.name()}")
        elif each.name() not in _UNSTEADY:
            yield f"{path}@{each.name()}={each.value()}"
    child = element.firstChildElement()
    if child.isNull():
        yield f"{path}={element.text()}"
    while not child.isNull():
        name = child.tagName() + child.attribute("uuid")
        seen[name] += 1
        if name not in _UNSTEADY:
            yield from _lines(child, f"{path}/{name}[{seen[name]}]")
        child = child.nextSiblingElement()
