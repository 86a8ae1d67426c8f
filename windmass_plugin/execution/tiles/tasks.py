"""The work on one tile. It needs numpy and scipy only, and no file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ...core.algebra import as_complex, as_pairs
from ...core.blas import one_blas_thread
from ...core.choices import Stability
from ...core.errors import WindMassError
from ...core.progress import Progress
from ...core.quantities import VERSION
from ...flow.diagnostics import fastest
from ...flow.levels.pixels import Pixels
from ...flow.levels.values import QUANTITIES, level_values
from ...flow.matching.strengths import bounded_strengths
from ...flow.model import SolveRequest, warm_start
from ...flow.profiles.hourly import HourlyAir
from ..series.climate import ClimateSums
from ..series.reduced_model import StepFields
from ..series.summary import MapKey, summary_map
from .packing import archive, unpack
from .part_model import PartModel
from .parts import Part


class TileTask(Protocol):
    """The interface of the work on one tile, which can be packed and sent to a worker."""

    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        """Return the tile's maps, and any further results, by name."""


class TileMatching(NamedTuple):
    """The coarse model's winds at a tile's sensors, which the tile is corrected to meet."""

    sensors: np.ndarray  # a mask of the tile's own, among the sensors inside the grid
    winds: np.ndarray  # their u + iv
    response: np.ndarray  # (2 n, 2 n): their u and v for each unit correction strength


@dataclass(frozen=True, eq=False)
class MomentTask:
    """The task that solves one tile for one moment, and returns its maps and diagnostics."""

    part: Part
    pixels: Pixels
    request: SolveRequest
    rim: np.ndarray
    matching: TileMatching | None

    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        model, settings = PartModel(self.part, progress), self.part.settings
        solved = model.solve(settings.stability, self.request, self.rim, progress)
        if self.matching and self.request.correction_strengths is not None:
            sensors, winds, response = self.matching
            wanted = winds - solved.at_sensors[self.part.site.network.inside][sensors]
            more = bounded_strengths(
                response, as_pairs(wanted)[None], abs(wanted).max()[None], progress
            )
            strengths = self.request.correction_strengths.copy()
            strengths[sensors] += as_complex(more[0])
            request = self.request._replace(correction_strengths=strengths)
            start = warm_start([(1.0, solved)])
            solved = model.solve(settings.stability, request, self.rim, progress, start)
        del model
        values = level_values(solved.field, self.pixels, settings, progress)
        return {
            **{
                str(MapKey(name, level)): band
                for name, bands in zip(QUANTITIES, values)
                for level, band in enumerate(bands)
            },
            "at_sensors": solved.at_sensors,
            "fastest": np.array(fastest(solved.field, progress)),
            "convergence": np.array(solved.convergence),
        }


class MonthSteps(NamedTuple):
    """Some steps of one month, as (steps, fields) weights of the first fields of a basis."""

    month: int
    share: float  # of the whole period, for each of the record's steps
    counts: np.ndarray  # (steps,) how many of those each of these stands for
    weights: np.ndarray
    air: HourlyAir | None


class StabilitySteps(NamedTuple):
    """One stability class's basis, as solve requests with their rims, and its steps' weights."""

    stability: Stability
    requests: Sequence[SolveRequest]
    rims: Sequence[np.ndarray]
    months_steps: Sequence[MonthSteps]


@dataclass(frozen=True, eq=False)
class RecordTask:
    """The task that solves the basis in one tile, and returns the `wanted` resource maps."""

    part: Part
    pixels: Pixels
    by_stability: Sequence[StabilitySteps]
    months: int
    wanted: Sequence[MapKey]

    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        model, settings, pixels = PartModel(self.part, progress), self.part.settings, self.pixels
        climate = ClimateSums(len(settings.levels) * len(pixels.indices), self.months, None)
        points = model.site.air_points(*pixels.at_levels(settings.levels))
        for stability, requests, rims, months_steps in self.by_stability:
            fields = []
            for request, rim in zip(requests, rims):
                field = model.solve(stability, request, rim, progress).field
                winds = pixels.winds(field, settings.levels, progress, np.float32)
                fields.append(winds.reshape(3, -1))
            for month, share, counts, weights, air in months_steps:
                steps = StepFields(
                    weights, fields[: weights.shape[1]], np.zeros(0), None, air, points
                )
                climate.add(month, share, counts, steps, progress)
        return {str(key): summary_map(climate, pixels, settings, key) for key in self.wanted}


@one_blas_thread
def work(version: str, task: bytes) -> bytes | str:
    """Run a packed task on a remote worker, and return its archive or an error message."""
    if version != VERSION:
        return f"A worker has WindMass {VERSION}, not {version}. Install the same version on all."
    try:
        return archive(unpack(task)(Progress()))
    except WindMassError as error:
        return str(error)
