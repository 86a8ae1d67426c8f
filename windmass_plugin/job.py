"""The main job: terrain + stations → first guess → adjustment → levels → files."""

from __future__ import annotations

import json
import os
from collections.abc import Sequence

from .adjustment.adjust import adjust
from .adjustment.alpha import choose_alpha
from .files.outputs import Outputs, check_outputs, save_outputs
from .files.staging import FilePath
from .guess.first_guess import FirstGuess
from .levels.maps import WindMaps, check_below_lid, extract_levels
from .levels.vectors import vector_stride
from .memory import check_grid_fits
from .progress import Callback, Progress
from .quantities import OUTPUT_FORMAT, VERSION
from .settings import Settings
from .stations.placement import place_stations
from .stations.station import Station
from .terrain.dem import read_terrain
from .terrain.layout import lay_out
from .terrain.raster import Raster, RasterReader


def map_wind(
    dem: FilePath | Raster,
    stations: Sequence[Station],
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | None = None,
) -> WindMaps:
    """Map the mass-consistent wind over `dem`, and save it to `outputs`.

    `callback` gets each `Report`, and cancels the run by returning True.
    """
    dem = dem if isinstance(dem, Raster) else Raster(dem)
    outputs, progress = outputs or Outputs(), Progress(callback)
    check_outputs(outputs, [dem.path])
    maps = compute_maps(dem, stations, settings or Settings(), progress.part(0, 0.92))
    save_outputs(maps, outputs, progress.part(0.92, 1))
    return maps


def compute_maps(
    dem: Raster, stations: Sequence[Station], settings: Settings, progress: Progress
) -> WindMaps:
    reader = RasterReader(dem, "The DEM")
    layout = lay_out(reader.crs, reader.corners, reader.pixels, settings.resolution)
    nx, ny, cell = layout.lattice.nx, layout.lattice.ny, layout.lattice.cell
    check_grid_fits(nx, ny, cell, settings.layers, len(settings.levels))
    network = place_stations(stations, layout, settings.north, progress)
    terrain = read_terrain(reader, layout, settings, progress.part(0, 0.05))
    grid = terrain.grid
    check_below_lid(settings.levels, grid.headroom)
    alpha = choose_alpha(grid, settings)
    progress.log(
        f"Grid: {nx} × {ny} cells of {cell:.4g} m, {settings.layers} layers, "
        f"{nx * ny * len(grid.sigma):,} nodes; lid at {grid.lid:,.0f} m above sea level; "
        f"α = {alpha:g}."
    )

    field = adjust(FirstGuess(grid, network, settings), alpha, settings, progress.part(0.05, 0.95))

    used = {"resolution": cell, "lid_height": grid.headroom, "alpha": alpha}
    used["vector_spacing"] = cell * vector_stride(layout, settings.vector_spacing)
    described = {
        "version": VERSION,
        "format": str(OUTPUT_FORMAT),
        "dem": os.path.basename(dem.path),
        "stations": json.dumps(
            [[s.name, s.x, s.y, s.height, s.speed, s.direction] for s in stations]
        ),
        **settings.described(),
        **{name: f"{value:.10g}" for name, value in used.items()},
        "warnings": " ".join(progress.warnings) or "none",
    }
    metadata = {f"WINDMASS_{name.upper()}": text for name, text in described.items()}
    return extract_levels(field, terrain, settings, metadata, progress.part(0.95, 1))
