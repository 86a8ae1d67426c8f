"""The layers that sites keep away from, each with its own distance."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource, QgsRectangle, QgsWkbTypes

from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import FARTHEST_KEEP_AWAY_M
from ..call import Call
from ..declare import ANY_SHAPES, Definition, features_input, number
from .rasters import wkt_of
from .sources import UNCHECKED, check_crs, feature_source

if TYPE_CHECKING:
    from ...windmass_plugin.reading.shapes import Shapes

# Numbered pairs cannot be mismatched, as a list of layers beside a list of distances could be.
_NUMBERS, _ON_MAIN_FORM = range(1, 8), 3


def keep_away() -> Iterator[Definition]:
    """Declare the pairs of a layer and a distance."""
    for k in _NUMBERS:
        yield features_input(
            f"AVOID_{k}",
            f"Keep away from layer {k}",
            [ANY_SHAPES],
            "Points, lines or polygons in any CRS, such as houses, roads or nature reserves.",
            advanced=k > _ON_MAIN_FORM,
        )
        yield number(
            f"DISTANCE_{k}",
            f"Distance from layer {k} (m)",
            "No part of a site lies nearer than this. Left empty, sites only stay off the layer's "
            "polygons.",
            lowest=0,
            highest=FARTHEST_KEEP_AWAY_M,
            advanced=k > _ON_MAIN_FORM,
        )


def read_keep_away(call: Call, progress: Progress) -> list[tuple[Shapes, float]]:
    """Return each given layer with its distance in metres."""
    from ...windmass_plugin.reading.shapes import Shapes

    pairs = []
    for k in _NUMBERS:
        distance = call.number(f"DISTANCE_{k}")
        if not call.given(f"AVOID_{k}"):
            if distance:
                progress.warn(f"DISTANCE_{k} is not used, because AVOID_{k} has no layer.")
            continue
        source, kinds = feature_source(call, f"AVOID_{k}"), QgsWkbTypes.GeometryType
        kind, name = QgsWkbTypes.geometryType(source.wkbType()), source.sourceName()
        if kind == kinds.NullGeometry:
            raise InputError(f"The layer '{name}' has no shapes. Choose another as AVOID_{k}.")
        check_crs(source)
        if distance is None and kind in (kinds.PointGeometry, kinds.LineGeometry):
            raise InputError(
                f"The layer '{name}' has points or lines, which need a distance. Set DISTANCE_{k}."
            )
        shapes = Shapes(name, wkt_of(source.sourceCrs()) or "", partial(_near, source))
        pairs.append((shapes, distance or 0.0))
    return pairs


def _near(source: QgsProcessingFeatureSource, box: tuple[complex, complex]) -> Iterator[bytes]:
    low, high = box
    request = QgsFeatureRequest(QgsRectangle(low.real, low.imag, high.real, high.imag))
    for feature in source.getFeatures(request.setNoAttributes(), UNCHECKED):
        if feature.hasGeometry():
            yield bytes(feature.geometry().asWkb())
