"""The layer of a field's values at the user's own points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSink

from ...windmass_plugin.progress import Progress
from ...windmass_plugin.settings import Settings
from ..call import Call
from .declare import Definition, described
from .own_points import OwnPoints
from .sinks import Features
from .solvers import map_crs

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

OUTPUT = "OUTPUT_POINTS"


def samples_output() -> Definition:
    kind = QgsProcessing.SourceType.TypeVectorPoint
    return described(
        QgsProcessingParameterFeatureSink(OUTPUT, "Wind at the points", kind, optional=True),
        "The points with their own fields, and u, v, w, speed, direction, power and class.",
        advanced=False,
    )


def sampled(call: Call, run: Run, settings: Settings, progress: Progress) -> Features:
    from ...windmass_plugin.levels.points import sample_points

    terrain = run.situation.terrain
    points = OwnPoints(call, map_crs(run), settings.levels, progress)
    return points.with_values(
        sample_points(run.field, terrain, points.places, points.heights, settings, progress)
    )
