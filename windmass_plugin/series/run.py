"""A record on a terrain: the solver, set up once, and every step's field from it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple

import numpy as np

from ..adjustment.domain import Domain, OneGrid, Recipe, Solved
from ..adjustment.interface import Solver
from ..adjustment.matching.exposure import warn_of_shelter
from ..adjustment.matching.match import is_matched, match_stations
from ..adjustment.setup import Setup
from ..choices import Profile, Stability
from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..records.alignment import Record
from ..records.readings import NO_STABILITY
from ..settings import Settings
from ..support.progress import Progress
from .basis import Keep
from .model import ReducedModel, Steps, sample_nodes
from .placed import Placed

# u, v and w as (3, places). It must be linear in the field.
Probe = Callable[[WindField], np.ndarray]

# A month of hours.
_CHUNK_STEPS = 744
# The steps' errors are of either sign, so a mean of n steps allows √n times as much in each.
_TOLERANCE_OF_MEAN, _MOST_TOLERANCE = 2.5e-4, 0.007


class Group(NamedTuple):
    steps: np.ndarray
    muted: np.ndarray | bool = False  # for each sensor: take it as not reporting


class Chunk(NamedTuple):
    stability: Stability
    group: int
    indices: np.ndarray  # of the record's steps
    steps: Steps


class SeriesRun:
    def __init__(self, placed: Placed, settings: Settings, progress: Progress) -> None:
        self.placed, self.settings = placed, settings
        self.situation, self.record = placed.situation, placed.record
        self._stabilities = _stabilities(self.record, settings, progress)
        grid, network, only = self.situation.terrain.grid, self.situation.network, None
        if self.situation.tiling:
            sampled = sample_nodes(grid, network, settings.levels)[0]
            only = np.append(sampled, grid.lattice.corners(network.places)[0])
        self.setup = Setup(self.situation, settings, progress, only)
        # Refuses sensors that the profile cannot use, before anything is solved.
        for stability in np.unique(self._stabilities):
            self._first_guess(stability)
        self._solver: Solver | None = None

    def solved(self, groups: Sequence[Group], probe: Probe, progress: Progress) -> Iterator[Chunk]:
        """Every step of `groups`, accurately enough for the mean of each group."""
        solver = self._set_up(progress.part(0, 0.03))

        def keep(solved: Solved) -> np.ndarray:
            return probe(solved.field).astype(np.float32)

        return self.solved_on(partial(OneGrid, solver), groups, keep, progress.part(0.03, 1))

    def solved_on(
        self,
        domain: Callable[[FirstGuess], Domain],
        groups: Sequence[Group],
        keep: Keep,
        progress: Progress,
    ) -> Iterator[Chunk]:
        total, done, solves = sum(len(group.steps) for group in groups), 0, 0
        speeds: np.ndarray = np.zeros((2, len(self.record.stations)))
        for stability in np.unique(self._stabilities):
            chunks = [
                (index, indices[block])
                for index, (steps, _) in enumerate(groups)
                for indices in [steps[self._stabilities[steps] == stability]]
                for block in progress.blocks(len(indices), _CHUNK_STEPS)
            ]
            count = sum(len(indices) for _, indices in chunks)
            if not count:
                continue
            part = progress.part(done / total, (done + count) / total)
            first_guess = self._first_guess(stability)
            model = ReducedModel(domain(first_guess), first_guess, keep, part.part(0, 0.1))
            # The first chunks need most of the solves.
            edges = 0.1 + 0.9 * np.sqrt(np.linspace(0, 1, len(chunks) + 1))
            for (index, indices), start, end in zip(chunks, edges, edges[1:]):
                steps, muted = groups[index]
                tolerance = min(_TOLERANCE_OF_MEAN * len(steps) ** 0.5, _MOST_TOLERANCE)
                winds = np.where(muted, np.nan, self.placed.winds(indices))
                solved = model.solve(winds, tolerance, part.part(start, end))
                yield Chunk(Stability(stability), index, indices, solved)
                part.advance(end)
            done, solves, speeds = done + count, solves + model.size, speeds + model.speeds
        warn_of_shelter(self.situation.network, speeds[0], speeds[1], progress)
        progress.log(f"The {total:,} steps are weighted sums of {solves} solved fields.")

    def directly(
        self, step: int, progress: Progress, muted: np.ndarray | bool = False
    ) -> WindField:
        """One step's field as `windfield` finds it."""
        winds = np.where(muted, np.nan, self.placed.winds(step))
        solver = self._set_up(progress.part(0, 0.2))
        first_guess = self._first_guess(self._stabilities[step], winds).of_sensors(
            np.isfinite(winds)
        )
        domain, progress = OneGrid(solver, first_guess), progress.part(0.2, 1)
        if is_matched(first_guess):
            return match_stations(domain, first_guess, progress).solved.field
        return domain.solve(Recipe(first_guess.network.winds), progress).field

    def _set_up(self, progress: Progress) -> Solver:
        if self._solver is None:
            progress.log(self.setup.described())
            self._solver = self.setup.solver(progress)
        return self._solver

    def _first_guess(self, stability: int, winds: np.ndarray | None = None) -> FirstGuess:
        scene, settings = self.setup.scene, replace(self.settings, stability=Stability(stability))
        if winds is not None:
            scene = scene.with_winds(winds)
        return FirstGuess(scene, settings, None, self.setup.effects)


def _stabilities(record: Record, settings: Settings, progress: Progress) -> np.ndarray:
    given = record.stabilities != NO_STABILITY
    if given.any() and settings.profile is not Profile.BOUNDARY_LAYER:
        progress.warn(
            "The stability field has no effect with this profile. "
            "Set PROFILE to the boundary layer."
        )
        given[:] = False
    if given.any() and not given.all():
        progress.warn(
            f"{(~given).sum():,} steps have no stability, and take class {settings.stability.name}."
        )
    return np.where(given, record.stabilities, settings.stability).astype(np.int8)
