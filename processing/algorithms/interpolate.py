"""windmass:interpolate, the first of the three steps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from qgis.core import QgsProcessingParameterBoolean

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition, described
from ..outputs.maps import field_output, moment_results
from ..parameters import start
from ..parameters.first_guess import first_guess


class InterpolateAlgorithm(WindMassAlgorithm):
    """Builds the grid and the first guess, and writes them to a field file."""

    ID = "interpolate"
    PAGE = "steps.md"
    TITLE = "Step 1: Interpolate a first guess"
    GROUP = ToolboxGroup.STEPS
    SUMMARY = "Spreads the given winds over the terrain and upward, into a field file."
    HELP = """
        The first step of 'Wind field from stations'. It builds the grid and the first guess: the
        stations' winds, one wind for the area, or a gridded wind, extended upward by a profile.

        The first guess ignores the hills. Pass the field file on to 'Adjust to conserve mass'.
    """

    def declare(self) -> Iterator[Definition]:
        yield from first_guess()
        yield described(
            QgsProcessingParameterBoolean("TERRAIN_EFFECTS", "Terrain effects", True, True),
            "Off: the stable classes E and F keep the published profile. The adjustment step has "
            "its own switch, which decides its result.",
        )
        yield field_output("First guess", by_default=True)

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.steps import interpolate_field

        inputs, settings = (
            start.read_inputs(call, progress),
            start.read_timed_settings(call, progress),
        )
        results = moment_results(call)
        interpolate_field(inputs, settings, results.files, progress, host=results.host())
        return results.finish()
