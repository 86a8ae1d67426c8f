"""Reading the points, geometries and attributes of a vector input."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache, partial
from operator import itemgetter
from typing import Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsMapLayer,
    QgsPointXY,
    QgsProcessingFeatureSource,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.reading.stations.station import NOWHERE
from ...windmass_plugin.reading.stations.table import PointTable
from ..call import Call, without_null

UNCHECKED = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
_LOCAL_TIME, _ISO = Qt.TimeSpec.LocalTime, Qt.DateFormat.ISODate


def feature_source(call: Call, name: str) -> QgsProcessingFeatureSource:
    """Open a vector parameter, and record it as an input that no output may replace."""
    source = call.read("Source", name)
    if source is None:
        raise InputError(f"The layer '{call.raw(name)}' cannot be opened. Check {name}.")
    layer = layer_of(call, name)
    if layer is not None:
        registry = QgsProviderRegistry.instance()
        call.sources.append(registry.decodeUri(layer.providerType(), layer.source()))
    return source


def layer_of(call: Call, name: str) -> QgsMapLayer | None:
    """Return a vector parameter's whole layer, whatever selection or limit it is given with."""
    layer = call.raw(name)
    if isinstance(layer, QgsMapLayer):
        return layer
    return QgsProcessingUtils.mapLayerFromString(str(layer), call.context)


def point_source(call: Call, name: str) -> QgsProcessingFeatureSource:
    """Open a vector parameter that must have points and a CRS."""
    source = feature_source(call, name)
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PointGeometry:
        raise InputError(
            f"The layer '{source.sourceName()}' has no points. Turn a table into points first, "
            "with 'Import stations from a file' or Layer > Add Layer > Add Delimited Text Layer."
        )
    check_crs(source)
    return source


def check_crs(source: QgsProcessingFeatureSource) -> None:
    """Refuse a layer without a CRS."""
    if not source.sourceCrs().isValid():
        raise InputError(
            f"The layer '{source.sourceName()}' has no CRS. Set it in the layer's properties."
        )


def shapes_in(
    call: Call, source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem
) -> Iterator[QgsGeometry]:
    """Yield each geometry in `crs`, without Z and M. Empty or untransformable ones are skipped."""
    check_crs(source)
    transform = QgsCoordinateTransform(source.sourceCrs(), crs, call.context.transformContext())
    for feature in source.getFeatures(QgsFeatureRequest(), UNCHECKED):
        shape = feature.geometry()
        try:
            shape.transform(transform)
        except QgsCsException:
            continue  # on the other side of the Earth
        if not shape.isEmpty():
            shape.get().dropZValue()
            shape.get().dropMValue()
            yield shape


def read_polygons(call: Call, name: str, crs: QgsCoordinateReferenceSystem) -> list[str]:
    """Return an optional parameter's polygons as WKT in `crs`."""
    if not call.given(name):
        return []
    source = feature_source(call, name)
    if QgsWkbTypes.geometryType(source.wkbType()) != QgsWkbTypes.GeometryType.PolygonGeometry:
        raise InputError(
            f"The layer '{source.sourceName()}' of {name} must be polygons. Choose another."
        )
    return [shape.asWkt() for shape in shapes_in(call, source, crs)]


def placed_features(
    call: Call, source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem
) -> Iterator[tuple[complex, QgsFeature]]:
    """Yield each point as x + iy in `crs`, with its feature; NaN if it has no position there."""
    places_of = place_reader(call, source, crs)
    for feature in source.getFeatures(QgsFeatureRequest(), UNCHECKED):
        for place in places_of(feature.geometry().asWkb().data()):
            yield place, feature


def place_reader(
    call: Call, source: QgsProcessingFeatureSource, crs: QgsCoordinateReferenceSystem
) -> Callable[[bytes], list[complex]]:
    """Return a function that gives the points of a source's WKB as x + iy in `crs`.

    The project's own datum transformation is used.
    """
    transform = QgsCoordinateTransform(source.sourceCrs(), crs, call.context.transformContext())

    def moved(x: float, y: float) -> complex:
        try:
            point = transform.transform(QgsPointXY(x, y))
        except QgsCsException:
            return NOWHERE
        return complex(point.x(), point.y())

    # A record repeats a few places very often.
    @lru_cache(maxsize=4096)
    def places_of(wkb: bytes) -> list[complex]:
        geometry = QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
        return [moved(vertex.x(), vertex.y()) for vertex in geometry.vertices()] or [NOWHERE]

    return places_of


def feature_table(
    source: QgsProcessingFeatureSource, features: Iterable[tuple[complex, QgsFeature]]
) -> PointTable:
    """Return a source's features with their places as a table, whose rows can be read once."""
    # These need numpy, and QGIS loads this module at its start.
    from ...windmass_plugin.reading.stations.blocks import Block, batches, block_rows
    from ...windmass_plugin.reading.stations.coded import Coded
    from ...windmass_plugin.reading.stations.point_blocks import BlockRows

    names = source.fields().names()
    indices = {name: k for k, name in enumerate(names)}

    def column(rows: Sequence[list[object]], name: str) -> Coded:
        cells = list(map(itemgetter(indices[name]), rows))
        is_plain = set(map(type, cells)) <= {str, float, int}
        return Coded.of_cells(cells if is_plain else list(map(_plain, cells)))

    def blocks() -> Iterator[Block]:
        for batch in batches(
            ((place, each.attributes()) for place, each in features), block_rows(names)
        ):
            places, rows = [place for place, _ in batch], [cells for _, cells in batch]
            yield Block(indices, len(rows), partial(column, rows)).placed(Coded.of(places))

    return PointTable(names, BlockRows(blocks), source.featureCount())


def cells_of(feature: QgsFeature, names: Sequence[str] | None = None) -> dict[str, object]:
    """Return a feature's attributes by name, as plain values. Passing `names` is faster."""
    return dict(zip(names or feature.fields().names(), map(_plain, feature.attributes())))


def _plain(cell: object) -> object:
    if isinstance(cell, (str, float, int)):
        return cell
    if isinstance(cell, QDateTime) and cell.timeSpec() == _LOCAL_TIME:
        # It has no zone, and need not exist in this computer's.
        return f"{cell.date().toString(_ISO)} {cell.time().toString(_ISO)}".strip()
    if isinstance(cell, (QDateTime, QDate, QTime)):
        return cell.toString(_ISO)
    return without_null(cell)
