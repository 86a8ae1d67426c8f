"""The wind field of every time step of a record, from a solver that is set up once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Callable, NamedTuple, cast

import numpy as np

from ...core.choices import Profile, Stability
from ...core.progress import Progress
from ...core.settings import Settings
from ...flow.atmosphere.checks import with_sound_radiation
from ...flow.field import WindField
from ...flow.guess.first_guess import FirstGuess
from ...flow.matching.exposure import Exposure
from ...flow.matching.match import is_matched, match_stations
from ...flow.model import FlowModel, RequestSolver, Solution, SolveRequest
from ...flow.profiles.hourly import AirPoints, HourlyAir
from ...flow.site import Site
from ...flow.solvers.interface import Solver
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import NO_STABILITY
from .basis import Extract
from .condensing import condensed
from .neutral_winds import NeutralWinds
from .reduced_model import ReducedModel, StepFields, sample_nodes
from .sensor_means import SensorMeans

# Samples a field, and returns u, v and w as (3, places). It must be linear in the field.
Probe = Callable[[WindField], np.ndarray]

# A month of hours.
_CHUNK_STEPS = 744
# The steps' errors are of either sign, so a mean of n steps allows √n times as much in each.
_TOLERANCE_OF_MEAN, _MOST_TOLERANCE = 1.2e-4, 0.003
# A record with more steps than this is condensed, since summing them would take most of the time.
_LONG_RECORD = 1500
# A month is condensed by its first guesses at so many places: as many as these values allow.
_CONTROL_PLACES, _CONTROL_VALUES, _MOST_CONTROL_SENSORS = (90, 450), 1_000_000, 100


class StepGroup(NamedTuple):
    """Time steps whose mean is wanted, such as those of one month."""

    steps: np.ndarray  # indices into the record
    muted: np.ndarray | bool = False  # a mask of the sensors to treat as not reporting


class StepChunk(NamedTuple):
    """The solved fields of some steps that share a group and a stability class."""

    stability: Stability
    group: int  # the index of their `StepGroup`
    indices: np.ndarray  # of the record's steps
    counts: np.ndarray  # how many of its steps each stands for in a mean
    steps: StepFields


class SeriesModel:
    """A site's flow model for every step of a record, whose sensors are the site's."""

    def __init__(
        self,
        site: Site,
        record: AlignedRecord,
        settings: Settings,
        progress: Progress,
        *,
        is_tiled: bool = False,
    ) -> None:
        if settings.profile is Profile.BY_THE_HOUR:
            record = with_sound_radiation(record, site, progress)
        self.record, self.settings = record, settings
        self.stabilities = _stabilities(record, settings, progress)  # each step's Pasquill class
        only = None
        if is_tiled:
            sampled = sample_nodes(site.grid, site.network, settings.levels)[0]
            only = np.append(sampled, site.grid.lattice.corners(site.network.places)[0])
        first = replace(settings, stability=Stability(self.stabilities.min()))
        self.first_guess = FirstGuess.over_terrain(site, first, progress, only=only)
        self.site = self.first_guess.site
        # Refuses sensors that the profile cannot use, before anything is solved.
        for stability in np.unique(self.stabilities):
            self.first_guess.in_stability(stability)
        self.sensor_means = SensorMeans(self.site)
        self.exposure: Exposure | None = None  # of matched stations, once steps have been solved
        self._solver: Solver | None = None
        self._neutral = NeutralWinds(self.first_guess, record)

    def solve_steps(
        self,
        groups: Sequence[StepGroup],
        probe: Probe,
        points: AirPoints,
        progress: Progress,
        wanted: np.ndarray | None = None,
    ) -> Iterator[StepChunk]:
        """Yield the probed field of the steps, accurate enough for the mean of each group.

        `points` are the places that `probe` samples. If only some steps are `wanted` for their own
        sake, a sample of the others stands in for a long record.
        """
        solver = self._set_up(progress.part(0, 0.03))

        def keep(solved: Solution) -> np.ndarray:
            return probe(solved.field).astype(np.float32)

        model_for = partial(FlowModel, solver=solver)
        for chunk in self.solve_steps_on(model_for, groups, keep, progress.part(0.03, 1), wanted):
            yield chunk._replace(steps=chunk.steps._replace(points=points))

    def solve_steps_on(
        self,
        model_for: Callable[[FirstGuess], RequestSolver],
        groups: Sequence[StepGroup],
        keep: Extract,
        progress: Progress,
        wanted: np.ndarray | None = None,
    ) -> Iterator[StepChunk]:
        """Yield the steps as `solve_steps` does, with `model_for` giving each class's model."""
        total, done = sum(len(group.steps) for group in groups), 0
        sampled_around = wanted if total > _LONG_RECORD else None
        fields = solves = taken = 0
        for stability in map(Stability, np.unique(self.stabilities)):
            members = [
                g._replace(steps=g.steps[self.stabilities[g.steps] == stability]) for g in groups
            ]
            count = sum(len(group.steps) for group in members)
            if not count:
                continue
            part = progress.part(done / total, (done + count) / total)
            model = ReducedModel(
                model_for(self.first_guess.in_stability(stability)), total, keep, part.part(0, 0.1)
            )
            self.exposure = model.exposure
            # The first steps need most of the solves.
            edges = 0.1 + 0.9 * np.sqrt(np.cumsum([0, *(len(g.steps) for g in members)]) / count)
            for index, group in enumerate(members):
                tolerance = min(
                    _TOLERANCE_OF_MEAN * len(groups[index].steps) ** 0.5, _MOST_TOLERANCE
                )
                own = part.part(edges[index], edges[index + 1])
                for indices, counts, steps in self._solve_group(
                    model, group, sampled_around, tolerance, own
                ):
                    taken += np.count_nonzero(counts)
                    yield StepChunk(stability, index, indices, counts, steps)
            done, fields, solves = done + count, fields + model.size, solves + model.solves
        self.sensor_means.warn_of_shelter(progress)
        progress.log(
            f"The {total:,} steps are weighted sums of {fields} fields, "
            f"of which {solves} were solved in full."
            + f" For the means, {taken:,} of the steps stand in for all."
            * bool(taken < total)
        )

    def _solve_group(
        self,
        model: ReducedModel,
        group: StepGroup,
        wanted: np.ndarray | None,
        tolerance: float,
        progress: Progress,
    ) -> Iterator[tuple[np.ndarray, np.ndarray, StepFields]]:
        """Yield the indices, counts and fields of the group's steps, a chunk at a time."""
        steps = group.steps
        counts: np.ndarray = np.ones(len(steps))
        if not len(steps):
            return
        self._neutral.prepare(model.solver, model.exposure, group.muted, progress)
        if wanted is not None:
            counts = self._condensed(model, steps, progress)
            needed = (counts > 0) | np.isin(steps, wanted)
            steps, counts = steps[needed], counts[needed]
        for block in progress.blocks(len(steps), _CHUNK_STEPS):
            part = progress.part(block.start / len(steps), block.stop / len(steps))
            winds, gridded, air = self._neutral.of(steps[block])
            solved = model.solve(winds, gridded, counts[block], tolerance, part)
            factors = air.factors(self.site.sensor_points).T if air else 1.0
            modelled = cast(np.ndarray, solved.at_sensors) * factors
            self.sensor_means.add(winds * factors, modelled, counts[block])
            yield steps[block], counts[block], solved._replace(air=air)
            part.advance(1)

    def _condensed(self, model: ReducedModel, steps: np.ndarray, progress: Progress) -> np.ndarray:
        """Return how many of these steps each of them stands for."""
        count = int(np.clip(_CONTROL_VALUES // len(steps), *_CONTROL_PLACES))
        rng = np.random.default_rng(0)
        columns = rng.permutation(model.sample[0])[:count]
        heights = rng.choice(np.array(self.settings.levels, np.float32), len(columns))
        given, gridded, air = self._neutral.of(steps)
        winds = model.first_guesses(given, gridded, (columns, heights[:, None]), progress).winds[
            ..., 0
        ]
        speeds = abs(winds)
        if air:
            speeds *= air.factors(
                self.site.air_points(self.site.grid.lattice.places(columns), heights)
            ).T
        measured = np.nan_to_num(abs(self.record.winds[steps, :_MOST_CONTROL_SENSORS]))
        return condensed(speeds, measured, winds.mean(axis=1), progress)

    def solve_step(
        self, step: int, progress: Progress, muted: np.ndarray | bool = False
    ) -> tuple[WindField, HourlyAir | None]:
        """Return one step's neutral field from solves of its own, and the air to scale it by."""
        solver = self._set_up(progress.part(0, 0.2))
        whole = self.first_guess.in_stability(self.stabilities[step])
        self._neutral.prepare(FlowModel(whole, solver), None, muted, progress)
        winds, gridded, air = self._neutral.of(np.array([step]))
        model = FlowModel(
            whole.with_winds(winds[0], None if gridded is None else gridded[0]), solver
        )
        if is_matched(model.first_guess):
            return match_stations(model, progress.part(0.2, 1)).solved.field, air
        request = SolveRequest(model.first_guess.network.winds)
        return model.solve(request, progress.part(0.2, 1)).field, air

    def neutral_winds(self, steps: np.ndarray) -> np.ndarray:
        """Return the sensors' winds in some steps that have been solved, as in neutral air."""
        return self._neutral.of(steps).winds

    def air_of(self, steps: np.ndarray) -> HourlyAir | None:
        """Return the air of some steps, once any have been solved; None if it is neutral."""
        return self._neutral.of(steps).air

    def _set_up(self, progress: Progress) -> Solver:
        if self._solver is None:
            self._solver = FlowModel.of(self.first_guess, progress).solver
        return self._solver


def _stabilities(record: AlignedRecord, settings: Settings, progress: Progress) -> np.ndarray:
    given = record.stabilities != NO_STABILITY
    if settings.profile is Profile.BY_THE_HOUR:
        return np.full(len(given), settings.stability, np.int8)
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
