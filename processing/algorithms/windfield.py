"""windmass:windfield, the main job: wind maps of one moment."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs.maps import field_output, map_outputs, moment_results
from ..outputs.mesh import OUTPUT_MESH, mesh_output
from ..parameters import model, start
from ..parameters.budget import budget, read_budget
from ..parameters.first_guess import first_guess
from ..parameters.gridded import gridded, read_gridded_path


class WindFieldAlgorithm(WindMassAlgorithm):
    """Interpolates, adjusts and maps the wind of one moment in a single run."""

    ID = "windfield"
    TITLE = "Wind field from stations"
    GROUP = ToolboxGroup.MAPS
    SUMMARY = "Maps of wind vectors, speed, direction, power density and class over terrain."
    HELP = """
        Maps the wind over terrain from a few measurements. The stations' winds are interpolated,
        extended upward, and changed as little as possible so that no air is created or lost, and
        none flows through the ground.

        Give a DEM and a point layer with wind speed and direction. The result is a group with
        one styled layer for each level and quantity. Directions say where the wind comes from;
        arrows point where it goes.

        Check the speed unit and the sensor height. The ground's roughness decides how fast the wind
        grows with height, so set the roughness length or give land cover.

        Without stations, give a gridded series such as ERA5 or a forecast, or one wind for the
        whole area under Advanced Parameters.

        <b>The wind class of a single moment is no site assessment.</b> Classes describe the mean
        power of a year or more. If the stations hold long-term mean speeds, set Weibull k to get
        mean power density; the map then still shows only the one direction that each station gives.

        The model knows nothing of winds driven by heat, and its shelter in the lee is only a rule.
        Check it with 'Validate against stations'. Read the log: it names the fields that were
        used, and the misfit at each station.
    """

    def declare(self) -> Iterator[Definition]:
        yield from first_guess(
            gridded(
                "One of its times is mapped: choose it as 'Time of the winds'. Stations, if there "
                "are any, correct it."
            )
        )
        yield model.levels()
        yield from model.adjustment()
        yield from model.power()
        yield model.vector_spacing()
        yield from budget()
        yield from map_outputs()
        yield field_output("Wind field", by_default=False)
        yield mesh_output()

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import map_wind

        given, settings = (
            start.read_moment(call, progress),
            start.read_timed_settings(call, progress),
        )
        results = moment_results(call)
        host = results.host("the solver's mesh" if call.given(OUTPUT_MESH) else "")
        maps = map_wind(
            settings=settings,
            outputs=results.files,
            callback=progress,
            gridded=read_gridded_path(call),
            host=host,
            **given,
            **read_budget(call),
        )
        return results.show(maps.metadata)
