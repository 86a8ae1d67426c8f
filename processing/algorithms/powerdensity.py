"""windmass:powerdensity, for any speed raster."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ...windmass_plugin.files.staging import check_targets, staged
from ...windmass_plugin.quantities import POWER, SPEED
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import Definition
from ..outputs import files
from ..parameters import altitude, bands, model, rasters, stations


class PowerDensityAlgorithm(WindMassAlgorithm):
    ID = "powerdensity"
    TITLE = "Power density from speed"
    GROUP = Task.ENERGY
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
        yield from model.power(advanced=False)
        yield from rasters.dem_options()
        yield bands.bands_output(POWER)

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.resource.rasters import power_strips
        from ..styling.group import Shown, load_as_group

        settings, speeds = model.read_settings(call), bands.read_bands(call, SPEED, progress)
        if settings.weibull_k is None and speeds.reader.dataset.GetMetadataItem("WINDMASS_STEPS"):
            progress.warn(
                "These are mean speeds, whose cube is only about half the mean power. Use the mean "
                "power density of 'Wind resource from records' instead."
            )
        ground, path = altitude.read_ground(call, progress), files.raster_path(call, "OUTPUT")
        if path is None:
            return {}
        check_targets([path], call.input_files)
        unit = stations.metres_per_second(call)
        strips = power_strips(speeds, unit, ground, settings, progress.part(0, 0.2))
        notes = {name: settings.described()[name] for name in ("density", "weibull_k")}
        notes["altitude"] = "from a DEM" if call.given("DEM") else f"{ground:g}"
        metadata = bands.metadata_of(call, speeds, notes)
        with staged() as stage:
            bands.write_like(stage(path), POWER, strips, speeds, metadata, progress.part(0.2, 1))
        load_as_group(call.context, {path: Shown(POWER, speeds.described)}, metadata)
        return {"OUTPUT": path}
