"""A record's rows that are a weather model's, as the gridded series that they were cut from.

A node is no mast. Matched as one, a node that happens to fall on a ridge or in a forest would
force the model's smooth wind on that spot, and scale the whole map by it.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

import numpy as np

from ...core.errors import InputError
from ...core.geometry.nodes import NodeGrid
from ...core.progress import Progress, listed
from ...core.wind import wind_vector
from ..records.readings import Readings
from .series import GriddedSeries, offsets_m
from .timeline import Timeline
from .windows import check_overhang

# The way through another CRS and datum may move a node by this many degrees.
_SAME_LINE_DEGREES = 0.01
# The cells of thinned columns are measured on a curved Earth, and may seem a little too small.
_OVERHANG_SLACK = 0.05
# A series of one node does not tell its spacing. This is that of a reanalysis.
LONE_NODE_REACH_M = 25_000.0


def series_of(nodes: Sequence[Readings], degrees: np.ndarray, progress: Progress) -> GriddedSeries:
    """Return the series of a model's sensors at longitude + i latitude, in their common times."""
    names = list(dict.fromkeys(str(node.model) for node in nodes))
    if len(names) > 1:
        raise InputError(
            f"The record holds several weather models: {listed(names)}. Filter it to one of them."
        )
    degrees = degrees - 360 * np.round((degrees.real - degrees[0].real) / 360)
    heights, levels = np.unique([node.station.height for node in nodes], return_inverse=True)
    rows, columns = _lines(degrees.imag), _lines(degrees.real)
    shape = len(heights), rows.max() + 1, columns.max() + 1
    if not len(nodes) == len(set(zip(levels, rows, columns))) == np.prod(shape):
        raise InputError(
            f"The nodes of {names[0]} do not fill whole rows and columns, each with the same "
            "heights. Give the record as it was downloaded, or filter it only by time."
        )
    known = [node.only(np.isfinite(node.directions) | (node.speeds == 0)) for node in nodes]
    times = reduce(np.intersect1d, (node.times for node in known))
    if not len(times):
        raise InputError(f"The nodes of {names[0]} have no time in common. Download them together.")
    places, winds = np.empty(shape[1:], complex), np.empty((len(times), *shape), np.complex64)
    places[rows, columns] = degrees
    for node, level, row, column in zip(known, levels, rows, columns):
        progress.check()
        own = node.only(np.searchsorted(node.times, times))
        winds[:, level, row, column] = wind_vector(own.speeds, np.nan_to_num(own.directions))
    is_forecast = "forecast" in names[0].lower()
    timeline = Timeline(times, is_forecast)
    timeline.warn_of_gaps(np.unique([node.times[[0, -1]] for node in nodes]), names[0], progress)
    progress.log(
        f"The record holds {names[0]} at {', '.join(f'{height:g}' for height in heights)} m: "
        f"{shape[1]} × {shape[2]} nodes, {timeline.period}. It is used as a gridded series, and "
        "its nodes are not matched as stations."
    )
    return GriddedSeries(names[0], times, places, heights, winds, is_forecast=is_forecast)


def check_reach(series: GriddedSeries, area: np.ndarray, progress: Progress) -> None:
    """Warn of a map, as longitude + i latitude, that reaches beyond the nodes, or refuse it."""
    origin = series.places.flat[0]
    grid, places = NodeGrid(offsets_m(series.places, origin)), offsets_m(area, origin)
    at, last = grid.indices(places), np.array(series.places.shape)[:, None] - 1
    # A single row or column has no cells to count in, so the distance to the nodes counts too.
    apart = abs(places[:, None] - grid.places.ravel()).min(axis=1).max()
    spacing = max(grid.spacing, LONE_NODE_REACH_M)
    overhang = max(np.maximum(-at, at - last).max(), apart / spacing - 1) - _OVERHANG_SLACK
    check_overhang(overhang, series.name, lambda: series.places.ravel(), area, progress)


def _lines(degrees: np.ndarray) -> np.ndarray:
    """Return the number of the grid's row or column for each latitude or longitude, from 0."""
    order, lines = np.argsort(degrees), np.empty(len(degrees), int)
    lines[order] = np.cumsum(np.diff(degrees[order], prepend=degrees.min()) > _SAME_LINE_DEGREES)
    return lines
