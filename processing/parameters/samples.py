"""The user's own points, and the layer of the field's values at them."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsWkbTypes,
)

from ...windmass_plugin.errors import InputError
from ...windmass_plugin.progress import Progress
from ...windmass_plugin.settings import Settings
from ...windmass_plugin.stations.columns import find_column
from ...windmass_plugin.stations.values import length_in_metres
from ..call import Call, without_null
from .declare import Definition, described
from .points import placed_features, point_source
from .sinks import Features, Row, field, point

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

OUTPUT = "OUTPUT_POINTS"
MAX_SAMPLES = 1_000_000


def points() -> Iterator[Definition]:
    kind = QgsProcessing.SourceType.TypeVectorPoint
    yield described(
        QgsProcessingParameterFeatureSource("POINTS", "Points to sample", [kind], optional=True),
        "Your own points, such as turbines, in any CRS.",
        advanced=False,
    )
    yield described(
        QgsProcessingParameterField(
            "POINT_HEIGHT_FIELD", "Points' height field", None, "POINTS", optional=True
        ),
        "Each point's height above ground. Left empty, a field named height_m or similar is "
        "taken; without one, each point is sampled at every level.",
        advanced=False,
    )


def samples_output() -> Definition:
    kind = QgsProcessing.SourceType.TypeVectorPoint
    return described(
        QgsProcessingParameterFeatureSink(OUTPUT, "Wind at the points", kind, optional=True),
        "The points with their own fields, and u, v, w, speed, direction, power and class.",
        advanced=False,
    )


def sampled(call: Call, run: Run, settings: Settings, progress: Progress) -> Features:
    import numpy as np

    from ...windmass_plugin.levels.points import sample_points
    from ...windmass_plugin.terrain.crs import as_wkt

    source, terrain = point_source(call, "POINTS"), run.situation.terrain
    crs = QgsCoordinateReferenceSystem.fromWkt(as_wkt(terrain.layout.frame.map_crs))
    height_field = find_column("height", call.text("POINT_HEIGHT_FIELD"), source.fields().names())
    progress.log(
        f"Points are sampled at their '{height_field}'."
        if height_field
        else "Points are sampled at every level."
    )
    places, heights, attributes = [], [], []
    for place, feature in placed_features(call, source, crs):
        progress.check()
        own = (
            [length_in_metres(without_null(feature[height_field]), height_field)]
            if height_field
            else settings.levels
        )
        for height in own:
            places.append(place)
            heights.append(height)
            attributes.append(feature.attributes())
        if len(places) > MAX_SAMPLES:
            raise InputError(f"There are over {MAX_SAMPLES:,} samples. Use fewer points or levels.")
    values = sample_points(
        run.field, terrain, np.array(places, complex), np.array(heights), settings, progress
    )

    kept = [
        k
        for k, name in enumerate(source.fields().names())
        if not name == height_field == "height_m"
    ]
    taken = {"fid", *values, *(name.lower() for name in source.fields().names())}
    columns = [_renamed(source.fields().at(k), {"fid", *values}, taken) for k in kept]
    columns += [field(name, int if name == "class" else float) for name in values]

    def rows(progress: Progress) -> Iterator[Row]:
        for place, own, numbers in zip(places, attributes, np.column_stack(list(values.values()))):
            progress.check()
            cells = [None if math.isnan(number) else number for number in numbers.tolist()]
            cells[-1] = cells[-1] and int(cells[-1])
            yield point(place), [*(own[k] for k in kept), *cells]

    return Features(columns, QgsWkbTypes.Type.Point, crs, rows)


def _renamed(original: QgsField, ours: set[str], taken: set[str]) -> QgsField:
    """Ours keep their names, and a GeoPackage's `fid` could not repeat for each level."""
    copy = QgsField(original)
    if copy.name().lower() in ours:
        while copy.name().lower() in taken:
            copy.setName(f"in_{copy.name()}")
    return copy
