"""The layer of a field's values at the user's own points."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...windmass_plugin.settings import Settings
from ...windmass_plugin.support.progress import Progress
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..parameters.field import map_crs
from ..parameters.own_points import OwnPoints
from .sinks import Features

if TYPE_CHECKING:
    from ...windmass_plugin.steps import Run

OUTPUT = "OUTPUT_POINTS"


def samples_output() -> Definition:
    return features_output(
        OUTPUT,
        "Wind at the points",
        POINTS,
        "The points with their own fields, and u, v, w, speed, direction, power and class.",
    )


def sampled(call: Call, run: Run, settings: Settings, progress: Progress) -> Features:
    from ...windmass_plugin.levels.points import sample_points

    terrain = run.situation.terrain
    points = OwnPoints(call, map_crs(run), settings.levels, progress)
    return points.with_values(
        sample_points(run.field, terrain, points.places, points.heights, settings, progress)
    )
