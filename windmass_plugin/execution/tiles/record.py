"""Mapping a record's wind resource over a region, tile by tile.

The coarse model finds each step's weights, and the tiles solve the basis fields.
"""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from typing import IO, Callable

import numpy as np

from ...core.choices import Profile, Stability
from ...core.progress import Progress
from ...flow.levels.pixels import Pixels
from ...flow.model import Solution, SolveRequest
from ...reading.records.months import Month
from ...reading.terrain.dem import Terrain
from ..memory import Tiling
from ..series.series import SeriesModel, StepGroup
from ..series.summary import MapKey
from .coarse_model import CoarseModel
from .cutting import Tile
from .executor import TileExecutor
from .parts import Part
from .tasks import MonthSteps, RecordTask, StabilitySteps
from .tiled_run import TiledRun


def map_record_in_tiles(
    terrain: Terrain,
    series: SeriesModel,
    months: Sequence[Month],
    shares: np.ndarray,
    wanted: Sequence[MapKey],
    executor: TileExecutor,
    progress: Progress,
) -> Callable[[MapKey], np.ndarray]:
    """Solve the tiles, and return a function that reads any `wanted` map from them.

    `shares` gives, for each month, the fraction of the period that one of its steps stands for.
    """
    record = series.record
    inputs: tuple[object, ...] = record.times, record.winds, record.stabilities, shares, wanted
    if series.settings.profile is Profile.BY_THE_HOUR:
        inputs += (record.weather,)
    if record.gridded is not None:
        inputs += (record.gridded,)
    run = TiledRun(terrain, series.site, series.settings, executor, inputs, progress)
    executor.folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=executor.folder.parent) as file:
        basis = _CoarseBasis(file, run.tiles)
        basis.find(series, executor.tiling, months, shares, progress.part(0, 0.15))

        def task_for(tile: Tile, part: Part, pixels: Pixels) -> RecordTask:
            return RecordTask(part, pixels, basis.for_tile(tile), len(months), wanted)

        run.solve(task_for, progress.part(0.15, 1))
    return lambda key: run.store.mosaic(str(key))


class _CoarseBasis:
    """The basis that the coarse model finds: its solve requests, rims and steps' weights.

    The rims of all fields in all tiles would fill the memory, so they are kept in a file.
    """

    def __init__(self, file: IO[bytes], tiles: Sequence[Tile]) -> None:
        self._file, self._tiles = file, tiles
        self._requests: list[SolveRequest] = []
        self._offsets: dict[str, list[int]] = defaultdict(list)
        self._fields: dict[Stability, list[int]] = {}
        self._months_steps: dict[Stability, list[MonthSteps]] = defaultdict(list)

    def find(
        self,
        series: SeriesModel,
        tiling: Tiling,
        months: Sequence[Month],
        shares: np.ndarray,
        progress: Progress,
    ) -> None:
        """Run the record through the coarse model, and store every field's rim for each tile."""
        model = CoarseModel(series.first_guess, tiling, progress.part(0, 0.02))

        def keep(solved: Solution) -> np.ndarray:
            for tile in self._tiles:
                self._offsets[tile.name].append(self._file.tell())
                np.save(self._file, model.rim(tile.window, solved).astype(np.float32))
            self._requests.append(solved.request)
            return np.array(len(self._requests) - 1)

        for stability, month, _, counts, steps in series.solve_steps_on(
            model.with_guess,
            [StepGroup(month.members) for month in months],
            keep,
            progress.part(0.02, 1),
            wanted=np.zeros(0, int),
        ):
            self._fields[stability] = list(map(int, steps.fields))
            self._months_steps[stability].append(
                MonthSteps(month, shares[month], counts, steps.weights, steps.air)
            )

    def for_tile(self, tile: Tile) -> list[StabilitySteps]:
        """Return the basis of each stability class, with this tile's rims."""

        def rim(field: int) -> np.ndarray:
            self._file.seek(self._offsets[tile.name][field])
            return np.load(self._file, allow_pickle=False)

        return [
            StabilitySteps(
                stability,
                [self._requests[k] for k in fields],
                list(map(rim, fields)),
                self._months_steps[stability],
            )
            for stability, fields in self._fields.items()
        ]
