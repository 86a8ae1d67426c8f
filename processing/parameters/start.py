"""What the first guess starts from: the DEM, the given winds, and the ground's roughness."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from ...windmass_plugin.core.choices import LAND_COVER_LABELS, Profile
from ...windmass_plugin.core.errors import InputError
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.core.settings import Settings
from ...windmass_plugin.reading.stations.units import SPEED_UNITS
from ..call import Call
from ..declare import Definition, band_of, choice_setting, number, number_setting, raster_input
from . import model, rasters, stations
from .sources import read_polygons

if TYPE_CHECKING:
    from ...windmass_plugin import GriddedWind, UniformWind
    from ...windmass_plugin.reading.inputs import Inputs


def background_winds() -> Iterator[Definition]:
    """Declare the winds that can replace stations: one for the whole area, or a gridded one."""
    yield number(
        "AREA_SPEED",
        "Wind for the whole area: speed",
        "Instead of stations: one speed for the whole area, in the speed unit above, as it would "
        "be over flat ground. Give its direction too.",
        lowest=0,
    )
    yield number(
        "AREA_DIRECTION",
        "Wind for the whole area: direction (°)",
        "Where the wind for the whole area comes from, in degrees clockwise from north.",
        lowest=0,
        highest=360,
    )
    for axis, towards in (("U", "east"), ("V", "north")):
        yield raster_input(
            f"{axis}_RASTER",
            f"Raster of the {towards}ward wind ({axis.lower()}, m/s)",
            f"A coarse raster of the wind towards the {towards}, such as ERA5's. Give both u and "
            "v. Stations, if there are any, correct it.",
        )
        yield band_of(
            f"{axis}_RASTER",
            f"{axis}_BAND",
            f"Band of the {towards}ward wind",
            "The band to take, which is often the time step. Left empty, it is the first.",
        )
    yield number(
        "AREA_HEIGHT",
        "Height of the area's wind or the wind rasters (m)",
        "The height above ground of the wind for the whole area, or of the two rasters. Left "
        "empty, it is the sensor height.",
        lowest=0.1,
    )


def surface() -> Iterator[Definition]:
    """Declare the roughness length, the displacement height and the land cover."""
    yield number_setting(
        "ROUGHNESS",
        "Roughness length (m)",
        "About 0.0002 for water, 0.03 for open grass, 0.1 for farmland with hedges, 0.5 for "
        "suburbs and 1 for forest. With land cover or a roughness raster, it is used only where "
        "that has no data.",
        advanced=False,
    )
    yield number_setting(
        "DISPLACEMENT",
        "Displacement height of a forest or town (m)",
        "How far a canopy lifts the profile: about two thirds of a forest's height. Land cover "
        "brings its own.",
    )
    yield raster_input(
        "ROUGHNESS_RASTER",
        "Roughness raster (m)",
        "Roughness lengths in metres, in any CRS; 0 is water.",
    )
    yield raster_input(
        "LAND_COVER",
        "Land cover",
        "A raster of land cover classes, such as ESA WorldCover, in any CRS. It gives each cell "
        "its own roughness, and lifts the wind over forest. It should reach well beyond the map.",
        advanced=False,
    )
    yield land_cover_table(advanced=False)


def land_cover_table(*, advanced: bool) -> Definition:
    """Declare whose codes the land cover holds."""
    return choice_setting(
        "LAND_COVER_TABLE",
        "Land cover's codes",
        LAND_COVER_LABELS,
        "Whose class codes the land cover holds. CORINE's may be 111 to 523, or 1 to 44.",
        advanced=advanced,
    )


def read_inputs(call: Call, progress: Progress) -> Inputs:
    """Return the site and the given winds of one moment as `Inputs`."""
    from ...windmass_plugin.reading.inputs import Inputs

    return Inputs.of(**read_moment(call, progress))


def read_moment(call: Call, progress: Progress) -> dict[str, Any]:
    """Return the site and the given winds, as arguments of `map_wind`."""
    site = read_site(call)
    measured = stations.read_stations(call, progress) if call.given("STATIONS") else ()
    return site | {"stations": measured, "background": _read_background(call)}


def read_site(call: Call) -> dict[str, Any]:
    """Return the DEM, the surface rasters, the extent and the obstacles, as a job's arguments."""
    surface = {"roughness": "ROUGHNESS_RASTER", "land_cover": "LAND_COVER"}
    return {
        "dem": rasters.read_raster(call, "DEM", "DEM_BAND"),
        **{
            role: rasters.read_raster(call, name)
            for role, name in surface.items()
            if call.given(name)
        },
        "extent": rasters.read_extent(call),
        "obstacles": read_polygons(call, "OBSTACLES", call.read("RasterLayer", "DEM").crs()),
    }


def _read_background(call: Call) -> UniformWind | GriddedWind | None:
    from ...windmass_plugin import GriddedWind, UniformWind

    for first, second in (("AREA_SPEED", "AREA_DIRECTION"), ("U_RASTER", "V_RASTER")):
        if call.given(first) != call.given(second):
            raise InputError(f"Only one of {first} and {second} is given. Give both, or neither.")
    height = call.number("AREA_HEIGHT") or call.read("Double", "HEIGHT")
    speed, direction = call.number("AREA_SPEED"), call.number("AREA_DIRECTION")
    if speed is not None and direction is not None:
        if call.given("U_RASTER"):
            raise InputError(
                "Both a wind for the whole area and a gridded wind are given. Choose one."
            )
        return UniformWind(
            speed * SPEED_UNITS[stations.read_speed_unit(call)].si, direction, height
        )
    if not call.given("U_RASTER"):
        return None
    u, v = (rasters.read_raster(call, f"{axis}_RASTER", f"{axis}_BAND") for axis in "UV")
    return GriddedWind(u, v, height)


def read_timed_settings(call: Call, progress: Progress) -> Settings:
    """Return the settings of one moment, with the stations' time if anything needs one."""
    settings = model.read_settings(call)
    is_hourly = settings.profile is Profile.BY_THE_HOUR
    if settings.time or not (is_hourly or call.given("GRIDDED")):
        return settings
    from ...windmass_plugin.reading.records.moment_times import time_of_moment

    time = None
    if call.given("STATIONS"):
        time = time_of_moment(
            stations.station_table(call, call.read("RasterLayer", "DEM").crs()), progress
        )
    if not call.given("GRIDDED"):
        progress.log(
            f"The air is that of {time}." if time else "Without a time, the air is neutral."
        )
    return replace(settings, time=time)
