"""Reading a job's inputs onto the model's grid."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..core.choices import Profile, Stability
from ..core.progress import Progress
from ..core.settings import Settings
from ..execution.memory import Budget, MemoryNeed, Tiling, plan_memory
from ..flow.site import Site
from ..flow.solvers.selection import warn_of_unused_by_solver
from ..reading.area_wind import UniformWind, read_background
from ..reading.inputs import Inputs, layout_of
from ..reading.rasters.raster import RasterReader
from ..reading.records.alignment import AlignedRecord
from ..reading.stations.network import Network
from ..reading.stations.placement import are_near, place_stations, places_of, warn_of_altitudes
from ..reading.surface.rasters import from_land_cover, from_roughness
from ..reading.surface.surface import Surface, with_clearings
from ..reading.terrain.dem import Terrain, read_terrain
from ..reading.terrain.obstacles import with_obstacles

_NOTABLY_ABSENT = 0.05


def read_site(
    inputs: Inputs,
    settings: Settings,
    progress: Progress,
    budget: Budget | None = None,
    steps: int = 0,
) -> tuple[Terrain, Site, Tiling | None]:
    """The map's terrain, the site on it, and the tiling if the grid is too large to solve whole.

    Whatever can be refused without reading a raster's values is refused first. Without a `budget`
    the grid must fit whole. A record's `steps` need memory of their own.
    """
    _warn_of_unused(settings, progress)
    warn_of_unused_by_solver(settings, progress)
    dem = RasterReader(inputs.dem, "The DEM")
    layout = layout_of(dem, inputs, settings)
    network = place_stations(inputs.stations, layout, settings.north, progress)
    knots = len(network.knots if settings.top_speed is None else set(network.heights))
    tiling = plan_memory(
        MemoryNeed(layout.lattice, settings, knots, len(network.names), steps), budget
    )
    terrain = read_terrain(dem, layout, settings, progress.part(0, 0.6))
    warn_of_altitudes(network, terrain.grid, progress)
    surface = _read_surface(inputs, terrain, network, settings, progress.part(0.6, 0.9))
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
    terrain, network, outlines = with_obstacles(
        terrain, network, inputs.obstacles, settings, progress
    )
    return terrain, Site.of(terrain, surface, network, settings, background, outlines), tiling


def record_on_site(
    record: AlignedRecord, terrain: Terrain, site: Site, settings: Settings, progress: Progress
) -> AlignedRecord:
    """The record with only the site's sensors, and each one's rotation into the model's frame."""
    layout, network = terrain.layout, site.network
    record = record.of_sensors(are_near(places_of(record.stations, layout), layout)).without_gaps()
    absent = np.isnan(record.winds[:, network.inside]).all(axis=1).mean()
    if network.inside.any() and absent > _NOTABLY_ABSENT:
        progress.warn(
            f"In {absent:.0%} of the steps only stations outside the DEM report. Their wind is "
            "taken as it is, with no correction to the site."
        )
    return replace(record, rotations=layout.frame.rotation(network.places, settings.north))


def _read_surface(
    inputs: Inputs, terrain: Terrain, network: Network, settings: Settings, progress: Progress
) -> Surface:
    lattice, raster = terrain.grid.lattice, inputs.roughness or inputs.land_cover
    surface = Surface.uniform(lattice.size, settings.roughness, settings.displacement)
    if settings.profile is Profile.POWER_LAW:
        if raster:
            progress.warn("The power law takes no account of roughness, so its raster is not used.")
        return surface
    if raster:
        read = from_roughness if inputs.roughness else from_land_cover
        surface = read(raster, terrain, settings, progress)
    return with_clearings(surface, network, lattice, raster is not None, progress)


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
