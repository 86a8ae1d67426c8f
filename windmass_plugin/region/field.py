"""One moment's maps of a region."""

from __future__ import annotations

from typing import Any, Callable

import numpy as np

from ..adjustment.adjust import solve_moment
from ..adjustment.matching.eddies import Eddies
from ..adjustment.report import fastest, report_misfits, warn_of_blocked_wind, warn_of_wild_winds
from ..adjustment.setup import Setup
from ..guess.first_guess import FirstGuess
from ..levels.maps import WindMaps, check_levels
from ..levels.pixels import Pixels
from ..levels.values import QUANTITIES
from ..resource.classes import wind_class
from ..resource.summary import MapKey
from ..settings import Settings
from ..situation import Situation
from ..support.progress import Progress
from .jobs import Closure, FieldJob
from .parts import Part
from .region import Region
from .sketch import Sketch, SketchDomain
from .tiles import Tile
from .workplace import Workplace


def map_region(
    situation: Situation, settings: Settings, place: Workplace, progress: Progress
) -> tuple[WindMaps, str]:
    """Maps that are read from the tiles on use, and α as text."""
    terrain, network = situation.terrain, situation.network
    lattice, inside = terrain.grid.lattice, network.inside
    check_levels(terrain.grid, settings, progress)
    matched = network.places if settings.match_stations and inside.any() else network.places[:0]
    setup = Setup(situation, settings, progress, lattice.corners(matched)[0].ravel())
    first_guess = FirstGuess(setup.scene, settings, None, setup.effects)
    region = Region(terrain, setup, settings, place, None, progress)

    sketch = Sketch(setup.scene, settings, place.tiling, progress.part(0, 0.02))
    given = FirstGuess(sketch.coarse.part.scene, settings).build(network.winds, progress)
    warn_of_blocked_wind(given, settings, progress)
    solved = solve_moment(
        SketchDomain(sketch, settings.stability), first_guess, progress.part(0.02, 0.1)
    )
    rims = {tile.name: sketch.rim(tile.window, solved) for tile in region.tiles}
    recipe, at_sensors, strongest = solved.recipe, solved.at_sensors, fastest(given, progress)
    del sketch, solved, given
    response = None if recipe.pulls is None else Eddies(first_guess).response()

    def job_for(tile: Tile, part: Part, pixels: Pixels) -> FieldJob:
        own, closure = tile.core.widened(2, lattice).holds(network.places[inside], lattice), None
        if response is not None and own.any():
            among = response[own][:, :, own].reshape(2 * own.sum(), -1)
            closure = Closure(own, at_sensors[inside][own], among)
        return FieldJob(part, pixels, recipe, rims[tile.name], closure)

    region.solve(job_for, progress.part(0.1, 1))
    store = region.store
    for tile in region.tiles:
        own = tile.core.holds(network.places, lattice) & inside
        at_sensors[own] = store.read(tile, "at_sensors")[own]
    _, before, after = np.max([store.read(tile, "convergence") for tile in region.tiles], axis=0)
    progress.log(f"In the tiles it is at most {before:.2e} before, {after:.2e} after.")
    if network.names:
        report_misfits(at_sensors, first_guess, progress)
    warn_of_wild_winds(
        max(store.read(t, "fastest").item() for t in region.tiles), strongest, settings, progress
    )

    def by_level(name: str) -> Any:
        return _OnUse(lambda level: store.mosaic(str(MapKey(name, level))))

    u, v, w, speed, direction, power = map(by_level, QUANTITIES)
    classes: Any = _OnUse(lambda level: wind_class(power[level], settings.levels[level]))
    maps = WindMaps(settings, u, v, w, speed, direction, power, classes, {}, terrain.layout, True)
    return maps, setup.alpha_text


class _OnUse:
    """Stands for an array of levels, of which only one at a time is in memory."""

    def __init__(self, read: Callable[[int], np.ndarray]) -> None:
        self._read = read

    def __getitem__(self, level: int) -> np.ndarray:
        return self._read(level)
