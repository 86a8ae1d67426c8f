"""windmass:calibrate, Montenegro's estimation of the model's parameters."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.calibration.options import UNKNOWNS
from ...windmass_plugin.files.staging import check_targets, staged
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import files
from ..parameters import holdout, model, search
from ..resources import PAGES


class CalibrateAlgorithm(WindMassAlgorithm):
    ID = "calibrate"
    TITLE = "Calibrate the parameters"
    GROUP = Task.CHECKS
    SUMMARY = "Searches α, ε, γ, γ′ and the roughness for the least error at reference stations."
    HELP = """
        Searches the model's parameters for the least mean relative error at the stations that you
        mark as references. Without any, each station is left out in turn, which takes longer.

        The values are outputs that a model can feed into 'Wind field from stations'. The log and
        the page give the error before and after, and name the parameters that your data cannot
        determine. If nothing beats your settings, they are kept, and an empty α stays empty.

        The model is run 30 to 90 times, so start with large cells. <b>A fit to one moment may not
        hold on another day,</b> and a given α switches the terrain effects off.
    """
    NUMBERS = (
        *((f"OUTPUT_{unknown.setting.upper()}", unknown.symbol) for unknown in UNKNOWNS),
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
        from ...windmass_plugin.calibration.calibrate import calibrate
        from ...windmass_plugin.calibration.findings import doubts, summary
        from ...windmass_plugin.pages.calibration_report import calibration_report
        from ...windmass_plugin.pages.markup import write_page

        settings, wanted = model.read_settings(call), search.read_search(call)
        page = files.file_path(call, "OUTPUT", files.PAGE_EXTENSIONS)
        held = holdout.read_holdout(call, settings, progress.part(0, 0.03))
        held = held.thinned(call.read("Int", "STEPS"))
        check_targets(filter(None, [page]), call.input_files)
        result = calibrate(held, settings, wanted, progress.part(0.03, 0.99))
        progress.log(summary(result))
        for doubt in doubts(result):
            progress.warn(doubt)
        with staged() as stage:
            if page:
                body = calibration_report(result, held.described(), list(progress.warnings))
                write_page(stage(page), PAGES, "Calibration", body)
            progress.advance(1)
        values = [getattr(result.settings, unknown.setting) for unknown in UNKNOWNS]
        numbers = zip(self.NUMBERS, [*values, result.before, result.after])
        return {name: value for (name, _), value in numbers} | ({"OUTPUT": page} if page else {})
