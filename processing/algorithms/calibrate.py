"""windmass:calibrate, Montenegro's estimation of the model's parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.search import SEARCHABLE
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import files
from ..outputs.sinks import Results
from ..parameters import holdout, model, search


class CalibrateAlgorithm(WindMassAlgorithm):
    """Searches the model's parameters for the least error at held-out stations."""

    ID = "calibrate"
    PAGE = "checking.md"
    TITLE = "Calibrate the parameters"
    GROUP = ToolboxGroup.CHECKS
    SUMMARY = "Tunes the model's settings for the least error at reference stations."
    HELP = """
        Searches the model's parameters for the least mean relative error at the stations that you
        mark as references. Without any, each station is left out in turn, which takes longer.

        α is the flow over hills rather than round them, and ε the weight of distance against
        altitude. γ and γ′ set the depth of the boundary-layer profile.

        The values are outputs that a model can feed into 'Wind field from stations'. The log and
        the page give the error before and after, and name the parameters that your data cannot
        determine. If nothing beats your settings, they are kept, and an empty α stays empty.

        The model is run 30 to 90 times, so start with large cells. <b>A fit to one moment may not
        hold on another day,</b> and a given α switches the terrain effects off.
    """
    NUMBERS = (
        *zip((f"OUTPUT_{each.setting.upper()}" for each in SEARCHABLE), search.searched_labels()),
        ("ERROR_BEFORE", "Mean relative error before"),
        ("ERROR_AFTER", "Mean relative error after"),
    )

    def declare(self) -> Iterator[Definition]:
        yield from holdout.holdout()
        yield from search.search()
        yield files.page_output(
            "OUTPUT",
            "Calibration report",
            "One page with the values, and how sure each of them is.",
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import calibrate

        settings, results = model.read_settings(call), Results(call)
        given = search.read_search(call) | holdout.read_holdout(call, progress.part(0, 0.02))
        results.file("OUTPUT", "report", "FileOutput")
        result = calibrate(
            settings=settings,
            outputs=results.files,
            callback=progress,
            host=results.host(),
            **given,
        )
        values = [getattr(result.settings, unknown.setting) for unknown in SEARCHABLE]
        numbers = zip(self.NUMBERS, [*values, result.before, result.after])
        return {name: value for (name, _), value in numbers} | results.finish()
