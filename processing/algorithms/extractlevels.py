"""windmass:extractlevels, the last of the three steps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import samples
from ..outputs.maps import MapOutputs, map_outputs
from ..outputs.sinks import Destination
from ..parameters import field, model
from ..parameters.own_points import own_points


class ExtractLevelsAlgorithm(WindMassAlgorithm):
    ID = "extractlevels"
    TITLE = "Step 3: Extract levels and points"
    GROUP = Task.STEPS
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
        yield samples.samples_output()

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.steps import extract

        run = field.read_run(call, progress)
        settings, at_points = model.read_settings(call, run.settings), []
        if settings.weibull_k is None and run.settings.weibull_k is not None:
            progress.log(f"Weibull k is {run.settings.weibull_k:g}, as when the field was made.")
            settings = replace(settings, weibull_k=run.settings.weibull_k)
        if call.given("POINTS") and call.given(samples.OUTPUT):
            features = samples.sampled(call, run, settings, progress)
            at_points.append((Destination(call, samples.OUTPUT), features))
        outputs = MapOutputs(call, at_points)
        maps = extract(run, settings, progress.part(0.2, 0.6))
        return outputs.save(run, maps, progress.part(0.6, 1))
