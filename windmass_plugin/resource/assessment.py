"""The wind resource of a record: every step's field, summed for each cell and month."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..field import WindField
from ..levels.maps import check_levels
from ..levels.pixels import Pixels
from ..levels.points import Spots
from ..quantities import as_metadata
from ..records.months import Month, months_of, report_coverage, step_weights
from ..records.readings import time_text
from ..series.run import Chunk, Group, SeriesRun
from ..steps import with_warnings
from ..support.progress import Progress
from .climate import Climate
from .summary import MapKey, level_cells, summary_map

MAX_SERIES_VALUES = 5_000_000
MAX_ANIMATION_BYTES = 500_000_000
_DOUBTFUL_ERROR = 0.1


class Wishes(NamedTuple):
    """What is wanted beyond the maps."""

    weight_months: bool = False
    sector_level: float | None = None
    spots: Spots | None = None
    frames: range = range(0)  # the steps to keep whole
    distribution: bool = True


@dataclass(frozen=True, eq=False)
class ResourceMaps:
    run: SeriesRun
    months: Sequence[Month]
    metadata: dict[str, str]
    map: Callable[[MapKey], np.ndarray]


@dataclass(frozen=True, eq=False)
class Resource(ResourceMaps):
    """With what only a grid that is solved whole gives."""

    wishes: Wishes
    pixels: Pixels
    climate: Climate
    at_spots: np.ndarray  # (3, usable spots, steps) u, v and w
    frames: np.ndarray  # (2, frames, levels, pixels) u and v


class Calendar:
    """The record's months and their weights. Making it checks and reports the record."""

    def __init__(self, run: SeriesRun, wishes: Wishes, progress: Progress) -> None:
        self._run, self._weighted = run, wishes.weight_months
        check_levels(run.situation.terrain.grid, run.settings, progress)
        run.record.report(progress)
        self.months = months_of(run.record.times)
        report_coverage(self.months, by_month=self._weighted, progress=progress)
        self.shares = step_weights(self.months, by_month=self._weighted)

    def metadata(self, progress: Progress) -> dict[str, str]:
        notes = self._run.placed.notes | {
            "alpha": self._run.setup.alpha_text,
            "weight_months": str(self._weighted).lower(),
            "coverage": ", ".join(f"{month.label} {month.coverage:.0%}" for month in self.months),
        }
        return as_metadata(self._run.settings.described() | with_warnings(notes, progress))


def assess(run: SeriesRun, wishes: Wishes, progress: Progress) -> Resource:
    settings, terrain, times = run.settings, run.situation.terrain, run.record.times
    levels, spots = settings.levels, wishes.spots
    pixels = Pixels.of(terrain, settings.north, progress)
    cells, spot_count = len(levels) * len(pixels.indices), len(spots.altitudes) if spots else 0
    _check_sizes(run, wishes, spot_count)
    calendar = Calendar(run, wishes, progress)
    months, shares = calendar.months, calendar.shares

    def probe(field: WindField) -> np.ndarray:
        mapped = pixels.winds(field, levels, progress.part(0, 0)).reshape(3, -1)
        return np.hstack([mapped, spots.winds(field, progress)]) if spots else mapped

    by_sector = (
        level_cells(levels.index(wishes.sector_level), pixels) if wishes.sector_level else None
    )
    climate, check = Climate(cells, len(months), by_sector), _Check(slice(0, cells))
    at_spots = np.zeros((3, spot_count, len(times)), dtype=np.float32)
    frames = np.zeros((2, len(wishes.frames), cells), dtype=np.float32)
    for chunk in run.solved(
        [Group(month.members) for month in months], probe, progress.part(0, 0.95)
    ):
        climate.add(chunk.group, shares[chunk.group], chunk.steps, progress)
        check.consider(chunk)
        at_spots[:, :, chunk.indices] = chunk.steps.at(slice(cells, None))
        _, own, wanted = np.intersect1d(chunk.indices, wishes.frames, return_indices=True)
        for block in progress.blocks(cells if len(own) else 0):
            frames[:, wanted, block] = chunk.steps.at(block, own)[:2].transpose(0, 2, 1)
    check.report(run, probe(run.directly(check.step, progress.part(0.95, 1))), progress)

    by_level = frames.reshape(2, len(wishes.frames), len(levels), len(pixels.indices))
    maps = partial(summary_map, climate, pixels, settings)
    return Resource(
        run, months, calendar.metadata(progress), maps, wishes, pixels, climate, at_spots, by_level
    )


def _check_sizes(run: SeriesRun, wishes: Wishes, spots: int) -> None:
    steps, settings, terrain = len(run.record.times), run.settings, run.situation.terrain
    if spots * steps > MAX_SERIES_VALUES:
        raise InputError(
            f"The time series would have {spots * steps:,} rows; the most is "
            f"{MAX_SERIES_VALUES:,}. Use fewer points, or give each its height."
        )
    frame_bytes = 8 * len(settings.levels) * terrain.mapped.size
    if len(wishes.frames) * frame_bytes > MAX_ANIMATION_BYTES:
        raise InputError(
            f"The animation has {len(wishes.frames):,} steps, and at most "
            f"{MAX_ANIMATION_BYTES // frame_bytes:,} fit its file. Choose a shorter time, fewer "
            "levels or larger cells."
        )


class _Check:
    """Keeps the step that the basis fits worst, to compare it with a direct solve."""

    def __init__(self, cells: slice) -> None:
        self._cells, self._misfit, self.step = cells, -1.0, 0
        self._winds: np.ndarray = np.zeros(0)

    def consider(self, chunk: Chunk) -> None:
        worst = int(chunk.steps.misfits.argmax())
        if chunk.steps.misfits[worst] > self._misfit:
            self._misfit, self.step = chunk.steps.misfits[worst], int(chunk.indices[worst])
            self._winds = chunk.steps.whole(worst)[:, self._cells]

    def report(self, run: SeriesRun, direct: np.ndarray, progress: Progress) -> None:
        ours, exact = (np.linalg.norm(w, axis=0) for w in (self._winds, direct[:, self._cells]))
        error, size = np.sqrt(np.mean((ours - exact) ** 2)), np.sqrt(np.mean(exact**2))
        message = (
            f"The step that they fit worst, {time_text(run.record.times[self.step])}, differs from "
            f"a direct solve by {error:.3f} m/s RMS, in a wind of {size:.1f} m/s."
        )
        if error > _DOUBTFUL_ERROR * max(size, 1):
            progress.warn(f"{message} Do not trust single steps; try it without smoothing.")
        else:
            progress.log(message)
