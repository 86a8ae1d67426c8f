"""The layers that go with a run's maps but are no outputs: its stations and its hillshade."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsLayerTreeGroup,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsMapLayerStyle,
    QgsProject,
    QgsVectorLayer,
)

from ...windmass_plugin.core import quantities
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.quantities import Quantity
from ...windmass_plugin.reading.rasters.raster import Raster
from ...windmass_plugin.reading.saved_run import run_masts
from .arrangement import rank_of
from .layers import hillshade_layer
from .marks import stations_source, style_stations
from .tree import add_layer, remove_layer

_ROLE = "windmass/role"


def show_stations(
    project: QgsProject,
    group: QgsLayerTreeGroup,
    metadata: Mapping[str, str],
    crs: QgsCoordinateReferenceSystem,
    *,
    may_add: bool,
) -> None:
    """Have the group's layer of stations show those of the metadata, with their wind."""
    masts, layer = run_masts(metadata), _find(group, quantities.STATIONS)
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
    project: QgsProject, metadata: Mapping[str, str], sources: Sequence[str]
) -> Raster | None:
    """Return the DEM that the metadata name, from the project or from beside the `sources`."""
    name = metadata.get("WINDMASS_DEM")
    layers = [layer for layer in project.mapLayers().values() if layer.providerType() == "gdal"]
    paths = [Path(source).parent / Path(name).name for source in sources] if name else []
    paths += [Path(layer.source()) for layer in layers]
    return next((Raster(path) for path in paths if path.name == name and path.is_file()), None)


def is_surrounding(layer: QgsMapLayer) -> bool:
    """Return whether a layer is some run's stations or hillshade."""
    return bool(layer.customProperty(_ROLE))


def _find(group: QgsLayerTreeGroup, role: Quantity) -> QgsMapLayer | None:
    layers = (node.layer() for node in group.findLayers())
    return next((k for k in layers if k and k.customProperty(_ROLE) == role.title), None)


def _add(
    project: QgsProject, group: QgsLayerTreeGroup, layer: QgsMapLayer, role: Quantity
) -> object:
    layer.setName(role.title)
    layer.setCustomProperty(_ROLE, role.title)
    return add_layer(project, group, layer, rank_of(role))
