"""Mapping the wind resource of a record."""

from __future__ import annotations

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Callable, cast

import numpy as np
from numpy.typing import ArrayLike

from ..analysis.resource import Assessment, RequestedOutputs, assess
from ..analysis.uncertainty.next_masts import pixels_within, propose_masts
from ..core.blas import one_blas_thread
from ..core.breaks import Breaks
from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress, listed
from ..core.quantities import MOST_NEXT_MASTS, USUAL_CHANCE_CLASS, as_metadata
from ..core.settings import Settings
from ..execution.series.series import SeriesModel
from ..execution.tiles.executor import tile_executor
from ..flow.levels.points import SamplePoints, places_and_heights
from ..flow.levels.rim import rim_notes
from ..flow.levels.values import QUANTITIES, wind_quantities
from ..flow.solvers.selection import alpha_text
from ..reading.credits import credits_item, credits_of
from ..reading.gridded.reader import gridded_files
from ..reading.inputs import Inputs
from ..reading.rasters.raster import Raster
from ..reading.records.record import Record
from ..reading.stations.times.clock import utc_seconds
from ..reading.tables import TableSource
from ..writing.files.animation import chosen_frames, write_animation
from ..writing.files.resource_file import write_resource
from ..writing.files.resource_maps import write_resource_kmz, write_resource_map
from ..writing.files.wrg import check_wrg, write_wrg
from ..writing.outputs import HostOutputs, OutputFiles, Outputs, Writer
from .gridded import GriddedSource
from .notes import input_notes, record_notes, station_notes, with_warnings
from .records import as_record
from .resource_winds import from_climate, from_gridded, from_record
from .sites import read_site, warn_of_weak_inputs
from .wind_resource import RESOURCE_MAPS, PointSeries, WindResource


@one_blas_thread
def map_resource(
    dem: FilePath | Raster,
    record: Record | TableSource | None = None,
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    gridded: GriddedSource | None = None,
    climate: FilePath | None = None,
    climate_location: tuple[float, float] | None = None,
    roughness: FilePath | Raster | None = None,
    land_cover: FilePath | Raster | None = None,
    extent: tuple[float, float, float, float] | None = None,
    obstacles: Sequence[str] = (),
    memory: float | None = None,
    scheduler: str | None = None,
    time_step: float | None = None,
    weight_months: bool = False,
    points: ArrayLike | None = None,
    wrg_level: float | None = None,
    animation: tuple[object, object] = (None, None),
    chance_class: int = USUAL_CHANCE_CLASS,
    next_masts: int = 0,
    mast_areas: Sequence[str] = (),
    host: HostOutputs | None = None,
) -> WindResource:
    """Map the mean wind, power density and class of a record, for all of it and by month.

    `gridded` is a NetCDF or GRIB file, or a folder of them, which any record then corrects.
    `climate` is a .tab or .lib file in place of both; `climate_location` puts a .tab's mast at x
    and y in the DEM's CRS.

    `time_step` is in minutes. `points` are rows of x, y and height in the DEM's CRS, and get a time
    series. `animation` holds the first and the last time of that output, in UTC. The map `chance`
    is that of reaching `chance_class`. So many `next_masts` are proposed for the windiest ground,
    or for the WKT polygons `mast_areas`. The other arguments are those of `map_wind`.
    """
    settings, progress = replace(settings or Settings(), time=None), Progress.of(callback)
    _check_winds(record, gridded, climate)
    _check_counts(chance_class, next_masts)
    record = None if record is None else as_record(record, progress.part(0, 0.05))
    inputs = Inputs.of(
        dem, record.stations if record else (), roughness, land_cover, extent, obstacles
    )
    sources = [*inputs.files, *(record.files if record else ()), *([climate] if climate else ())]
    sources += gridded_files(gridded) if gridded else []
    offered = [*RESOURCE_MAPS, "resource", "wrg", "animation", "kmz"]
    files = OutputFiles(outputs, offered, sources, host)
    if climate:
        _refuse_times(files, points)
    untiled = [name for name in ("wrg", "animation") if name in files.paths]
    if points is not None:
        untiled.append("series")
    budget = files.budget(
        memory, scheduler, " or ".join(f"OUTPUT_{name.upper()}" for name in untiled)
    )
    samples = None if points is None else places_and_heights(points, settings.levels)
    reading = progress.part(0.03, 0.05)
    if gridded:
        winds = from_gridded(inputs, gridded, record, time_step, settings, reading)
    elif record:
        winds = from_record(inputs, record, time_step, settings, reading)
    else:
        winds = from_climate(inputs, cast(FilePath, climate), climate_location, settings, reading)
    inputs, settings = winds.inputs, winds.settings
    terrain, site, tiling = read_site(
        inputs, settings, progress.part(0.05, 0.06), budget, winds.step_count
    )
    warn_of_weak_inputs(site, settings, progress)
    steps = winds.on_site(terrain, site)
    sector_level = (wrg_level or settings.levels[-1]) if "wrg" in files.paths else None
    if sector_level:
        check_wrg(terrain.layout, settings.levels, sector_level)
    start, end = (
        None if time is None else utc_seconds(time, "The animation's time") for time in animation
    )
    requested = RequestedOutputs(
        weight_months,
        sector_level,
        SamplePoints(terrain, *samples, settings.north, progress) if samples else None,
        chosen_frames(steps, start, end) if "animation" in files.paths else range(0),
        "resource" in files.paths,
        int(chance_class),
        winds.climate_error,
    )
    areas = [mast_areas] if isinstance(mast_areas, str) else mast_areas
    ground = pixels_within(areas, terrain) if areas and next_masts else None
    with tile_executor(tiling, budget, progress) as executor:
        series = SeriesModel(site, steps, settings, progress, is_tiled=bool(tiling))
        assessment = assess(terrain, series, requested, progress.part(0.06, 0.95), executor)
        notes = (
            input_notes(inputs, site.grid)
            | record_notes(steps)
            | station_notes(terrain, site, settings, steps)
            | rim_notes(terrain, progress)
            | assessment.uncertainty.report(progress)
            | {
                "alpha": alpha_text(series.site, settings),
                "weight_months": str(weight_months).lower(),
                "coverage": ", ".join(f"{m.label} {m.coverage:.0%}" for m in assessment.months),
            }
            | ({"climate": os.path.basename(climate)} if climate else {})
            | ({"forecast": "true"} if steps.is_forecast else {})
        )
        metadata = as_metadata(settings.described() | with_warnings(notes, progress))
        if lines := credits_of([*sources, *(host.inputs if host else ())]):
            metadata |= credits_item(lines)
        masts = None
        if next_masts:
            masts = propose_masts(
                assessment.uncertainty, int(next_masts), ground, progress.part(0.95, 0.96)
            )
        resource = WindResource(
            assessment, metadata, _series(assessment, *samples) if samples else None, masts
        )
        resource._file = files.paths.get("resource")
        # The tiles are removed after the run. A host reads what it needs while saving.
        for name in resource._map_names if executor and not host else ():
            getattr(resource, name)
        files.save(_writers(assessment, metadata, files.breaks), resource, progress.part(0.96, 1))
    return resource


def _check_winds(record: object, gridded: object, climate: object) -> None:
    if record is None and not gridded and not climate:
        raise InputError(
            "There is no wind to map. Give the stations' record (STATIONS), a gridded series such "
            "as ERA5 (GRIDDED), or a wind climate (CLIMATE)."
        )
    if climate and (gridded or record is not None):
        raise InputError(
            "A wind climate takes the place of stations and of a gridded series. Give only "
            "one of them."
        )


def _check_counts(chance_class: int, next_masts: int) -> None:
    if chance_class not in range(2, 8):
        raise InputError(
            f"The class whose chance is mapped is {chance_class}. Give one from 2 to 7."
        )
    if next_masts not in range(MOST_NEXT_MASTS + 1):
        raise InputError(
            f"{next_masts} masts cannot be proposed. Ask for at most {MOST_NEXT_MASTS}."
        )


def _refuse_times(files: OutputFiles, points: object) -> None:
    timed = [name for name in files.paths if name.startswith(("monthly", "animation"))]
    timed += ["series"] * (points is not None)
    if timed:
        names = listed(f"OUTPUT_{name.upper()}" for name in timed)
        raise InputError(
            f"A wind climate has no times, so it cannot give {names}. Leave that out, or give "
            "a record."
        )


def _series(assessment: Assessment, places: np.ndarray, heights: np.ndarray) -> PointSeries:
    points, times = cast(SamplePoints, assessment.requested.points), assessment.record.times
    values = np.full((len(QUANTITIES), len(places), len(times)), np.nan)
    winds = assessment.whole_grid().at_points.astype(float)
    values[:, points.usable] = wind_quantities(
        winds, points.altitudes[:, None], assessment.settings
    )
    return PointSeries(times.astype("datetime64[s]"), places.real, places.imag, heights, *values)


def _writers(assessment: Assessment, metadata: dict[str, str], breaks: Breaks) -> dict[str, Writer]:
    def of(write: Callable[..., None], **options: object) -> Writer:
        return lambda path, progress: write(path, assessment, metadata, progress, **options)

    return {
        **{
            name: of(write_resource_map, quantity=quantity, monthly=monthly)
            for name, (quantity, monthly) in RESOURCE_MAPS.items()
        },
        "resource": of(write_resource),
        "animation": of(write_animation),
        "kmz": of(write_resource_kmz, breaks=breaks),
        "wrg": lambda path, progress: write_wrg(path, assessment, progress),
    }
