"""The rows and columns of a grid that enclose an area."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from typing import Callable

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from .fields import Window
from .grids import AxisPosition, ModelGrid
from .projections import within_half_turn
from .series import offsets_m

# In cells. Coordinates in single precision put a node about this far from where it is meant.
_ROUNDING = 1e-3
_QUIET_OVERHANG, _MOST_OVERHANG = 0.5, 1.1
# GRIB 1 rounds places to a thousandth of a degree.
_SAME_NODE_M = 150.0


def common_windows(
    grids: Mapping[ModelGrid, str], area: np.ndarray, most_nodes: int, progress: Progress
) -> tuple[dict[ModelGrid, Window], np.ndarray]:
    """Return each grid's window round `area`, and the places of the nodes that all of them share.

    `grids` gives the name of a file for each. Files may be cut differently from one model's grid.
    """
    windows: dict[ModelGrid, Window] = {}
    places, first_name = np.empty(0), ""
    for grid, name in grids.items():
        window = _enclosing(grid, name, area, most_nodes, progress.muted() if windows else progress)
        own = grid.places(*window)
        if not windows:
            places, first_name = own, name
        elif own.shape != places.shape or abs(offsets_m(own, places)).max() > _SAME_NODE_M:
            which = (
                f"The winds in '{name}'" if name == first_name else f"'{first_name}' and '{name}'"
            )
            raise InputError(
                f"{which} are on different grids. Give the files of one model, downloaded for "
                "the same area and at the same spacing."
            )
        windows[grid] = window
    return windows, places


def reaches(grid: ModelGrid, place: complex) -> bool:
    """Return whether longitude + i latitude lies in one of the grid's cells."""
    return _overhang(grid.locate(np.array([place]))) <= _QUIET_OVERHANG


def check_overhang(
    overhang: float,
    name: str,
    nodes: Callable[[], np.ndarray],
    area: np.ndarray,
    progress: Progress,
) -> None:
    """Warn of an area that reaches so many cells beyond a model's nodes, or refuse it."""
    if not overhang <= _MOST_OVERHANG:
        raise InputError(
            f"'{name}' misses the map's area: its nodes lie at {_extent(nodes())}, and the "
            f"map is at {_extent(area)}. Download an area that reaches beyond the map on all sides."
        )
    if overhang > _QUIET_OVERHANG + _ROUNDING:
        progress.warn(
            f"The map reaches {overhang:.1f} cells beyond the outermost nodes of '{name}', whose "
            "winds are used there. Download a larger area to avoid that."
        )


def _overhang(axes: Iterable[AxisPosition]) -> float:
    """How many cells the farthest point lies beyond the outermost nodes."""
    return float(np.max([np.maximum(-each.at, each.at - (len(each.order) - 1)) for each in axes]))


def _enclosing(
    grid: ModelGrid, name: str, area: np.ndarray, most_nodes: int, progress: Progress
) -> Window:
    axes = grid.locate(area)
    check_overhang(_overhang(axes), name, lambda: _sample(grid), area, progress)
    spans = [_span(axis) for axis in axes]
    stride, (rows, columns) = 1, spans
    while len(rows) * len(columns) > max(most_nodes, 4):
        stride += 1
        rows, columns = (_thinned(span, stride) for span in spans)
    if stride > 1:
        progress.log(
            f"To save memory, the {len(spans[0])} × {len(spans[1])} nodes round the map are "
            f"thinned to {len(rows)} × {len(columns)}, at most {stride} rows and columns apart."
        )
    return Window(rows, columns)


def _span(axis: AxisPosition) -> np.ndarray:
    """The fewest neighbouring indices round the points, but two if there are two."""
    last = len(axis.order) - 1
    low = max(min(math.floor(axis.at.min() + _ROUNDING), last - 1), 0)
    high = min(max(math.ceil(axis.at.max() - _ROUNDING), low + 1), last)
    return axis.order[low : high + 1]


def _thinned(span: np.ndarray, stride: int) -> np.ndarray:
    """Both ends of the span, and indices between them as evenly as `stride` allows."""
    last = len(span) - 1
    return span[np.rint(np.linspace(0, last, math.ceil(last / stride) + 1)).astype(int)]


def _sample(grid: ModelGrid) -> np.ndarray:
    rows, columns = (_thinned(np.arange(size), size // 60 + 1) for size in grid.shape)
    return grid.places(rows, columns).ravel()


def _extent(places: np.ndarray) -> str:
    """Such as "55.50°N to 55.75°N, 7.75°E to 8.00°E"."""
    places = places[np.isfinite(places)]
    ring = np.sort(places.real % 360)
    first = np.diff(ring, prepend=ring[-1] - 360).argmax()
    ranges = (
        ((places.imag.min(), places.imag.max()), "NS"),
        (within_half_turn(ring[[first, first - 1]]), "EW"),
    )
    return ", ".join(
        " to ".join(dict.fromkeys(f"{abs(end):.2f}°{sides[int(end < 0)]}" for end in ends))
        for ends, sides in ranges
    )
