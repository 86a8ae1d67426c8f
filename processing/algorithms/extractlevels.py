"""windmass:extractlevels, the last of the three steps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..outputs.maps import map_outputs, moment_results
from ..parameters import field, model
from ..parameters.own_points import OwnPoints, own_points


class ExtractLevelsAlgorithm(WindMassAlgorithm):
    """Maps a field file at heights above ground, and samples it at the user's points."""

    ID = "extractlevels"
    PAGE = "steps.md"
    TITLE = "Step 3: Extract levels and points"
    GROUP = ToolboxGroup.STEPS
    SUMMARY = "Maps a field file at heights above ground, and samples it at your own points."
    HELP = """
        The last step of 'Wind field from stations'. It maps a field file at any heights, without
        solving again. Directions are against the north that the field was made with.

        Given points, it also samples the field at each point's own place and height.

        <b>The wind class of a single moment is no site assessment.</b>
    """

    def declare(self) -> Iterator[Definition]:
        yield field.field_input(
            "Wind field", "An adjusted field, from the adjustment step or the main job."
        )
        yield model.levels()
        yield from own_points()
        yield from model.power()
        yield model.vector_spacing()
        yield from map_outputs()
        yield features_output(
            "OUTPUT_POINTS",
            "Wind at the points",
            POINTS,
            "The points with their own fields, and u, v, w, speed, direction, power and class.",
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.steps import map_field, sample_field

        stored = field.read_field(call, progress)
        settings, results = model.read_settings(call, stored.settings), moment_results(call)
        if settings.weibull_k is None and stored.settings.weibull_k is not None:
            progress.log(f"Weibull k is {stored.settings.weibull_k:g}, as when the field was made.")
            settings = replace(settings, weibull_k=stored.settings.weibull_k)
        if call.given("POINTS") and call.given("OUTPUT_POINTS"):
            points = OwnPoints(call, field.map_crs(stored), settings.levels, progress)
            values = sample_field(stored, points.coordinates, settings, progress)
            results.layer("OUTPUT_POINTS", lambda _: points.with_values(values))
        maps = map_field(stored, settings, results.files, progress, host=results.host())
        return results.show(maps.metadata)
