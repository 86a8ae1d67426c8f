"""A record's maps of a region. The sketch finds each step's weights; the tiles solve the basis."""

from __future__ import annotations

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from typing import IO

import numpy as np

from ..adjustment.domain import Recipe, Solved
from ..choices import Stability
from ..levels.pixels import Pixels
from ..memory import Tiling
from ..resource.assessment import Calendar, ResourceMaps, Wishes
from ..resource.summary import map_keys
from ..series.run import Group, SeriesRun
from ..support.progress import Progress
from .jobs import Model, ResourceJob, Stretch
from .parts import Part
from .region import Region
from .sketch import Sketch, SketchDomain
from .tiles import Tile
from .workplace import Workplace


def assess_region(
    run: SeriesRun, wishes: Wishes, place: Workplace, progress: Progress
) -> ResourceMaps:
    settings, record = run.settings, run.record
    calendar = Calendar(run, wishes, progress)
    wanted = map_keys(len(settings.levels), len(calendar.months), wishes.distribution)
    inputs = record.times, record.winds, record.stabilities, calendar.shares, wanted
    region = Region(run.situation.terrain, run.setup, settings, place, inputs, progress)
    place.folder.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=place.folder.parent) as file:
        basis = _SketchedBasis(file, region.tiles)
        basis.find(run, place.tiling, calendar, progress.part(0, 0.15))

        def job_for(tile: Tile, part: Part, pixels: Pixels) -> ResourceJob:
            return ResourceJob(part, pixels, basis.models(tile), len(calendar.months), wanted)

        region.solve(job_for, progress.part(0.15, 1))
    return ResourceMaps(
        run, calendar.months, calendar.metadata(progress), lambda key: region.store.mosaic(str(key))
    )


class _SketchedBasis:
    """The rims of all fields in all tiles would fill the memory, so they wait in a file."""

    def __init__(self, file: IO[bytes], tiles: Sequence[Tile]) -> None:
        self._file, self._tiles = file, tiles
        self._recipes: list[Recipe] = []
        self._offsets: dict[str, list[int]] = defaultdict(list)
        self._fields: dict[Stability, list[int]] = {}
        self._stretches: dict[Stability, list[Stretch]] = defaultdict(list)

    def find(self, run: SeriesRun, tiling: Tiling, calendar: Calendar, progress: Progress) -> None:
        sketch = Sketch(run.setup.scene, run.settings, tiling, progress.part(0, 0.02))

        def keep(solved: Solved) -> np.ndarray:
            for tile in self._tiles:
                self._offsets[tile.name].append(self._file.tell())
                np.save(self._file, sketch.rim(tile.window, solved).astype(np.float32))
            self._recipes.append(solved.recipe)
            return np.array(len(self._recipes) - 1)

        for stability, month, _, steps in run.solved_on(
            lambda first_guess: SketchDomain(sketch, first_guess.settings.stability),
            [Group(month.members) for month in calendar.months],
            keep,
            progress.part(0.02, 1),
        ):
            self._fields[stability] = list(map(int, steps.fields))
            self._stretches[stability].append(Stretch(month, calendar.shares[month], steps.weights))

    def models(self, tile: Tile) -> list[Model]:
        def rim(field: int) -> np.ndarray:
            self._file.seek(self._offsets[tile.name][field])
            return np.load(self._file, allow_pickle=False)

        return [
            Model(
                stability,
                [self._recipes[k] for k in fields],
                list(map(rim, fields)),
                self._stretches[stability],
            )
            for stability, fields in self._fields.items()
        ]
