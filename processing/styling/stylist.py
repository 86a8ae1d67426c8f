"""Making and styling the layers of a run's outputs."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsRasterLayer, QgsVectorLayer

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.breaks import Breaks
from ...windmass_plugin.reading.saved_map import MapScales, SavedMap
from .animation import style_animation
from .areas import area_rules, style_rim
from .arrows import arrow_rules
from .colours import open_raster_layer, style_band
from .contents import Output, View
from .errors import style_errors
from .levels import level_filter, style_levels
from .marks import style_masts, style_samples, style_turbines
from .mesh import style_mesh
from .sites import style_sites
from .temporal import show_at_its_time, show_in_month

# What the legend was when we styled the layer. If it differs, the user has chosen other colours.
_LEGEND = "windmass/legend"
# These do not depend on the values, so a later run leaves them as they are.
_FIXED_STYLES = {
    quantities.ERRORS: style_errors,
    quantities.NEXT_MASTS: style_masts,
    quantities.TURBINES: style_turbines,
    quantities.SAMPLES: style_samples,
    quantities.SITES: style_sites,
    quantities.RIM: style_rim,
    quantities.SERIES: lambda layer: show_at_its_time(layer, "time_utc"),
}


class Stylist:
    """Styles the views of some outputs, with colours that they share where that helps."""

    def __init__(self, outputs: Sequence[Output], breaks: Breaks) -> None:
        maps = [each.content for each in outputs if isinstance(each.content, SavedMap)]
        self._scales, self._breaks = MapScales(maps, breaks), breaks
        # All levels' arrows are on one scale, which is read before any layer is filtered.
        self._arrows = {
            each.source: arrow_rules(each.content)
            for each in outputs
            if each.quantity is quantities.VECTORS
        }

    def layers(self, views: Sequence[View]) -> list[QgsMapLayer]:
        """Return a named and styled layer for each view. An output's own layer is one of them."""
        layers: list[QgsMapLayer] = []
        for view in views:
            content = view.output.content
            if isinstance(content, SavedMap):
                layers.append(open_raster_layer(content.path, view.name))
            else:
                layers.append(content.clone() if content in layers else content)
        for layer, view in zip(layers, views):
            layer.setName(view.name)
            self.style(layer, view)
            if view.band and isinstance(layer, QgsVectorLayer):
                layer.setSubsetString(level_filter(view))
        return layers

    def style(self, layer: QgsMapLayer, view: View) -> None:
        """Give a layer the view's colours and symbols."""
        quantity, content = view.output.quantity, view.output.content
        if isinstance(content, SavedMap):
            style_band(layer, view.number, quantity, self._scales.of(content, view.number))
            if view.band and view.band.month:
                show_in_month(layer, view.band.month)
        elif quantity is quantities.VECTORS:
            arrows = self._arrows[view.output.source]
            style_levels(layer, view, lambda _: [rule.clone() for rule in arrows])
        elif quantity is quantities.CLASS_AREAS:
            style_levels(layer, view, area_rules)
        elif quantity is quantities.ANIMATION:
            style_animation(layer, self._breaks)
        elif quantity is quantities.MESH:
            style_mesh(layer)
        else:
            _FIXED_STYLES[quantity](layer)
        layer.setCustomProperty(_LEGEND, _legend(layer))

    def refit(self, layer: QgsMapLayer, view: View) -> None:
        """Fit a layer's style to its file's new values, unless the user chose their own colours."""
        quantity, is_raster = view.output.quantity, isinstance(layer, QgsRasterLayer)
        is_moved = is_raster and layer.renderer().usesBands() != [view.number]
        # A class's label may say that it fills the map, which need not hold any longer.
        is_outdated = quantity is quantities.CLASS and "(" in _legend(layer)
        is_needed = is_moved or is_outdated or quantity in self._breaks
        if quantity in _FIXED_STYLES or not (is_needed or has_our_style(layer)):
            return
        earlier = layer.renderer().clone() if is_raster else None
        self.style(layer, view)
        if earlier:
            layer.renderer().copyCommonProperties(earlier, False)


def has_our_style(layer: QgsMapLayer) -> bool:
    """Return whether a layer still has the colours and symbols that we gave it."""
    return bool(layer.customProperty(_LEGEND) == _legend(layer))


def _legend(layer: QgsMapLayer) -> str:
    if isinstance(layer, QgsRasterLayer) and layer.renderer():
        entries = layer.renderer().legendSymbologyItems()
    elif isinstance(layer, QgsVectorLayer) and layer.renderer():
        items = layer.renderer().legendSymbolItems()
        entries = [(item.label(), item.symbol().color()) for item in items if item.symbol()]
    else:
        return "mesh"
    return "; ".join(f"{label} {colour.name()}" for label, colour in entries)
