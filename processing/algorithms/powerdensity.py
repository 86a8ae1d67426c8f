"""windmass:powerdensity, the power density of any wind speed raster."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.quantities import POWER, SPEED
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs.sinks import Results
from ..parameters import altitude, bands, model, rasters, stations
from ..parameters.look import colour_breaks


class PowerDensityAlgorithm(WindMassAlgorithm):
    """Converts each band of a wind speed raster to power density in W/m²."""

    ID = "powerdensity"
    PAGE = "steps.md"
    TITLE = "Power density from speed"
    GROUP = ToolboxGroup.ENERGY
    SUMMARY = "Turns any wind speed raster into power density."
    HELP = """
        Gives ½ × air density × speed³ in W/m², for every band of any wind speed raster.

        Air thins by 10 % in 1,000 m of altitude, so give a DEM or the ground's altitude.

        <b>The cube of a mean speed is not the mean power,</b> but about half of it. If the raster
        holds mean speeds, as a wind atlas does, set Weibull k.
    """

    def declare(self) -> Iterator[Definition]:
        yield bands.bands_input(SPEED, "Any raster of wind speeds, with one band or several.")
        yield stations.speed_unit("The unit of the raster's speeds.")
        yield bands.bands_height()
        yield from altitude.ground()
        yield from model.power()
        yield from rasters.dem_options()
        yield colour_breaks("power")
        yield bands.bands_output(POWER)

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.conversions import convert_to_power

        speeds, ground = rasters.read_raster_bands(call, "INPUT"), altitude.read_ground(call)
        results = Results(call)
        results.file("OUTPUT", "power")
        power = convert_to_power(
            speeds,
            ground,
            model.read_settings(call),
            results.files,
            progress,
            height=call.number("HEIGHT"),
            speed_unit=stations.read_speed_unit(call),
            host=results.host(),
        )
        return results.show(power.metadata)
