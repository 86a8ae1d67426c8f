"""The layers that go with a run's maps but are no outputs: its stations and its hillshade."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsMapLayerStyle,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.reading.rasters.raster import Raster
from ...windmass_plugin.reading.saved_run import run_masts
from .arrangement import rank_of
from .contents import Output
from .layers import hillshade_layer
from .marks import stations_source, style_stations
from .tree import add_layer, remove_layer

_ROLE = "windmass/role"


def show_stations(
    project: QgsProject,
    group: QgsLayerTreeGroup,
    metadata: Mapping[str, str],
    extent: QgsReferencedRectangle,
    *,
    may_add: bool,
) -> None:
    """Have the group's layer of stations show those of the metadata, with their wind."""
    # A station far from the map would only spoil zooming to the group.
    near = QgsRectangle(extent).buffered(max(extent.width(), extent.height()))
    masts = [mast for mast in run_masts(metadata) if near.contains(QgsPointXY(mast.x, mast.y))]
    layer, crs = _find(group, quantities.STATIONS), extent.crs()
    if layer and masts:
        style = QgsMapLayerStyle()
        style.readFromLayer(layer)
        layer.setDataSource(stations_source(masts), layer.name(), "virtual")
        style.writeToLayer(layer)
        layer.setCrs(crs)
    elif layer:
        remove_layer(project, layer)
    elif masts and may_add:
        options = QgsVectorLayer.LayerOptions(False)
        options.skipCrsValidation = True
        layer = QgsVectorLayer(stations_source(masts), "", "virtual", options)
        if layer.isValid():
            layer.setCrs(crs)
            style_stations(layer)
            _add(project, group, layer, quantities.STATIONS)


def show_hillshade(
    project: QgsProject, group: QgsLayerTreeGroup, dem: Raster | None, *, may_add: bool
) -> None:
    """Have the group's hillshade be that of `dem`. Maps load without one if that cannot be read."""
    layer = _find(group, quantities.HILLSHADE)
    if dem is None or (layer.source() == os.fspath(dem.path) if layer else not may_add):
        return
    with suppress(InputError):
        new = hillshade_layer(dem)
        if layer is None:
            node = _add(project, group, new, quantities.HILLSHADE)
            QgsMapLayerLegendUtils.setLegendNodeOrder(node, [])
            return
        opacity = layer.renderer().opacity() if layer.renderer() else new.renderer().opacity()
        layer.setDataSource(new.source(), layer.name(), "gdal")
        layer.setCrs(new.crs())
        layer.setRenderer(new.renderer().clone())
        layer.renderer().setOpacity(opacity)


def find_dem(
    layers: Iterable[QgsMapLayer], metadata: Mapping[str, str], maps: Sequence[Output]
) -> Raster | None:
    """Return the DEM that the metadata name, from the layers under the maps or from beside them."""
    name = metadata.get("WINDMASS_DEM")
    if not (name and maps):
        return None
    paths = [
        Path(layer.source())
        for layer in layers
        if layer.providerType() == "gdal" and layer.extent().intersects(maps[0].extent)
    ]
    paths += [Path(output.source).parent / Path(name).name for output in maps]
    return next((Raster(p) for p in paths if p.name == name and os.path.isfile(p)), None)


def is_surrounding(layer: QgsMapLayer) -> bool:
    """Return whether a layer is some run's stations or hillshade."""
    return bool(layer.customProperty(_ROLE))


def _find(group: QgsLayerTreeGroup, role: Quantity) -> QgsMapLayer | None:
    layers = (node.layer() for node in group.findLayers())
    return next((k for k in layers if k and k.customProperty(_ROLE) == role.title), None)


def _add(
    project: QgsProject, group: QgsLayerTreeGroup, layer: QgsMapLayer, role: Quantity
) -> QgsLayerTreeLayer:
    layer.setName(role.title)
    layer.setCustomProperty(_ROLE, role.title)
    return add_layer(project, group, layer, rank_of(role))
