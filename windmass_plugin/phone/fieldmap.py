"""The whole job: from `windfield`'s inputs to the data of a page."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ..adjustment.adjust import solve_and_report
from ..adjustment.plane.obstacles import with_obstacles
from ..adjustment.setup import Setup
from ..choices import North, Profile
from ..effects.shelter import DIRECTIONS
from ..errors import InputError
from ..guess.first_guess import FirstGuess
from ..levels.maps import check_levels
from ..levels.pixels import Pixels
from ..scene import Scene
from ..settings import Settings
from ..situation import Inputs, Situation, layout_of, read_situation
from ..stations.placement import are_near, places_of
from ..stations.station import Station
from ..support.progress import Progress, listed
from ..terrain.raster import RasterReader
from ..wind import wind_direction
from .backdrop import outlines, shaded_terrain
from .basis import Basis
from .check import errors_after_edits
from .encoding import encoded
from .modes import most_modes
from .payload import model_numbers

FORMAT = 1
MAX_SENSORS = 60
# Stored values: so many fill under 10 MB, and a phone has the memory for the second number.
_USUAL_VALUES, _MOST_VALUES = 24_000_000, 150_000_000
_MOST_USUAL_COLUMNS = 40_000
_PROMISED_ERROR = 0.02


def field_map(
    inputs: Inputs,
    settings: Settings,
    lines: Sequence[np.ndarray],
    times: Mapping[Station, float],
    feed: dict[str, Any] | None,
    progress: Progress,
) -> dict[str, Any]:
    """`lines` are in the DEM's CRS, and `times` are in seconds of UTC."""
    settings = _fitted(inputs, settings)
    if feed:
        _check_names(inputs.stations)
    situation = read_situation(inputs, settings, progress.part(0, 0.02))
    situation = with_obstacles(situation, inputs.obstacles, settings, progress)
    terrain = situation.terrain
    check_levels(terrain.grid, settings, progress.muted())
    setup = Setup(situation, settings, progress)
    pixels = Pixels.of(terrain, settings.north, progress)
    progress.log(setup.described())
    first_guess = FirstGuess(setup.scene, settings, None, setup.effects)
    solver = setup.solver(progress.part(0.02, 0.05))
    # For the warnings that `windfield` would give.
    given = FirstGuess(Scene.of(situation, settings), settings).build(
        situation.network.winds, progress
    )
    solve_and_report(solver, first_guess, given, progress.part(0.05, 0.08))
    basis = Basis.of(solver, first_guess, pixels, progress.part(0.08, 0.85))
    _report(errors_after_edits(basis, solver, first_guess, progress.part(0.85, 0.95)), progress)

    layout = terrain.layout
    centre = np.array([layout.lattice.centre])
    return {
        "format": FORMAT,
        "made": round(time.time()),
        "heights": settings.levels,
        "north": "true" if settings.north is North.TRUE else "grid",
        "trueNorth": float(np.angle(layout.frame.rotation(centre, North.TRUE)[0])),
        "mapped": encoded(terrain.mapped.astype(float), 1),
        "turns": encoded(np.angle(pixels.rotations)[None], 0.001),
        "terrain": shaded_terrain(inputs, settings, layout, progress),
        "lines": outlines(lines, layout),
        "stations": _stations(situation, settings, inputs.stations, times),
        "feed": feed,
        "model": model_numbers(basis, first_guess, pixels, progress),
        "warnings": list(dict.fromkeys(progress.warnings)),
    }


def _fitted(inputs: Inputs, settings: Settings) -> Settings:
    """With a cell size, after refusing what a page cannot do."""
    sensors = len(inputs.stations)
    if not 1 <= sensors <= MAX_SENSORS:
        raise InputError(
            f"There are {sensors} stations, and a page takes 1 to {MAX_SENSORS}. "
            "Give or select those near the area."
        )
    if settings.profile not in (Profile.LOGARITHMIC, Profile.POWER_LAW):
        raise InputError(
            "A page cannot redraw a profile that bends with the wind's speed. Set PROFILE to "
            "logarithmic or the power law."
        )
    per_column = 3 * len(settings.levels) * (2 + DIRECTIONS + 2 * most_modes(sensors) + 2 * sensors)
    usual = min(_USUAL_VALUES // per_column, _MOST_USUAL_COLUMNS)
    layout = layout_of(RasterReader(inputs.dem, "The DEM"), inputs, settings, usual)
    if np.prod(layout.shape) * per_column > _MOST_VALUES:
        raise InputError(
            f"With cells of {layout.lattice.cell:g} m the page would be too large for a phone. "
            "Leave RESOLUTION empty, or give fewer levels or a smaller extent."
        )
    return replace(settings, resolution=layout.lattice.cell)


def _check_names(stations: Sequence[Station]) -> None:
    counts = Counter((station.name, round(station.height)) for station in stations)
    repeated = [name for (name, _), count in counts.items() if count > 1]
    if repeated:
        raise InputError(
            f"Several stations are named {listed(repeated)}, so a feed could not tell them apart. "
            "Give each a name of its own."
        )


def _report(errors: np.ndarray, progress: Progress) -> None:
    message = (
        f"After {len(errors)} trial edits, the page's wind differs from that of 'Wind field from "
        f"stations' by {errors.mean():.1%} RMS, and by {errors.max():.1%} at worst."
    )
    if errors.max() > _PROMISED_ERROR:
        progress.warn(f"{message} With fewer stations and no smoothing, the two agree better.")
    else:
        progress.log(message)


def _stations(
    situation: Situation,
    settings: Settings,
    given: Sequence[Station],
    times: Mapping[Station, float],
) -> list[dict[str, Any]]:
    layout, network = situation.terrain.layout, situation.network
    kept = list(compress(given, are_near(places_of(given, layout), layout)))
    turns = layout.frame.rotation(network.places, settings.north)
    places = layout.in_pixels(layout.frame.to_crs(network.places, layout.frame.map_crs))
    return [
        {
            "name": name,
            "height": network.heights[k],
            "at": [places[k].real, places[k].imag],
            "turn": float(np.angle(turns[k])),
            "speed": abs(network.winds[k]),
            "direction": float(np.nan_to_num(wind_direction(network.winds[k] / turns[k]))),
            "time": times.get(kept[k]),
        }
        for k, name in enumerate(network.names)
    ]
