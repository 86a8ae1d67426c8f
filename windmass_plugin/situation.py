"""Everything that is given about one wind situation, on the model's grid."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .choices import Profile, Stability
from .errors import InputError
from .guess.background import GriddedWind, UniformWind, read_background
from .memory import Budget, Need, Tiling, plan_memory
from .scene import Background
from .settings import Settings
from .stations.network import Network
from .stations.placement import place_stations, warn_of_altitudes
from .stations.station import Station
from .support.progress import Progress
from .surface.rasters import from_land_cover, from_roughness
from .surface.surface import Surface, with_clearings
from .terrain.dem import Terrain, read_terrain
from .terrain.layout import USUAL_COLUMNS, Layout, lay_out
from .terrain.raster import Raster, RasterReader


@dataclass(frozen=True)
class Inputs:
    dem: Raster
    stations: Sequence[Station] = ()
    background: UniformWind | GriddedWind | None = None
    roughness: Raster | None = None
    land_cover: Raster | None = None
    extent: tuple[float, float, float, float] | None = None  # west, south, east, north
    obstacles: Sequence[str] = ()  # polygons as WKT in the DEM's CRS

    def __post_init__(self) -> None:
        if not self.stations and self.background is None:
            raise InputError(
                "There is no wind to start from. Give stations, a speed and direction for the "
                "whole area, or u and v rasters."
            )
        if self.roughness and self.land_cover:
            raise InputError("Both a roughness raster and land cover are given. Choose one.")

    @property
    def rasters(self) -> dict[str, Raster]:
        """By the name of their parameters, in lower case."""
        named = {"dem": self.dem, "roughness_raster": self.roughness, "land_cover": self.land_cover}
        if isinstance(self.background, GriddedWind):
            named |= {"u_raster": self.background.u, "v_raster": self.background.v}
        return {name: raster for name, raster in named.items() if raster}


@dataclass(frozen=True, eq=False)
class Situation:
    terrain: Terrain
    surface: Surface
    network: Network
    background: Background | None = None
    outlines: Sequence[np.ndarray] = ()  # of the open air between obstacles
    tiling: Tiling | None = None  # where the grid is too large to be solved whole


def layout_of(
    dem: RasterReader, inputs: Inputs, settings: Settings, most_columns: int = USUAL_COLUMNS
) -> Layout:
    """`most_columns` sets the cell size where none is given."""
    extent = (complex(*inputs.extent[:2]), complex(*inputs.extent[2:])) if inputs.extent else None
    return lay_out(
        dem.crs,
        dem.corners,
        dem.pixels,
        settings.resolution,
        extent=extent,
        margin=settings.margin,
        most_columns=most_columns,
    )


def read_situation(
    inputs: Inputs,
    settings: Settings,
    progress: Progress,
    budget: Budget | None = None,
    steps: int = 0,
) -> Situation:
    """Whatever can be refused without reading a raster's values is refused first.

    Without a `budget` the grid must fit whole. A record's `steps` need memory of their own.
    """
    _warn_of_unused(settings, progress)
    dem = RasterReader(inputs.dem, "The DEM")
    layout = layout_of(dem, inputs, settings)
    network = place_stations(inputs.stations, layout, settings.north, progress)
    knots = len(network.knots if settings.top_speed is None else set(network.heights))
    need = Need(layout.lattice, settings, knots, len(network.names), steps)
    tiling = plan_memory(need, budget)
    terrain = read_terrain(dem, layout, settings, progress.part(0, 0.6))
    warn_of_altitudes(network, terrain.grid, progress)

    surface = Surface.uniform(layout.lattice.size, settings.roughness, settings.displacement)
    raster = inputs.roughness or inputs.land_cover
    read = from_roughness if inputs.roughness else from_land_cover
    if raster and settings.profile is Profile.POWER_LAW:
        progress.warn("The power law takes no account of roughness, so its raster is not used.")
    elif raster:
        surface = read(raster, terrain, settings, progress.part(0.6, 0.9))
    if settings.profile is not Profile.POWER_LAW:
        surface = with_clearings(surface, network, layout.lattice, raster is not None, progress)

    background = None
    if inputs.background is not None:
        background = read_background(
            inputs.background, terrain, network, settings.north, progress.part(0.9, 1)
        )
    unbounded = settings.radius is None and any(s.radius is None for s in inputs.stations)
    if isinstance(inputs.background, UniformWind) and unbounded:
        progress.warn(
            "The stations reach everywhere, so the wind for the whole area has no effect. "
            "Give them a radius of influence, or leave one of the two out."
        )
    return Situation(terrain, surface, network, background, tiling=tiling)


def _warn_of_unused(settings: Settings, progress: Progress) -> None:
    profile = settings.profile
    unused = {
        "STABILITY": settings.stability is not Stability.D
        and profile is not Profile.BOUNDARY_LAYER,
        "TOP_SPEED": settings.top_speed is not None
        and profile in (Profile.LOGARITHMIC, Profile.POWER_LAW),
    }
    for name in filter(unused.get, unused):
        progress.warn(f"{name} has no effect with this profile. Set PROFILE to the boundary layer.")
