"""The wind resource of a record: every step's field, summed for each cell and month."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..core.errors import InputError
from ..core.progress import Progress
from ..core.quantities import USUAL_CHANCE_CLASS
from ..core.settings import Settings
from ..execution.series.climate import ClimateSums
from ..execution.series.series import SeriesModel, StepChunk, StepGroup
from ..execution.series.summary import MapKey, level_cells, map_keys, summary_map
from ..execution.tiles.executor import TileExecutor
from ..execution.tiles.record import map_record_in_tiles
from ..flow.field import WindField
from ..flow.levels.maps import check_levels
from ..flow.levels.pixels import Pixels
from ..flow.levels.points import SamplePoints
from ..reading.records.alignment import AlignedRecord
from ..reading.records.months import Month, months_of, report_coverage, step_weights
from ..reading.records.readings import time_text
from ..reading.terrain.dem import Terrain
from .uncertainty.chance import class_chance
from .uncertainty.mapping import Uncertainty
from .uncertainty.period import period_error

MAX_SERIES_VALUES = 5_000_000
MAX_ANIMATION_BYTES = 500_000_000
# A step is doubtful if it is off by this share of its wind, or of a light one.
_DOUBTFUL_ERROR, _LIGHT_WIND_MS = 0.1, 3.0


class RequestedOutputs(NamedTuple):
    """What a resource run must compute beyond its mean maps, and how it weights the months."""

    weight_months: bool = False
    sector_level: float | None = None  # the level in metres that gets a climate by sector
    points: SamplePoints | None = None
    frames: range = range(0)  # the animation's steps
    distribution: bool = True  # whether tiles keep each cell's distribution of speeds
    chance_class: int = USUAL_CHANCE_CLASS  # the class whose chance is mapped
    climate_error: float = 0.0  # the `period_error` of a wind climate, whose steps have no dates


@dataclass(frozen=True, eq=False)
class Assessment:
    """A record's wind climate over a terrain. `map` gives any of its (rows, columns) maps."""

    terrain: Terrain
    settings: Settings
    record: AlignedRecord
    months: Sequence[Month]
    requested: RequestedOutputs
    map: Callable[[MapKey], np.ndarray]
    detail: StepDetail | None  # None for a grid that was solved in tiles
    uncertainty: Uncertainty
    series: SeriesModel

    def chance(self, level: int) -> np.ndarray:
        """The (rows, columns) chance of the requested class or a higher one."""
        power, shares = self.map(MapKey("power", level)), self.uncertainty.shares(level)
        return class_chance(power, shares, self.settings.levels[level], self.requested.chance_class)

    def whole_grid(self) -> StepDetail:
        """The `detail` that some outputs need. Raises if the grid was solved in tiles."""
        if self.detail is None:
            raise InputError("Tiles give no sectors, series or animation. Raise MEMORY.")
        return self.detail


class StepDetail(NamedTuple):
    """The sectors, time series and single steps, which only a grid that is solved whole gives."""

    pixels: Pixels
    climate: ClimateSums
    at_points: np.ndarray  # (3, usable points, steps) u, v and w
    frames: np.ndarray  # (2, frames, levels, pixels) u and v


def assess(
    terrain: Terrain,
    series: SeriesModel,
    requested: RequestedOutputs,
    progress: Progress,
    executor: TileExecutor | None = None,
) -> Assessment:
    """Sum every step's field for each cell and month; with an `executor`, tile by tile."""
    settings, record, detail = series.settings, series.record, None
    _check_sizes(terrain, series, requested)
    check_levels(terrain.grid, settings, progress)
    months = months_of(record.times)
    if record.is_dated:
        record.report(progress)
    if record.is_forecast:
        advice = "" if requested.frames else " To see its steps, ask for the animation."
        progress.warn(f"These are the means of a forecast, and no site assessment.{advice}")
    elif record.is_dated:
        report_coverage(months, by_month=requested.weight_months, progress=progress)
    shares = step_weights(months, by_month=requested.weight_months)
    if executor:
        wanted = map_keys(len(settings.levels), len(months), requested.distribution)
        maps = map_record_in_tiles(terrain, series, months, shares, wanted, executor, progress)
    else:
        detail = _sum_steps(terrain, series, months, shares, requested, progress)
        maps = partial(summary_map, detail.climate, detail.pixels, settings)
    series.sensor_means.report(settings.match_stations, progress)
    weights = np.empty(len(record.times))
    for month, share in zip(months, shares):
        weights[month.members] = share
    period = period_error(record.times, weights) if record.is_dated else requested.climate_error
    uncertainty = Uncertainty(terrain, series, maps, period, progress.part(1, 1))
    months = months if record.is_dated else []
    return Assessment(
        terrain, settings, record, months, requested, maps, detail, uncertainty, series
    )


def _sum_steps(
    terrain: Terrain,
    series: SeriesModel,
    months: Sequence[Month],
    shares: np.ndarray,
    requested: RequestedOutputs,
    progress: Progress,
) -> StepDetail:
    settings, times = series.settings, series.record.times
    levels, points = settings.levels, requested.points
    pixels = Pixels.of(terrain, settings.north, progress)
    cells, point_count = len(levels) * len(pixels.indices), len(points.altitudes) if points else 0

    def probe(field: WindField) -> np.ndarray:
        mapped = pixels.winds(field, levels, progress.part(0, 0), np.float32).reshape(3, -1)
        return np.hstack([mapped, points.winds(field, progress)]) if points else mapped

    places, heights = pixels.at_levels(levels)
    if points:
        places, heights = np.append(places, points.places), np.append(heights, points.heights)
    by_sector = (
        level_cells(levels.index(requested.sector_level), pixels)
        if requested.sector_level
        else None
    )
    climate, worst = ClimateSums(cells, len(months), by_sector), _WorstStep(slice(0, cells))
    at_points = np.zeros((3, point_count, len(times)), dtype=np.float32)
    frames = np.zeros((2, len(requested.frames), cells), dtype=np.float32)
    for chunk in series.solve_steps(
        [StepGroup(month.members) for month in months],
        probe,
        series.site.air_points(places, heights),
        progress.part(0, 0.95),
        np.arange(len(times)) if point_count else np.array(requested.frames),
    ):
        climate.add(chunk.group, shares[chunk.group], chunk.counts, chunk.steps, progress)
        worst.consider(chunk)
        at_points[:, :, chunk.indices] = chunk.steps.at(slice(cells, None))
        _, own, wanted = np.intersect1d(chunk.indices, requested.frames, return_indices=True)
        for block in progress.blocks(cells if len(own) else 0):
            frames[:, wanted, block] = chunk.steps.at(block, own)[:2].transpose(0, 2, 1)
    worst.report(series, probe(series.solve_step(worst.step, progress.part(0.95, 1))[0]), progress)

    by_level = frames.reshape(2, len(requested.frames), len(levels), len(pixels.indices))
    return StepDetail(pixels, climate, at_points, by_level)


def _check_sizes(terrain: Terrain, series: SeriesModel, requested: RequestedOutputs) -> None:
    steps, settings = len(series.record.times), series.settings
    points = len(requested.points.altitudes) if requested.points else 0
    if points * steps > MAX_SERIES_VALUES:
        raise InputError(
            f"The time series would have {points * steps:,} rows; the most is "
            f"{MAX_SERIES_VALUES:,}. Use fewer points, or give each its height."
        )
    frame_bytes = 8 * len(settings.levels) * terrain.mapped.size
    if len(requested.frames) * frame_bytes > MAX_ANIMATION_BYTES:
        raise InputError(
            f"The animation has {len(requested.frames):,} steps, and at most "
            f"{MAX_ANIMATION_BYTES // frame_bytes:,} fit its file. Choose a shorter time, fewer "
            "levels or larger cells."
        )


class _WorstStep:
    """The step that the basis fits worst, kept to be compared with a direct solve."""

    def __init__(self, cells: slice) -> None:
        self._cells, self._misfit, self.step = cells, -1.0, 0
        self._winds: np.ndarray = np.zeros(0)

    def consider(self, chunk: StepChunk) -> None:
        worst = int(chunk.steps.misfits.argmax())
        if chunk.steps.misfits[worst] > self._misfit:
            self._misfit, self.step = chunk.steps.misfits[worst], int(chunk.indices[worst])
            self._winds = chunk.steps.whole(worst)[:, self._cells]

    def report(self, series: SeriesModel, direct: np.ndarray, progress: Progress) -> None:
        ours, exact = (np.linalg.norm(w, axis=0) for w in (self._winds, direct[:, self._cells]))
        error, size = np.sqrt(np.mean((ours - exact) ** 2)), np.sqrt(np.mean(exact**2))
        when = f", {time_text(series.record.times[self.step])}," * series.record.is_dated
        message = (
            f"The step that they fit worst{when} differs "
            f"from a direct solve by {error:.3f} m/s RMS, in a wind of {size:.1f} m/s."
        )
        if error > _DOUBTFUL_ERROR * max(size, _LIGHT_WIND_MS):
            progress.warn(f"{message} Do not trust single steps; try it without smoothing.")
        else:
            progress.log(message)
