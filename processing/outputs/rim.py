"""The output that marks the rim of a map, where hills beyond the DEM may change the wind."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsWkbTypes

from ...windmass_plugin.core import quantities
from ..declare import POLYGONS, Definition, features_output
from .sinks import Features, field

OUTPUT_RIM = "OUTPUT_RIM"


def rim_output() -> Definition:
    """Declare the rim's polygon."""
    return features_output(
        OUTPUT_RIM,
        quantities.RIM.title,
        POLYGONS,
        "The part of the map so near the DEM's edge that unseen hills may change its wind. It is "
        "empty on flat ground, and where the DEM reaches well beyond the extent.",
    )


def rim_features(metadata: Mapping[str, str], crs: str) -> Features:
    """Return the rim that a map's metadata hold, as one feature or none. `crs` is WKT."""
    rim = metadata.get("WINDMASS_RIM")
    rows = [(QgsGeometry.fromWkt(rim), ["Near the DEM's edge"])] if rim else []
    return Features(
        [field("reason", str)],
        QgsWkbTypes.Type.MultiPolygon,
        QgsCoordinateReferenceSystem.fromWkt(crs),
        lambda _: rows,
    )
