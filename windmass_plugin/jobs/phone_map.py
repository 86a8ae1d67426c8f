"""Making the offline wind map for a phone."""

from __future__ import annotations

import time
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import compress
from typing import Any

import numpy as np

from ..core.blas import one_blas_thread
from ..core.choices import North, Profile
from ..core.errors import InputError
from ..core.geometry.layout import Layout
from ..core.progress import Callback, Progress, listed
from ..core.settings import Settings
from ..core.wind import DIRECTIONS, wind_direction
from ..flow.adjustment import solve_and_report
from ..flow.guess.first_guess import FirstGuess
from ..flow.levels.maps import check_levels
from ..flow.levels.pixels import Pixels
from ..flow.model import FlowModel
from ..reading.inputs import Inputs, layout_of
from ..reading.rasters.raster import RasterReader
from ..reading.stations.network import Network
from ..reading.stations.placement import are_near, places_of
from ..reading.stations.station import Station
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from ..writing.phone.backdrop import outlines, shaded_terrain
from ..writing.phone.basis import Basis
from ..writing.phone.cautions import in_rim, reader_cautions
from ..writing.phone.check import errors_after_edits
from ..writing.phone.encoding import encoded
from ..writing.phone.locating import locator
from ..writing.phone.modes import most_modes
from ..writing.phone.page import check_feed, write_field_map
from ..writing.phone.payload import model_numbers
from .sites import read_site, valley_depth, warn_of_weak_inputs

FORMAT = 1
MAX_SENSORS = 60
# Counts of stored values. The usual fill under 10 MB, and the most still fit a phone's memory.
_USUAL_VALUES, _MOST_VALUES = 24_000_000, 150_000_000
_MOST_USUAL_COLUMNS = 40_000
_PROMISED_ERROR = 0.02


@one_blas_thread
def map_for_phone(
    inputs: Inputs,
    settings: Settings,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    title: str = "Wind map",
    lines: Sequence[np.ndarray] = (),
    times: Mapping[Station, float] | None = None,
    feed: tuple[str, float] | None = None,
    host: HostOutputs | None = None,
) -> dict[str, Any]:
    """Write a page that redraws the wind by itself as `outputs.report`, and return its data.

    `lines` are x + iy in the DEM's CRS. `times` say when each station measured, in seconds of UTC.
    `feed` is the address of new readings, and the minutes between requests to it.
    """
    progress, files = Progress.of(callback), OutputFiles(outputs, ["report"], inputs.files, host)
    settings = _page_settings(inputs, settings.for_moment())
    if feed:
        check_feed(feed[0])
        _check_names(inputs.stations)
    terrain, site, _ = read_site(inputs, settings, progress.part(0, 0.02))
    warn_of_weak_inputs(site, settings, progress)
    check_levels(terrain.grid, settings, progress.muted())
    first_guess = FirstGuess.over_terrain(site, settings, progress)
    pixels = Pixels.of(terrain, settings.north, progress)
    model = FlowModel.of(first_guess, progress.part(0.02, 0.05))
    # For the warnings that `windfield` would give.
    given = FirstGuess(site, settings).build(site.network.winds, progress)
    solve_and_report(model, given, progress.part(0.05, 0.08))
    basis = Basis.of(model, pixels, progress.part(0.08, 0.85))
    _report(errors_after_edits(basis, model, progress.part(0.85, 0.95)), progress)
    layout, rim = terrain.layout, in_rim(terrain, pixels)
    centre = np.array([layout.lattice.centre])
    data = {
        "format": FORMAT,
        "made": round(time.time()),
        "heights": settings.levels,
        "north": "true" if settings.north is North.TRUE else "grid",
        "trueNorth": float(np.angle(layout.frame.rotation(centre, North.TRUE)[0])),
        "mapped": encoded(terrain.mapped.astype(float), 1),
        "rim": encoded(rim[None].astype(float), 1),
        "locator": locator(layout),
        "turns": encoded(np.angle(pixels.rotations)[None], 0.001),
        "terrain": shaded_terrain(inputs, settings, layout, progress),
        "lines": outlines(lines, layout),
        "stations": _stations(layout, site.network, settings, inputs.stations, times or {}),
        "feed": feed and {"address": feed[0], "seconds": 60 * feed[1]},
        "model": model_numbers(basis, first_guess, pixels, progress),
        "warnings": reader_cautions(site.network, valley_depth(site), has_rim=bool(rim.any())),
    }
    files.save(
        {"report": lambda path, part: write_field_map(path, title, data, part)},
        data,
        progress.part(0.98, 1),
    )
    return data


def _page_settings(inputs: Inputs, settings: Settings) -> Settings:
    """The settings with a cell size that suits a page. Refuses what a page cannot do."""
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
    layout: Layout,
    network: Network,
    settings: Settings,
    given: Sequence[Station],
    times: Mapping[Station, float],
) -> list[dict[str, Any]]:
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
