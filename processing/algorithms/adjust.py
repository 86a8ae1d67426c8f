"""windmass:adjust, the second of the three steps."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs.maps import field_output, moment_results
from ..outputs.mesh import mesh_output
from ..parameters import field, model
from ..parameters.sources import read_polygons


class AdjustAlgorithm(WindMassAlgorithm):
    """Makes the first guess in a field file mass-consistent."""

    ID = "adjust"
    PAGE = "steps.md"
    TITLE = "Step 2: Adjust to conserve mass"
    GROUP = ToolboxGroup.STEPS
    SUMMARY = "Makes a first guess mass-consistent, and matches its stations."
    HELP = """
        The second step of 'Wind field from stations'. It changes the first guess as little as
        possible so that no air is created or lost, and none flows through the ground.

        Leave α empty for most maps, since a given α switches the terrain effects off. With a small
        α the air goes round the hills, and with a large α it goes over them.

        The terrain and the stations come with the field file. Pass the result on to 'Extract
        levels and points'.
    """

    def declare(self) -> Iterator[Definition]:
        yield field.field_input("First guess", "A first guess, as made by the interpolation step.")
        yield from model.adjustment(advanced=False)
        yield field_output("Wind field", by_default=True)
        yield mesh_output()

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.steps import adjust_field

        guess = field.read_field(call, progress)
        obstacles = read_polygons(call, "OBSTACLES", field.map_crs(guess))
        settings, results = model.read_settings(call, guess.settings), moment_results(call)
        adjusted = adjust_field(
            guess, settings, results.files, progress, obstacles=obstacles, host=results.host()
        )
        return results.show(adjusted.metadata)
