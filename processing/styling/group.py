"""Post-processing that splits each loaded output into one layer a band, in one group."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProject

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.quantities import Band, Quantity
from ...windmass_plugin.core.settings import MAX_LEVELS
from .animation import style_animation
from .areas import style_areas, style_rim
from .arrows import style_arrows
from .errors import style_errors
from .loading import after_loading
from .masts import style_masts
from .mesh import style_mesh
from .rasters import shared_breaks, style_band
from .temporal import show_at_its_time, show_in_month, step_by_month
from .tree import Group

_MARKS = (
    quantities.ERRORS,
    quantities.TURBINES,
    quantities.NEXT_MASTS,
    quantities.SERIES,
    quantities.VECTORS,
    quantities.MESH,
    quantities.RIM,
)
_OVERLAYS = (*_MARKS, quantities.ANIMATION)
_TOP_TO_BOTTOM = (*_OVERLAYS, quantities.CLASS_AREAS, *quantities.RASTERS)
_MOST_BANDS = 12 * MAX_LEVELS


class Shown(NamedTuple):
    """What an output holds, which decides how it is split into layers and styled."""

    quantity: Quantity
    bands: Sequence[Band] = ()  # none for an output that stays one layer
    scale_from: str | None = None  # another raster, whose range of colours this one shares

    @property
    def is_monthly(self) -> bool:
        return any(band.month for band in self.bands)

    @property
    def rank(self) -> int:
        """The position in the group, lowest on top.

        Monthly maps lie over the other maps, so that ticking their group shows them.
        """
        is_low = not (self.is_monthly or self.quantity in _OVERLAYS)
        return (_TOP_TO_BOTTOM.index(self.quantity) + len(_TOP_TO_BOTTOM) * is_low) * _MOST_BANDS


def load_as_group(
    context: QgsProcessingContext, outputs: Mapping[str, Shown], metadata: Mapping[str, str]
) -> None:
    """Have the `outputs` (by destination) that QGIS will load styled and put in one group."""
    loaded = {key: each for key, each in outputs.items() if context.willLoadLayerOnCompletion(key)}
    maps = [each for each in loaded.values() if each.quantity not in _MARKS]
    on_top = min(maps, key=lambda each: (not each.bands, each.is_monthly, each.rank), default=None)
    group = Group(set(loaded), hides_nothing=not maps)
    for destination, shown in loaded.items():
        ticked = shown is on_top or shown.quantity in set(_MARKS) - {quantities.SERIES}
        after_loading(context, destination, _Splitter(group, shown, metadata, ticked))


class _Splitter:
    """The action that splits one loaded output into a styled layer for each band."""

    def __init__(
        self, group: Group, shown: Shown, metadata: Mapping[str, str], ticked: bool
    ) -> None:
        self._group, self._shown, self._metadata, self._ticked = group, shown, metadata, ticked
        self._bands = shown.bands[: _MOST_BANDS if shown.is_monthly else MAX_LEVELS]

    def __call__(self, project: QgsProject, layer: QgsMapLayer) -> None:
        described = layer.metadata()
        described.setAbstract("\n".join(f"{k}={v}" for k, v in self._metadata.items()))
        layer.setMetadata(described)
        quantity, bands = self._shown.quantity, self._bands
        if not bands:
            _style_whole(layer, quantity)
            node = self._group.add(project, layer, self._shown.rank, shown=self._ticked)
            node.setExpanded(quantity in (quantities.ERRORS, quantities.MESH))
            return
        layers = [layer, *(layer.clone() for _ in bands[1:])]
        self._style(layers)
        for index, (each, band) in enumerate(zip(layers, bands)):
            which = f", band {index + 1}" if bands.count(band) > 1 else ""
            each.setName(quantity.named(band) + which)
            subgroup = quantity.named(Band(band.height, "by month")) if band.month else None
            shown = self._ticked and index == 0
            node = self._group.add(
                project, each, self._shown.rank + index, shown=shown, subgroup=subgroup
            )
            leads_months = bool(subgroup) and len(node.parent().children()) == 1
            node.setExpanded(leads_months or (shown and quantity is not quantities.VECTORS))
            if shown and subgroup:
                node.parent().setItemVisibilityChecked(True)
            each.triggerRepaint()
        if self._shown.is_monthly:
            step_by_month(project, [band.month for band in bands])

    def _style(self, layers: Sequence[QgsMapLayer]) -> None:
        quantity, heights = self._shown.quantity, [band.height for band in self._bands]
        if quantity is quantities.VECTORS:
            fastest = layers[0].maximumValue(layers[0].fields().lookupField("speed"))
            spacing = float(self._metadata["WINDMASS_VECTOR_SPACING"])
            for layer, height in zip(layers, heights):
                layer.setSubsetString(
                    f'"height_m" > {height - 1e-6!r} AND "height_m" < {height + 1e-6!r}'
                )
                style_arrows(layer, spacing, max(float(fastest or 0), 0.1))
        elif quantity is quantities.CLASS_AREAS:
            for number, (layer, height) in enumerate(zip(layers, heights), 1):
                layer.setSubsetString(f'"band" = {number}')
                style_areas(layer, height)
        else:
            source = self._shown.scale_from or layers[0].source()
            breaks = shared_breaks(source, quantity, len(layers))
            for number, (layer, band) in enumerate(zip(layers, self._bands), 1):
                style_band(layer, number, band.height, quantity, breaks)
                if band.month:
                    show_in_month(layer, band.month)


def _style_whole(layer: QgsMapLayer, quantity: Quantity) -> None:
    layer.setName(quantity.title)
    if quantity is quantities.ANIMATION:
        style_animation(layer)
    elif quantity is quantities.ERRORS:
        style_errors(layer)
    elif quantity is quantities.NEXT_MASTS:
        style_masts(layer)
    elif quantity is quantities.MESH:
        style_mesh(layer)
    elif quantity is quantities.RIM:
        style_rim(layer)
    elif quantity is quantities.SERIES:
        show_at_its_time(layer, "time_utc")
    elif quantity is quantities.RESOURCE:
        style_band(layer, 1, 0, quantity, shared_breaks(layer.source(), quantity, 1))
