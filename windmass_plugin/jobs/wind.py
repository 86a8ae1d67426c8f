"""Mapping the wind of one moment."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, cast

from ..core.blas import one_blas_thread
from ..core.formats import FilePath
from ..core.progress import Callback, Progress
from ..core.settings import Settings
from ..execution.tiles.executor import tile_executor
from ..flow.levels.maps import WindMaps, check_levels, in_memory
from ..flow.levels.rim import rim_notes
from ..reading.area_wind import GriddedWind, UniformWind
from ..reading.inputs import Inputs
from ..reading.rasters.raster import Raster
from ..reading.stations.station import Station, is_station_list
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from .notes import input_notes, station_notes
from .sites import read_site, warn_of_weak_inputs
from .steps import MAP_OUTPUTS, MomentResult, adjusted, interpolated, mapped, with_metadata

if TYPE_CHECKING:
    from ..reading.tables import TableSource
    from .gridded import GriddedSource


@one_blas_thread
def map_wind(
    dem: FilePath | Raster,
    stations: TableSource = (),
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    background: UniformWind | GriddedWind | None = None,
    gridded: GriddedSource | None = None,
    roughness: FilePath | Raster | None = None,
    land_cover: FilePath | Raster | None = None,
    extent: tuple[float, float, float, float] | None = None,
    obstacles: Sequence[str] = (),
    memory: float | None = None,
    scheduler: str | None = None,
    host: HostOutputs | None = None,
) -> WindMaps:
    """Map the mass-consistent wind over `dem`, and save it to `outputs`.

    `gridded` is a NetCDF or GRIB file, or a folder of them, of which the settings' `time` is taken.
    `extent` is west, south, east, north in the DEM's CRS, and `obstacles` are WKT polygons in it.
    `callback` gets each `Report`, and cancels the run by returning True. A grid that needs over
    `memory` GB is solved in tiles, on the Dask `scheduler` at that address if one is given.
    """
    settings, progress = settings or Settings(), Progress.of(callback)
    given, tables = cast(Sequence[Station], stations), []
    # The importer and the tiles are imported only when needed, so that a usual run starts sooner.
    if not is_station_list(stations):
        from .records import files_among, read_stations

        given, tables = read_stations(stations, None, progress.part(0, 0)), files_among(stations)
    inputs = Inputs.of(dem, given, roughness, land_cover, extent, obstacles, background)
    sources = [*inputs.files, *tables]
    if gridded:
        from ..reading.gridded.reader import gridded_files
        from .gridded import with_one_time

        sources += gridded_files(gridded)
        inputs, settings = with_one_time(inputs, gridded, settings, progress.part(0, 0))
    settings = settings.for_moment()
    files = OutputFiles(outputs, [*MAP_OUTPUTS, "field"], sources, host)
    budget = files.budget(memory, scheduler, "a field file" if "field" in files.paths else "")
    terrain, site, tiling = read_site(inputs, settings, progress.part(0, 0.03), budget)
    warn_of_weak_inputs(site, settings, progress)
    check_levels(terrain.grid, settings, Progress())
    with tile_executor(tiling, budget, progress) as executor:
        if executor:
            from ..execution.tiles.moment import map_moment_in_tiles

            field = None
            maps, alpha = map_moment_in_tiles(
                terrain, site, settings, executor, progress.part(0.03, 0.92)
            )
            notes = input_notes(inputs, site.grid) | {"alpha": alpha} | rim_notes(terrain, progress)
            maps = with_metadata(maps, notes | station_notes(terrain, site, settings), progress)
            # A host reads what it needs while saving, so a region need not fit the memory.
            maps = maps if host else in_memory(maps)
        else:
            field = interpolated(terrain, site, inputs, settings, progress.part(0.03, 0.045))
            field = adjusted(field, settings, progress.part(0.045, 0.875))
            maps = mapped(field, settings, progress.part(0.875, 0.92))
        MomentResult(field, maps).save(files, progress.part(0.92, 1))
    return maps
