"""Reading the turbines and the sites of a report from their layers."""

from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsWkbTypes,
)

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import SITE_RULES_KEY
from ..call import Call
from ..layer_files import file_of
from ..parameters.sources import (
    UNCHECKED,
    cells_of,
    feature_source,
    layer_of,
    placed_features,
    point_source,
)


def turbine_rows(
    call: Call, crs: QgsCoordinateReferenceSystem, progress: Progress
) -> list[tuple[complex, dict[str, object]]]:
    """Return each turbine's place in `crs`, and its attributes."""
    if not call.given("TURBINES"):
        return []
    placed = placed_features(call, point_source(call, "TURBINES"), crs)
    rows = [(place, cells_of(feature)) for place, feature in placed]
    if not rows:
        progress.warn("The layer of turbines is empty, so the report gives no energy.")
    return rows


def site_rows(
    call: Call, crs: QgsCoordinateReferenceSystem
) -> list[tuple[str, dict[str, object]]] | None:
    """Return each site's WKT in `crs`, and its attributes; None if no layer is given."""
    if not call.given("SITES"):
        return None
    source = feature_source(call, "SITES")
    features = list(source.getFeatures(QgsFeatureRequest(), UNCHECKED))
    is_polygons = (
        QgsWkbTypes.geometryType(source.wkbType()) == QgsWkbTypes.GeometryType.PolygonGeometry
    )
    if features and not (is_polygons and source.sourceCrs().isValid()):
        raise InputError(
            f"The layer '{source.sourceName()}' of SITES must be polygons with a CRS. "
            "Choose another."
        )
    transform, rows = (
        QgsCoordinateTransform(source.sourceCrs(), crs, call.context.transformContext()),
        [],
    )
    for feature in features:
        shape = feature.geometry()
        try:
            shape.transform(transform)
        except QgsCsException:
            raise InputError("Some SITES lie far from the resource. Check their CRS.") from None
        rows.append(("" if shape.isEmpty() else shape.asWkt(), cells_of(feature)))
    return rows


def site_rules(call: Call) -> str:
    """Return the rules that the sites were found by, if their layer or its GeoPackage keeps them."""
    from ...windmass_plugin.reading.saved_map import points_metadata

    layer = layer_of(call, "SITES") if call.given("SITES") else None
    if layer is None:
        return ""
    in_file = points_metadata(file_of(layer)).get(SITE_RULES_KEY)
    return str(in_file or layer.customProperty(SITE_RULES_KEY, ""))
