"""Reading a point source's places and cells."""

from __future__ import annotations

import math
from collections.abc import Iterator

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...windmass_plugin.errors import InputError
from ..call import Call, without_null

_NOWHERE = complex(math.nan, math.nan)


def feature_source(call: Call, name: str) -> QgsProcessingFeatureSource:
    source = call.read("Source", name)
    if source is None:
        raise InputError(f"The layer '{call.raw(name)}' cannot be opened. Check {name}.")
    layer = call.raw(name)
    if not isinstance(layer, QgsMapLayer):
        layer = QgsProcessingUtils.mapLayerFromString(str(layer), call.context)
    if layer is not None:
        registry = QgsProviderRegistry.instance()
        call.sources.append(registry.decodeUri(layer.providerType(), layer.source()))
    return source


def point_source(call: Call, name: str) -> QgsProcessingFeatureSource:
    source = feature_source(call, name)
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PointGeometry:
        raise InputError(
            f"The layer '{source.sourceName()}' has no points. Turn a table into points first, "
            "with 'Import stations from a file' or Layer > Add Layer > Add Delimited Text Layer."
        )
    if not source.sourceCrs().isValid():
        raise InputError(
            f"The layer '{source.sourceName()}' has no CRS. Set it in the layer's properties."
        )
    return source


def placed_features(
    call: Call, source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem
) -> Iterator[tuple[complex, QgsFeature]]:
    """Each point in `crs`, by the project's own transformation; NaN where there is none."""
    transform = QgsCoordinateTransform(source.sourceCrs(), crs, call.context.transformContext())
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    for feature in source.getFeatures(QgsFeatureRequest(), unchecked):
        places = []
        for vertex in feature.geometry().vertices():
            try:
                point = transform.transform(QgsPointXY(vertex.x(), vertex.y()))
                places.append(complex(point.x(), point.y()))
            except QgsCsException:
                places.append(_NOWHERE)
        for place in places or [_NOWHERE]:
            yield place, feature


def cells_of(feature: QgsFeature) -> dict[str, object]:
    cells = map(without_null, feature.attributes())
    texts = (
        c.toString(Qt.DateFormat.ISODate) if isinstance(c, (QDate, QDateTime, QTime)) else c
        for c in cells
    )
    return dict(zip(feature.fields().names(), texts))
