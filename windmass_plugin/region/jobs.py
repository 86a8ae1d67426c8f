"""The work on one tile. It needs numpy and scipy only, and no file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..adjustment.domain import Recipe
from ..adjustment.matching.pulls import bounded_pulls
from ..adjustment.report import fastest
from ..choices import Stability
from ..errors import WindMassError
from ..levels.pixels import Pixels
from ..levels.values import QUANTITIES, level_values
from ..quantities import VERSION
from ..resource.climate import Climate
from ..resource.summary import MapKey, summary_map
from ..series.model import Steps
from ..support.algebra import as_complex, as_pairs
from ..support.blas import one_blas_thread
from ..support.progress import Progress
from .packing import archive, unpack
from .part_solver import PartSolver
from .parts import Part


class Job(Protocol):
    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        """The tile's maps, and any further results, by name."""


class Closure(NamedTuple):
    """What the sketch expects at the tile's stations, which differs a little from the tile."""

    sensors: np.ndarray  # a mask of those inside the grid
    winds: np.ndarray
    response: np.ndarray  # of their winds to their pulls


@dataclass(frozen=True, eq=False)
class FieldJob:
    part: Part
    pixels: Pixels
    recipe: Recipe
    rim: np.ndarray
    closure: Closure | None

    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        solver, settings = PartSolver(self.part, progress), self.part.settings
        solved = solver.solve(settings.stability, self.recipe, self.rim, progress)
        if self.closure and self.recipe.pulls is not None:
            sensors, winds, response = self.closure
            wanted = winds - solved.at_sensors[self.part.scene.network.inside][sensors]
            more = bounded_pulls(
                response, as_pairs(wanted)[None], abs(wanted).max()[None], progress
            )
            pulls = self.recipe.pulls.copy()
            pulls[sensors] += as_complex(more[0])
            recipe, start = self.recipe._replace(pulls=pulls), [(1.0, solved.adjustment)]
            solved = solver.solve(settings.stability, recipe, self.rim, progress, start)
        del solver
        values = level_values(solved.field, self.pixels, settings, progress)
        return {
            **{
                str(MapKey(name, level)): band
                for name, bands in zip(QUANTITIES, values)
                for level, band in enumerate(bands)
            },
            "at_sensors": solved.at_sensors,
            "fastest": np.array(fastest(solved.field, progress)),
            "convergence": np.array(solved.adjustment.convergence),
        }


class Stretch(NamedTuple):
    """Steps of one month, as weights of the first fields of a basis."""

    month: int
    share: float
    weights: np.ndarray


class Model(NamedTuple):
    """The steps of one stability class."""

    stability: Stability
    recipes: Sequence[Recipe]
    rims: Sequence[np.ndarray]
    stretches: Sequence[Stretch]


@dataclass(frozen=True, eq=False)
class ResourceJob:
    part: Part
    pixels: Pixels
    models: Sequence[Model]
    months: int
    wanted: Sequence[MapKey]

    def __call__(self, progress: Progress) -> dict[str, np.ndarray]:
        solver, settings, pixels = PartSolver(self.part, progress), self.part.settings, self.pixels
        climate = Climate(len(settings.levels) * len(pixels.indices), self.months, None)
        for stability, recipes, rims, stretches in self.models:
            fields = []
            for recipe, rim in zip(recipes, rims):
                field = solver.solve(stability, recipe, rim, progress).field
                winds = pixels.winds(field, settings.levels, progress)
                fields.append(winds.reshape(3, -1).astype(np.float32))
            for month, share, weights in stretches:
                steps = Steps(weights, fields[: weights.shape[1]], np.zeros(0))
                climate.add(month, share, steps, progress)
        return {str(key): summary_map(climate, pixels, settings, key) for key in self.wanted}


@one_blas_thread
def work(version: str, job: bytes) -> bytes | str:
    """What a remote worker runs: a packed job's archive, or why there is none."""
    if version != VERSION:
        return f"A worker has WindMass {VERSION}, not {version}. Install the same version on all."
    try:
        return archive(unpack(job)(Progress()))
    except WindMassError as error:
        return str(error)
