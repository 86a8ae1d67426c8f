"""The main job as one call, for use from Python."""

from __future__ import annotations

from collections.abc import Sequence

from .files.outputs import Outputs, budget_for, check_outputs, save_outputs
from .files.staging import FilePath, staged
from .guess.background import GriddedWind, UniformWind
from .levels.maps import WindMaps, in_memory
from .settings import Settings
from .situation import Inputs
from .stations.station import Station
from .steps import all_steps
from .support.blas import one_blas_thread
from .support.progress import Callback, Progress
from .terrain.raster import Raster


@one_blas_thread
def map_wind(
    dem: FilePath | Raster,
    stations: Sequence[Station] = (),
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | None = None,
    *,
    background: UniformWind | GriddedWind | None = None,
    roughness: FilePath | Raster | None = None,
    land_cover: FilePath | Raster | None = None,
    extent: tuple[float, float, float, float] | None = None,
    obstacles: Sequence[str] = (),
    memory: float | None = None,
    scheduler: str | None = None,
) -> WindMaps:
    """Map the mass-consistent wind over `dem`, and save it to `outputs`.

    `extent` is west, south, east, north in the DEM's CRS, and `obstacles` are WKT polygons in it.
    `callback` gets each `Report`, and cancels the run by returning True. A grid that needs over
    `memory` GB is solved in tiles, on the Dask `scheduler` at that address if one is given.
    """
    lengths, cover = (Raster.of(source) if source else None for source in (roughness, land_cover))
    inputs = Inputs(Raster.of(dem), stations, background, lengths, cover, extent, obstacles)
    outputs, progress = outputs or Outputs(), Progress(callback)
    check_outputs(outputs, [file for raster in inputs.rasters.values() for file in raster.files()])
    budget = budget_for(outputs, memory, scheduler)
    with all_steps(inputs, settings or Settings(), budget, progress.part(0, 0.92)) as (run, maps):
        maps = in_memory(maps)
        with staged() as stage:
            save_outputs(run, maps, outputs, stage, progress.part(0.92, 1))
    return maps
