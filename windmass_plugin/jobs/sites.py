"""Reading a job's inputs onto the model's grid."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ..core.choices import North, Profile, Stability
from ..core.formats import WGS84
from ..core.geometry.crs import spatial_reference
from ..core.geometry.lattice import Lattice
from ..core.geometry.layout import Layout
from ..core.geometry.nodes import NodeGrid
from ..core.progress import Progress, listed
from ..core.settings import Settings
from ..core.wind import DIRECTIONS
from ..execution.memory import Budget, MemoryNeed, Tiling, plan_memory
from ..flow.atmosphere.record_air import with_air
from ..flow.model_ground import model_gains
from ..flow.nodes import ModelNodes
from ..flow.profiles.gridded import over_mean_surface
from ..flow.site import Site
from ..flow.solvers.selection import warn_of_unused_by_solver
from ..reading.area_wind import UniformWind, read_background
from ..reading.gridded.series import GriddedSeries
from ..reading.inputs import Inputs, layout_of
from ..reading.rasters.raster import RasterReader
from ..reading.records.alignment import AlignedRecord
from ..reading.stations.network import Network
from ..reading.stations.placement import are_near, place_stations, places_of, warn_of_altitudes
from ..reading.surface.rasters import SurfaceRaster
from ..reading.surface.surface import Surface, with_clearings
from ..reading.surface.surroundings import surface_round, with_surroundings
from ..reading.terrain.dem import Terrain, read_terrain
from ..reading.terrain.obstacles import with_obstacles
from ..reading.terrain.position import warn_of_wrong_crs

_NOTABLY_ABSENT = 0.05
# Sensors under the first height are low ones, and levels from the second up are hub heights.
_LOW_M, _HUB_M = 30.0, 50.0
# Neighbouring nodes are so alike that more of them need no more solves than this many sensors.
_MOST_TELLING_NODES = 20
# The ridges are the highest 2 % of the map. A station this far below them is in a valley.
_RIDGE_PERCENTILE, _VALLEY_DEPTH_M = 98, 300.0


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
    inputs.check_wind()
    _warn_of_unused(replace(settings, time=None) if inputs.gridded else settings, progress)
    warn_of_unused_by_solver(settings, progress)
    dem = RasterReader(inputs.dem, "The DEM")
    warn_of_wrong_crs(dem, progress)
    layout = layout_of(dem, inputs, settings)
    network = place_stations(inputs.stations, layout, settings.north, progress)
    knots = len(network.knots if settings.top_speed is None else set(network.heights))
    sensors = len(network.names)
    if inputs.gridded:
        knots += len(inputs.gridded.heights) + 1
        sensors += min(inputs.gridded.winds[0].size, _MOST_TELLING_NODES)
    tiling = plan_memory(
        MemoryNeed(
            layout.lattice,
            settings,
            knots,
            sensors,
            steps,
            bool(inputs.roughness or inputs.land_cover),
        ),
        budget,
    )
    terrain = read_terrain(
        dem, layout, settings, progress.part(0, 0.6), with_lost_slopes=bool(steps)
    )
    warn_of_altitudes(network, terrain.grid, progress)
    raster = _surface_raster(inputs, settings, progress)
    surface = _read_surface(raster, terrain, network, settings, progress.part(0.6, 0.7))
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
    site = Site.of(terrain, surface, network, settings, background, outlines)
    if raster and background:
        background = over_mean_surface(
            background, surface, layout.lattice, network.places, site.latitude
        )
        site = replace(site, background=background)
    if raster:
        site = site.with_sensor_fetch(_off_grid(raster, layout, network, progress), progress)
        site = site if tiling else site.with_fetch(progress)
    if inputs.gridded:
        site = site.with_nodes(_model_nodes(inputs.gridded, site, layout, settings, progress))
    return terrain, with_air(site, settings, progress), tiling


def winds_in_frame(series: GriddedSeries, layout: Layout, steps: slice = np.s_[:]) -> np.ndarray:
    """A gridded series' winds as (steps, heights, nodes), turned into the model's frame."""
    places = layout.frame.from_crs(series.places.ravel(), spatial_reference(WGS84))
    winds = series.winds[steps].reshape(-1, len(series.heights), len(places))
    return winds * layout.frame.rotation(places, North.TRUE).astype(np.complex64)


def _model_nodes(
    series: GriddedSeries, site: Site, layout: Layout, settings: Settings, progress: Progress
) -> ModelNodes:
    places = layout.frame.from_crs(series.places.ravel(), spatial_reference(WGS84))
    grid, heights = NodeGrid(places.reshape(series.places.shape)), series.heights
    gains = np.ones((len(heights), len(places), DIRECTIONS))
    water = np.full(gains.shape[1:], float(site.surface.is_water))
    if not series.is_generalised:
        winds = series.winds.reshape(len(series.times), len(heights), -1)
        gains, water = model_gains(site, grid, heights, winds, settings, progress)
    # A weather model has no canopy, so its heights count from the displacement height.
    lifted = heights + site.surface.mean_displacement
    return ModelNodes(grid, lifted, gains, water, winds_in_frame(series, layout, np.s_[:1])[0])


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


def warn_of_weak_inputs(site: Site, settings: Settings, progress: Progress) -> None:
    """Warn where the given winds say little about the heights or the ridges that are mapped."""
    _warn_of_guessed_roughness(site, settings, progress)
    depth = valley_depth(site)
    if depth:
        progress.warn(
            f"The stations on the map all lie {depth:,.0f} m or more below its ridges. Valley "
            "winds tell little about the wind up there. Add a station on a ridge, or give a "
            "reanalysis such as ERA5 as the gridded series (GRIDDED)."
        )


def valley_depth(site: Site) -> float | None:
    """The metres from the highest sensor on the map up to its ridges, if all lie in valleys."""
    tops = (site.sensor_ground.altitudes + site.network.heights)[site.network.inside]
    if site.nodes or site.background or not len(tops):
        return None
    depth = float(np.percentile(site.grid.ground, _RIDGE_PERCENTILE) - tops.max())
    return depth if depth > _VALLEY_DEPTH_M else None


def _warn_of_guessed_roughness(site: Site, settings: Settings, progress: Progress) -> None:
    heights = [*site.network.heights, *([site.background.height] if site.background else [])]
    heights += list(site.nodes.heights) if site.nodes else []
    is_default = (
        settings.roughness == Settings.roughness
        and not site.surface.surroundings
        and site.surface.is_uniform
    )
    level = settings.levels[-1]
    if (
        is_default
        and settings.profile is not Profile.POWER_LAW
        and max(heights) < _LOW_M
        and level >= _HUB_M
    ):
        rough, smooth = (
            math.log(level / z0) / math.log(max(max(heights), 2) / z0)
            for z0 in (0.2, Settings.roughness)
        )
        progress.warn(
            f"The map at {level:g} m rests on winds from {max(heights):g} m or lower, and on "
            f"the default roughness of {Settings.roughness:g} m (open grass). Among hedges or "
            f"scattered trees its power would be {(rough / smooth) ** 3 - 1:.0%} higher. "
            "Set ROUGHNESS, or give LAND_COVER."
        )


def _surface_raster(inputs: Inputs, settings: Settings, progress: Progress) -> SurfaceRaster | None:
    raster = inputs.roughness or inputs.land_cover
    if raster and settings.profile is Profile.POWER_LAW:
        progress.warn("The power law takes no account of roughness, so its raster is not used.")
        return None
    return SurfaceRaster(raster, settings, is_land_cover=not inputs.roughness) if raster else None


def _read_surface(
    raster: SurfaceRaster | None,
    terrain: Terrain,
    network: Network,
    settings: Settings,
    progress: Progress,
) -> Surface:
    lattice = terrain.grid.lattice
    if raster:
        surface = with_clearings(raster.under(terrain, progress), network, lattice, True, progress)
        return with_surroundings(surface, raster, terrain.layout, progress)
    surface = Surface.uniform(lattice.size, settings.roughness, settings.displacement)
    if settings.profile is Profile.POWER_LAW:
        return surface
    return with_clearings(surface, network, lattice, False, progress)


def _off_grid(
    raster: SurfaceRaster, layout: Layout, network: Network, progress: Progress
) -> dict[int, tuple[Surface, Lattice]]:
    """Return the own surface of each sensor beyond the grid, where the raster has it."""
    beyond = np.flatnonzero(~layout.lattice.contains(network.places)).tolist()
    found = {
        k: surface_round(network.places[k], network.heights[k], raster, layout, progress)
        for k in beyond
    }
    unknown = dict.fromkeys(network.names[k] for k, own in found.items() if own is None)
    if unknown:
        progress.warn(
            f"{raster.name} does not reach {listed(unknown)}, so the ground there is taken to be "
            "like the map's mean. A wider raster would divide out each station's own surroundings."
        )
    return {k: own for k, own in found.items() if own}


def _warn_of_unused(settings: Settings, progress: Progress) -> None:
    profile = settings.profile
    unused = {
        "STABILITY": settings.stability is not Stability.D
        and profile is not Profile.BOUNDARY_LAYER,
        "TOP_SPEED": settings.top_speed is not None
        and profile in (Profile.LOGARITHMIC, Profile.POWER_LAW, Profile.BY_THE_HOUR),
    }
    if settings.time and profile is not Profile.BY_THE_HOUR:
        progress.warn("TIME has no effect with this profile. Set PROFILE to by the hour.")
    for name in filter(unused.get, unused):
        progress.warn(f"{name} has no effect with this profile. Set PROFILE to the boundary layer.")
