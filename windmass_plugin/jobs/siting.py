"""Ranked candidate sites from a wind resource."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, Union

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.hub_maps import hub_maps
from ..analysis.siting import rules
from ..analysis.siting.findings import screen
from ..analysis.siting.ground import slopes_and_sea
from ..analysis.siting.plots import Plots
from ..analysis.siting.ranking import CandidateSite, ranked_sites
from ..analysis.siting.surface import as_for_resource, warn_of_lakes, water_plots
from ..core import quantities
from ..core.choices import DemUnit, LandCover, PowerUnit, SpeedUnit, choice
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.settings import Settings
from ..reading.rasters.raster import Raster, RasterReader
from ..reading.resource_file import ResourceReader
from ..reading.resource_notes import read_notes
from ..reading.shapes import Shapes, shapes_of
from ..reading.surface.rasters import SurfaceRaster
from ..writing.files.sites import write_sites
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from .notes import with_warnings
from .summary import opened_resource
from .turbine import read_turbine
from .wind_resource import WindResource

ShapeSource = Union[FilePath, Iterable[str], Shapes]


class CandidateSites(NamedTuple):
    """The sites, the best first, and the km² that each rule left, by the rule in words."""

    sites: list[CandidateSite]
    hub_height: float  # m
    left_km2: dict[str, float]
    crs: str
    metadata: dict[str, str]


def find_sites(
    resource: WindResource | FilePath | Raster,
    dem: FilePath | Raster,
    hub_height: float | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    min_class: int | None = None,
    min_capacity: float | None = None,
    max_slope: float = quantities.USUAL_SITE_SLOPE,
    min_area: float = quantities.USUAL_SITE_KM2,
    keep_away: Sequence[tuple[ShapeSource, float]] = (),
    land_cover: FilePath | Raster | None = None,
    allow_water: bool = False,
    power_curve: FilePath | tuple[ArrayLike, ArrayLike] | None = None,
    curve_density: float | None = None,
    curve_speed_unit: SpeedUnit | str | None = None,
    curve_power_unit: PowerUnit | str | None = None,
    land_cover_table: LandCover | str = LandCover.WORLD_COVER,
    dem_unit: DemUnit | str = DemUnit.FROM_FILE,
    sea_level: bool = False,
    host: HostOutputs | None = None,
) -> CandidateSites:
    """The pieces of ground that meet every rule at `hub_height`, or else at the highest level.

    `min_class` is 3, unless `min_capacity` is given. `max_slope` is in degrees, and `min_area` in
    km². `keep_away` holds pairs of a vector file, or of WKT texts in the resource's CRS, and a
    distance in metres. Finding no site is no error: a warning says which rule to ease.
    """
    progress, dem = Progress.of(callback), Raster.of(dem)
    _check(min_class, min_capacity, max_slope, min_area, [metres for _, metres in keep_away])
    if min_capacity is not None and power_curve is None:
        raise InputError("A least capacity factor needs a turbine. Give its POWER_CURVE.")
    turbine, curves = None, list[Path]()
    if power_curve is not None:
        units = curve_speed_unit, curve_power_unit
        turbine, curves = read_turbine(power_curve, curve_density, *units, progress)
    cover = None if land_cover is None else Raster.of(land_cover)
    unit, table = choice(DemUnit, dem_unit), choice(LandCover, land_cover_table)
    given = Settings(dem_unit=unit, sea_level=sea_level, land_cover_table=table)
    with opened_resource(resource, progress) as reader:
        raster, terrain = reader.reader, RasterReader(dem, "The DEM")
        layers = [
            (shapes_of(source, raster.wkt, f"shapes {number}"), metres)
            for number, (source, metres) in enumerate(keep_away, 1)
        ]
        inputs = [*raster.dataset.GetFileList(), *dem.files(), *(cover.files() if cover else ())]
        inputs += [*curves, *(file for shapes, _ in layers for file in shapes.files)]
        files = OutputFiles(outputs, ["sites"], inputs, host)
        notes = read_notes(reader.metadata, raster.name).items
        settings = as_for_resource(given, dem, notes, progress)
        surface = SurfaceRaster(cover, settings, is_land_cover=True) if cover else None
        _pass_on_warnings(reader, progress)

        height = reader.levels[-1] if hub_height is None else hub_height
        plots = Plots.of(raster, terrain)
        maps = hub_maps(reader, height, progress.part(0, 0.3), turbine)
        slopes, sea = slopes_and_sea(terrain, settings, plots, progress.part(0.3, 0.6))
        mapped = plots.of_cells(np.isfinite(maps.power))
        chosen = [rules.rim_rule(notes["rim"], plots, progress)] if notes.get("rim") else []
        if np.isnan(slopes[mapped]).any():
            chosen.append(rules.terrain_rule(slopes))
        if not allow_water:
            water = water_plots(surface, sea, plots, progress.part(0.6, 0.7))
            chosen.append(rules.water_rule(water))
        if min_class is not None or min_capacity is None:
            least = int(min_class or quantities.USUAL_CHANCE_CLASS)
            chosen.append(rules.class_rule(least, maps.power, height, plots))
        if min_capacity is not None:
            chosen.append(rules.capacity_rule(min_capacity, maps.capacity_factor, height, plots))
        chosen.append(rules.slope_rule(max_slope, slopes))
        chosen += [rules.distance_rule(*each, plots, progress) for each in layers]
        chosen.append(rules.area_rule(min_area, plots))
        findings = screen(chosen, mapped, plots, progress)
        if not (allow_water or cover):
            warn_of_lakes(findings.mask, slopes, plots, progress)
        sites = ranked_sites(findings.mask, maps, height, plots, progress)
        own = {"hub_height": f"{height:g}", "site_rules": findings.outcome}
        own |= {"power_curve": curves[0].name} if curves else {}
        metadata = reader.provenance | quantities.as_metadata(with_warnings(own, progress))
        result = CandidateSites(sites, height, findings.left_km2, raster.wkt, metadata)
    if sites:
        progress.log(
            f"Sites found: {len(sites):,}. The best has {sites[0].area_km2:,.2f} km², and a mean "
            f"speed of {sites[0].speed:.1f} m/s at {height:g} m."
        )

    def write(path: Path, _: Progress) -> None:
        write_sites(path, sites, height, result.crs, metadata)

    files.save({"sites": write}, result, progress.part(0.9, 1))
    return result


def _check(
    min_class: float | None,
    min_capacity: float | None,
    max_slope: float,
    min_area: float,
    distances: Sequence[float],
) -> None:
    if min_class is not None and min_class not in range(1, 8):
        raise InputError(f"There is no class {min_class:g}. Set MIN_CLASS to one from 1 to 7.")
    if min_capacity is not None and not 0 <= min_capacity <= 1:
        raise InputError(
            f"The least capacity factor is {min_capacity:g}. Give MIN_CAPACITY as a share from 0 "
            "to 1, such as 0.3."
        )
    if not 0 <= max_slope <= 90:
        raise InputError(f"The steepest slope is {max_slope:g}°. Give MAX_SLOPE from 0 to 90°.")
    if not min_area >= 0:
        raise InputError(f"The least area is {min_area:g} km². Give a MIN_AREA of 0 or more.")
    for distance in distances:
        if not 0 <= distance <= quantities.FARTHEST_KEEP_AWAY_M:
            raise InputError(
                f"A distance to keep is {distance:g} m. Give one from 0 to "
                f"{quantities.FARTHEST_KEEP_AWAY_M:,.0f} m."
            )


def _pass_on_warnings(reader: ResourceReader, progress: Progress) -> None:
    for warning in reader.warnings:
        progress.warn(f"From the resource: {warning}")
    if not reader.has_uncertainty:
        progress.warn(
            f"{reader.reader.name} was made by an earlier WindMass. It holds no uncertainty and "
            "marks no rim, so distrust any site within 2 km of the DEM's edge. To get both, map "
            "the resource again with 'Wind resource from records'."
        )
