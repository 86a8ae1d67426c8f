"""A run's outputs as one group of styled layers: adding it, and refreshing it after a new run."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsProject,
    QgsRasterLayer,
)

from ...windmass_plugin.core import quantities
from ...windmass_plugin.reading.saved_run import run_time, run_title
from ..layer_files import file_of, is_on
from .arrangement import MARKS, place_of
from .contents import Output, View, open_output, shown_by
from .levels import level_filter
from .stylist import Stylist, has_our_style
from .surroundings import find_dem, is_surrounding, show_hillshade, show_stations
from .temporal import step_by_month
from .tree import (
    add_layer,
    group_of,
    is_styled_output,
    new_group,
    remove_layer,
    retitle,
    set_aside,
)

if TYPE_CHECKING:
    from ..parameters.look import Look

# Custom properties of a layer: what it shows, from where, and the title of the run that made it.
_VIEW, _SOURCE, _RUN = "windmass/view", "windmass/source", "windmass/run"


class Reopened(NamedTuple):
    """A layer whose file was replaced, and the name of the view that it showed of the old one."""

    layer: QgsMapLayer
    view: str | None


def views_shown(layers: Sequence[QgsMapLayer]) -> list[str | None]:
    """Return the name of the view that each layer shows, to find it again in a new file."""
    outputs = {path: open_output(path) for path in {file_of(k) for k in layers if _is_ours(k)}}
    pairs = ((layer, outputs.get(file_of(layer))) for layer in layers)
    return [shown_by(layer, output) if output else None for layer, output in pairs]


def add_run(
    project: QgsProject, outputs: Sequence[Output], metadata: Mapping[str, str], look: Look
) -> None:
    """Add the outputs' layers that the project lacks, to the group of those that it has."""
    _drop_earlier_tables(project, outputs)
    kept = [
        (layer, shown_by(layer, output), output)
        for layer in project.mapLayers().values()
        for output in outputs
        if is_styled_output(layer) and not is_surrounding(layer) and is_on(layer, [output.source])
    ]
    stylist, present = Stylist(outputs, look.breaks), {(o.source, name) for _, name, o in kept}
    for layer, name, output in kept:
        for view in (view for view in output.views if view.name == name):
            stylist.refit(layer, view)
            _describe(project, layer, view, metadata)
    views = [view for output in outputs for view in output.views]
    hub_height = max((view.band.height for view in views if view.band), default=0)
    views = [view for view in views if (view.output.source, view.name) not in present]
    views.sort(key=lambda view: place_of(view, hub_height).order)
    has_maps = any(output.quantity not in MARKS for output in outputs)
    title = run_title(metadata, outputs[0].quantity.title)
    group = group_of(project, (layer for layer, *_ in kept))
    if group is None:
        group = new_group(project, title, hides_nothing=not has_maps)
    names = {view.name for view in views}
    members = [node.layer() for node in group.findLayers() if node.layer()]
    if superseded := [layer for layer in members if layer.customProperty(_VIEW) in names]:
        set_aside(group, superseded, superseded[0].customProperty(_RUN))
    visible = group.checkedLayers()
    has_arrows = any(o.quantity is quantities.VECTORS and k in visible for k, _, o in kept)
    for view, layer in zip(views, stylist.layers(views)):
        (folders, rank), quantity = place_of(view, hub_height), view.output.quantity
        layer.setCustomProperty(_VIEW, view.name)
        layer.setCustomProperty(_SOURCE, view.output.source)
        is_hidden = quantity is quantities.SERIES or (quantity is quantities.VECTORS and has_arrows)
        node = add_layer(project, group, layer, rank, folders, ticked=not is_hidden)
        _describe(project, layer, view, metadata)
        is_first = not (view.band and view.band.month) or len(node.parent().children()) == 1
        node.setExpanded(node.isVisible() and is_first)
    if months := [view.band.month for view in views if view.band and view.band.month]:
        step_by_month(project, months)
    _surround(project, group, outputs, metadata, look, may_add=True)


def refresh_run(project: QgsProject, reopened: Sequence[Reopened], look: Look) -> None:
    """Fit our layers to their files' new contents, and remove those whose map is gone."""
    ours = [(layer, name) for layer, name in reopened if _is_ours(layer)]
    by_file = {path: open_output(path) for path in {file_of(layer) for layer, _ in ours}}
    outputs = [output for output in by_file.values() if output]
    metadata = next((output.metadata for output in outputs if output.metadata), {})
    stylist, group = Stylist(outputs, look.breaks), group_of(project, (k for k, _ in ours))
    members = _member_ids(group)
    for layer, name in ours:
        output = by_file[file_of(layer)]
        view = next((v for v in output.views if v.name == name), None) if output else None
        if not is_styled_output(layer):
            # The user added the file itself, which came with its saved style.
            if output:
                stylist.refit(layer, view if view and _is_raster(layer) else output.first_view)
        elif view:
            if output and output.quantity is quantities.CLASS_AREAS:
                layer.setSubsetString(level_filter(view))
            stylist.refit(layer, view)
            _describe(project, layer, view, metadata)
        elif name or not output:
            # Its name would give the new values a height or a quantity that is not theirs.
            remove_layer(project, layer)
    if _keeps_maps(project, members) and outputs:
        _surround(project, group, outputs, metadata, look, may_add=False)


def _drop_earlier_tables(project: QgsProject, outputs: Sequence[Output]) -> None:
    """Remove the layers of a database table that QGIS has dropped and written anew."""
    tables = {output.source for output in outputs if not os.path.isfile(output.source)}
    for layer in map(project.mapLayer, list(project.mapLayers())):
        if layer and is_styled_output(layer) and layer.customProperty(_SOURCE, "") in tables:
            members = _member_ids(group_of(project, [layer]))
            remove_layer(project, layer)
            _keeps_maps(project, members)


def _member_ids(group: QgsLayerTreeGroup | None) -> list[str]:
    return [node.layerId() for node in group.findLayers()] if group else []


def _keeps_maps(project: QgsProject, members: Sequence[str]) -> bool:
    """Return whether a group has more left than stations and hillshade. If not, remove those."""
    left = [layer for layer in map(project.mapLayer, members) if layer]
    if not all(map(is_surrounding, left)):
        return True
    for layer in left:
        remove_layer(project, layer)
    return False


def _is_ours(layer: QgsMapLayer) -> bool:
    return not is_surrounding(layer) and (is_styled_output(layer) or has_our_style(layer))


def _is_raster(layer: QgsMapLayer) -> bool:
    return isinstance(layer, QgsRasterLayer)


def _surround(
    project: QgsProject,
    group: QgsLayerTreeGroup,
    outputs: Sequence[Output],
    metadata: Mapping[str, str],
    look: Look,
    *,
    may_add: bool,
) -> None:
    """Give the group its run's name, stations and hillshade."""
    maps = [output for output in outputs if output.quantity not in MARKS]
    if metadata:
        retitle(project, group, run_title(metadata, outputs[0].quantity.title))
    # Turbines and other points of the user's may be in another CRS than the stations.
    on_grid = maps or [output for output in outputs if output.quantity is quantities.VECTORS]
    if metadata and on_grid:
        show_stations(project, group, metadata, on_grid[0].extent, may_add=may_add)
    dem = look.dem or find_dem(project.mapLayers().values(), metadata, maps)
    show_hillshade(project, group, dem, may_add=may_add and bool(maps))


def _describe(
    project: QgsProject, layer: QgsMapLayer, view: View, metadata: Mapping[str, str]
) -> None:
    """List the run's settings in the layer's metadata, and head a raster's legend with its time."""
    described = layer.metadata()
    described.setAbstract("\n".join(f"{key}={text}" for key, text in metadata.items()))
    layer.setMetadata(described)
    layer.setCustomProperty(_RUN, run_title(metadata, view.output.quantity.title))
    node = project.layerTreeRoot().findLayer(layer.id())
    if node and view.band and _is_raster(layer):
        # This takes the place of QGIS's "Band 3: …".
        time = view.band.detail if view.band.month else run_time(metadata)
        caption = time[:1].upper() + time[1:] or f"At {view.band.height:g} m"
        QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, 0, caption)
        layer.legendChanged.emit()
    layer.triggerRepaint()
