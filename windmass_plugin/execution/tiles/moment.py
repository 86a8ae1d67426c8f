"""Mapping the wind of one moment over a region, tile by tile."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ...core.progress import Progress
from ...core.settings import Settings
from ...core.wind_classes import wind_class
from ...flow.adjustment import solve_moment
from ...flow.diagnostics import fastest, report_misfits, warn_of_blocked_wind, warn_of_wild_winds
from ...flow.guess.eddies import Eddies
from ...flow.guess.first_guess import FirstGuess
from ...flow.levels.maps import WindMaps, check_levels
from ...flow.levels.pixels import Pixels
from ...flow.levels.values import QUANTITIES
from ...flow.site import Site
from ...flow.solvers.selection import alpha_text
from ...reading.terrain.dem import Terrain
from ..series.summary import MapKey
from .coarse_model import CoarseModel
from .cutting import Tile
from .executor import TileExecutor
from .parts import Part
from .tasks import MomentTask, TileMatching
from .tiled_run import TiledRun


def map_moment_in_tiles(
    terrain: Terrain, site: Site, settings: Settings, executor: TileExecutor, progress: Progress
) -> tuple[WindMaps, str]:
    """Solve the tiles, and return maps that are read from them on demand, and α as text."""
    network = site.network
    lattice, inside = terrain.grid.lattice, network.inside
    check_levels(terrain.grid, settings, progress)
    matched = network.places if settings.match_stations and inside.any() else network.places[:0]
    first_guess = FirstGuess.over_terrain(
        site, settings, progress, only=lattice.corners(matched)[0].ravel()
    )
    run = TiledRun(terrain, first_guess.site, settings, executor, None, progress)

    model = CoarseModel(first_guess, executor.tiling, progress.part(0, 0.02))
    given = FirstGuess(model.coarse.part.site, settings).build(network.winds, progress)
    warn_of_blocked_wind(given, settings, progress)
    solved = solve_moment(model, progress.part(0.02, 0.1))
    rims = {tile.name: model.rim(tile.window, solved) for tile in run.tiles}
    request, at_sensors, strongest = solved.request, solved.at_sensors, fastest(given, progress)
    del model, solved, given
    response = None if request.correction_strengths is None else Eddies(first_guess).response()

    def task_for(tile: Tile, part: Part, pixels: Pixels) -> MomentTask:
        own, matching = tile.core.widened(2, lattice).holds(network.places[inside], lattice), None
        if response is not None and own.any():
            among = response[own][:, :, own].reshape(2 * own.sum(), -1)
            matching = TileMatching(own, at_sensors[inside][own], among)
        return MomentTask(part, pixels, request, rims[tile.name], matching)

    run.solve(task_for, progress.part(0.1, 1))
    store = run.store
    for tile in run.tiles:
        own = tile.core.holds(network.places, lattice) & inside
        at_sensors[own] = store.read(tile, "at_sensors")[own]
    _, before, after = np.max([store.read(tile, "convergence") for tile in run.tiles], axis=0)
    progress.log(f"In the tiles it is at most {before:.2e} before, {after:.2e} after.")
    if network.names:
        report_misfits(at_sensors, first_guess, progress)
    warn_of_wild_winds(
        max(store.read(t, "fastest").item() for t in run.tiles), strongest, settings, progress
    )

    def by_level(name: str) -> Any:
        return _LazyLevels(lambda level: store.mosaic(str(MapKey(name, level))))

    u, v, w, speed, direction, power = map(by_level, QUANTITIES)
    classes: Any = _LazyLevels(lambda level: wind_class(power[level], settings.levels[level]))
    maps = WindMaps(settings, u, v, w, speed, direction, power, classes, {}, terrain.layout, True)
    return maps, alpha_text(first_guess.site, settings)


class _LazyLevels:
    """A stand-in for an array of levels, which reads each level only when it is indexed."""

    def __init__(self, read: Callable[[int], np.ndarray]) -> None:
        self._read = read

    def __getitem__(self, level: int) -> np.ndarray:
        return self._read(level)
