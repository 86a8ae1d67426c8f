"""Reading the winds round an area from NetCDF and GRIB files, as they were downloaded."""

from __future__ import annotations

import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.formats import FilePath
from ...core.geometry.nodes import NodeGrid
from ...core.progress import Progress
from .assembly import Assembly
from .fields import DAY_S, HOUR_S, Contents
from .files import gridded_files
from .grids import ModelGrid
from .holes import common_heights, mend_holes
from .pairing import pair_fields
from .scanning import scan_files
from .series import GriddedSeries, offsets_m
from .timeline import Timeline, counted, refuse_unmarked_means, timeline_of
from .windows import common_windows, reaches

__all__ = ["FIRST", "gridded_files", "read_gridded"]

FIRST = "first"
# Nodes × heights × steps, at 8 bytes each.
MOST_VALUES = 20_000_000


def read_gridded(
    source: FilePath | Sequence[FilePath],
    area: np.ndarray,
    progress: Progress,
    time: int | str | None = None,
    also: Sequence[complex] | np.ndarray = (),
) -> GriddedSeries:
    """Return the winds at the fewest rows and columns of nodes that enclose `area`.

    `source` is a file, a folder or a list of them. `area` holds points as longitude + i latitude
    in WGS 84. With `time`, in seconds since 1970 in UTC, only the nearest step is read, and
    with `FIRST` only the first. The places `also` are enclosed too, if the file reaches them.
    """
    paths = gridded_files(source)
    name = _name_of(paths)
    with tempfile.TemporaryDirectory(prefix="windmass-") as scratch:
        scanned = scan_files(paths, name, Path(scratch), progress.part(0, 0.4))
        fields = [field for contents in scanned for field in contents.fields]
        paired = pair_fields(fields, name, progress)
        offered = timeline_of(list(paired.values()), fields)
        refuse_unmarked_means(offered, fields, name)

        heights = np.array(list(paired))
        if time is None:
            counts = np.array([len(np.unique(each.times)) for each in paired.values()])
            heights = heights[common_heights(heights, counts, len(offered.times), progress)]
            times = np.unique(np.concatenate([paired[height].times for height in heights]))
        else:
            is_named = not isinstance(time, str)
            step = (
                offered.nearest(int(time), name, progress)
                if is_named
                else offered.first(name, progress)
            )
            times = np.array([step], np.int64)
            heights = heights[[times[0] in each.times for each in paired.values()]]

        grids = _grids(scanned, heights)
        reached = [place for place in also if all(reaches(grid, place) for grid in grids)]
        windows, places = common_windows(
            grids,
            np.append(area, reached).astype(complex),
            MOST_VALUES // (len(times) * len(heights)),
            progress,
        )
        pairs = [paired[height] for height in heights]
        winds = Assembly(scanned, windows).winds(pairs, times, name, progress.part(0.4, 1))

    is_whole = mend_holes(winds, places, name, progress)
    if not is_whole.any():
        raise InputError(
            f"'{name}' has only missing values round the map, for "
            f"{Timeline(times, False).period}. Some models leave out the sea, or all beyond a "
            "border. Choose another time, or a model that covers the area, such as ERA5."
        )
    levels = common_heights(heights, is_whole.sum(axis=0), is_whole.any(axis=1).sum(), progress)
    steps = is_whole[:, levels].any(axis=1)
    if not (levels.all() and steps.all()):
        winds = winds[np.ix_(steps, levels)]
    series = GriddedSeries(
        name, times[steps], places, heights[levels], winds, paths, offered.is_forecast
    )
    _report(series, times, progress)
    return series


def _name_of(paths: Sequence[Path]) -> str:
    if len(paths) == 1:
        return paths[0].name
    folders = {path.absolute().parent for path in paths}
    return folders.pop().name if len(folders) == 1 else f"{paths[0].name} and {len(paths) - 1} more"


def _grids(scanned: Sequence[Contents], heights: np.ndarray) -> dict[ModelGrid, str]:
    """The grids of the winds at `heights`, each with the name of its first file."""
    grids: dict[ModelGrid, str] = {}
    wanted = set(heights)
    for contents in scanned:
        for field in contents.fields:
            if field.height in wanted:
                grids.setdefault(field.grid, contents.file.name)
    return grids


def _report(series: GriddedSeries, offered: np.ndarray, progress: Progress) -> None:
    timeline = Timeline(series.times, series.is_forecast)
    timeline.warn_of_gaps(offered, series.name, progress)
    rows, columns = series.places.shape
    nodes, steps = "1 node", counted(len(series.times), "step")
    if series.places.size > 1:
        spacing = NodeGrid(offsets_m(series.places, series.places.flat[0])).spacing
        nodes = f"{rows} × {columns} nodes {spacing / 1000:.3g} km apart"
    if len(series.times) > 1:
        interval = timeline.interval
        steps += (
            f" of {interval / HOUR_S:g} h" if interval >= HOUR_S else f" of {interval / 60:g} min"
        )
        if interval >= DAY_S:
            progress.warn(
                f"'{series.name}' has at most one step a day, so it misses the wind's daily "
                "cycle. Download all hours."
            )
    progress.log(
        f"Read the {'forecast' if series.is_forecast else 'winds'} of '{series.name}' at "
        f"{', '.join(f'{height:g}' for height in series.heights)} m: {nodes}, {timeline.period}, "
        f"{steps}."
    )
