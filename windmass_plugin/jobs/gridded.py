"""Reading a gridded series for a map, with the stations that can correct it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import Union, cast

import numpy as np

from ..core.errors import InputError
from ..core.formats import FilePath
from ..core.geometry.layout import Layout, bounds, outline
from ..core.geometry.nodes import NodeGrid
from ..core.progress import Progress, listed
from ..core.settings import Settings
from ..reading.gridded.from_record import LONE_NODE_REACH_M, check_reach
from ..reading.gridded.reader import FIRST, read_gridded
from ..reading.gridded.series import GriddedSeries, offsets_m
from ..reading.inputs import Inputs, layout_of
from ..reading.rasters.raster import RasterReader
from ..reading.records.readings import time_text
from ..reading.stations.placement import places_of
from ..reading.stations.times.clock import utc_seconds

GriddedSource = Union[FilePath, Sequence[FilePath]]

# A weather model's error farther away than this says little about its error on the map.
_FARTHEST_STATION_M = 100_000.0


def with_gridded(
    inputs: Inputs,
    source: GriddedSource | GriddedSeries,
    settings: Settings,
    progress: Progress,
    time: int | str | None = None,
) -> tuple[Inputs, np.ndarray]:
    """The inputs with the series round the map, and the mask of the stations that it reaches.

    The other stations are left out. `time` is as in `read_gridded`.
    """
    layout = layout_of(RasterReader(inputs.dem, "The DEM"), inputs, settings)
    lattice, places = layout.lattice, places_of(inputs.stations, layout)
    near = lattice.distances(places) <= _FARTHEST_STATION_M
    area = layout.frame.to_degrees(
        outline(*bounds(lattice.places(np.array([0, lattice.size - 1]))))
    )
    degrees = layout.frame.to_degrees(places[near]) if near.any() else places[near]
    if isinstance(source, GriddedSeries):
        series = source
        check_reach(series, _mapped_degrees(layout), progress)
    else:
        series = read_gridded(source, area, progress, time, also=degrees)
    usable = near.copy()
    usable[near] = lattice.contains(places[near]) | _reaches(series, degrees, area[0])
    if not usable.all():
        names = dict.fromkeys(station.name for station in compress(inputs.stations, ~usable))
        progress.warn(
            f"Stations left out: {listed(names)}. To correct the gridded series, a station must "
            f"lie within it, and within {_FARTHEST_STATION_M / 1e3:.0f} km of the map."
        )
    stations = list(compress(inputs.stations, usable))
    return replace(inputs, stations=stations, gridded=_with_all_heights(series)), usable


def with_one_time(
    inputs: Inputs, source: GriddedSource, settings: Settings, progress: Progress
) -> tuple[Inputs, Settings]:
    """The inputs with the step at the settings' time, or else the first, and that step's time."""
    time = FIRST if settings.time is None else round(utc_seconds(settings.time, "TIME"))
    inputs = with_gridded(inputs, source, settings, progress, time)[0]
    return inputs, replace(settings, time=time_text(cast(GriddedSeries, inputs.gridded).times[0]))


def _mapped_degrees(layout: Layout) -> np.ndarray:
    corners = layout.map_places(*(np.array([0, count - 1]) for count in layout.shape))
    return layout.frame.to_degrees(layout.frame.from_map(outline(*bounds(corners))))


def _reaches(series: GriddedSeries, degrees: np.ndarray, origin: complex) -> np.ndarray:
    """Whether each place is within a spacing of some node."""
    nodes = offsets_m(series.places, origin)
    apart = abs(offsets_m(degrees, origin)[:, None] - nodes.ravel()).min(axis=1)
    return apart <= (NodeGrid(nodes).spacing or LONE_NODE_REACH_M)


def _with_all_heights(series: GriddedSeries) -> GriddedSeries:
    """The series with each missing height filled from the nearest one, by their mean ratio."""
    winds, logs = series.winds, np.log(series.heights)
    known = np.isfinite(winds[:, :, 0, 0])
    for height in np.flatnonzero(~known.all(axis=0)):
        for other in np.argsort(abs(logs - logs[height]))[1:]:
            both = known[:, height] & known[:, other]
            lacking = np.isnan(winds[:, height, 0, 0]) & known[:, other]
            if both.any():
                wanted, given = (abs(winds[both, k]).sum(axis=0) for k in (height, other))
                winds[lacking, height] = winds[lacking, other] * wanted / np.maximum(given, 1e-6)
    whole = np.isfinite(winds[:, :, 0, 0]).all(axis=1)
    if not whole.any():
        raise InputError(
            f"The heights in '{series.name}' have no time in common. Give the files of one "
            "height, or of one period."
        )
    return series if whole.all() else replace(series, times=series.times[whole], winds=winds[whole])
