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
from ...flow.atmosphere.record_air import RecordAir, tall_masts
from ...flow.field import WindField
from ...flow.guess.first_guess import FirstGuess
from ...flow.matching.exposure import Exposure, find_exposure, warn_of_shelter
from ...flow.matching.match import is_matched, match_stations
from ...flow.matching.trials import CountedSolves
from ...flow.model import FlowModel, RequestSolver, Solution, SolveRequest
from ...flow.profiles.hourly import AirPoints, HourlyAir
from ...flow.site import Site
from ...flow.solvers.interface import Solver
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import NO_STABILITY
from .basis import Extract
from .reduced_model import ReducedModel, StepFields, sample_nodes
from .sensor_means import SensorMeans

# Samples a field, and returns u, v and w as (3, places). It must be linear in the field.
Probe = Callable[[WindField], np.ndarray]

# A month of hours.
_CHUNK_STEPS = 744
# The steps' errors are of either sign, so a mean of n steps allows √n times as much in each.
_TOLERANCE_OF_MEAN, _MOST_TOLERANCE = 2.5e-4, 0.007


class StepGroup(NamedTuple):
    """Time steps whose mean is wanted, such as those of one month."""

    steps: np.ndarray  # indices into the record
    muted: np.ndarray | bool = False  # a mask of the sensors to treat as not reporting


class StepChunk(NamedTuple):
    """The solved fields of some steps that share a group and a stability class."""

    stability: Stability
    group: int  # the index of their `StepGroup`
    indices: np.ndarray  # of the record's steps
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
        self._stabilities = _stabilities(record, settings, progress)
        only = None
        if is_tiled:
            sampled = sample_nodes(site.grid, site.network, settings.levels)[0]
            only = np.append(sampled, site.grid.lattice.corners(site.network.places)[0])
        first = replace(settings, stability=Stability(self._stabilities.min()))
        self.first_guess = FirstGuess.over_terrain(site, first, progress, only=only)
        self.site = self.first_guess.site
        # Refuses sensors that the profile cannot use, before anything is solved.
        for stability in np.unique(self._stabilities):
            self.first_guess.in_stability(stability)
        self.sensor_means = SensorMeans(self.site)
        self.exposure: Exposure | None = None  # of matched stations, once steps have been solved
        self._solver: Solver | None = None
        self._record_air: RecordAir | None = None
        self._latest_air: tuple[bytes, HourlyAir] | None = None

    def solve_steps(
        self, groups: Sequence[StepGroup], probe: Probe, points: AirPoints, progress: Progress
    ) -> Iterator[StepChunk]:
        """Yield the probed field of every step, accurate enough for the mean of each group.

        `points` are the places that `probe` samples.
        """
        solver = self._set_up(progress.part(0, 0.03))

        def keep(solved: Solution) -> np.ndarray:
            return probe(solved.field).astype(np.float32)

        for chunk in self.solve_steps_on(
            partial(FlowModel, solver=solver), groups, keep, progress.part(0.03, 1)
        ):
            yield chunk._replace(steps=chunk.steps._replace(points=points))

    def solve_steps_on(
        self,
        model_for: Callable[[FirstGuess], RequestSolver],
        groups: Sequence[StepGroup],
        keep: Extract,
        progress: Progress,
    ) -> Iterator[StepChunk]:
        """Yield the steps as `solve_steps` does, with `model_for` giving each class's model."""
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
            first_guess = self.first_guess.in_stability(stability)
            solver = model_for(first_guess)
            model = ReducedModel(solver, keep, part.part(0, 0.1))
            self.exposure = model.exposure
            # The first chunks need most of the solves.
            edges = 0.1 + 0.9 * np.sqrt(np.linspace(0, 1, len(chunks) + 1))
            for (index, indices), start, end in zip(chunks, edges, edges[1:]):
                steps, muted = groups[index]
                tolerance = min(_TOLERANCE_OF_MEAN * len(steps) ** 0.5, _MOST_TOLERANCE)
                air = self._air(solver, model.exposure, muted, indices, progress)
                winds = self._neutral(indices, muted, air)
                gridded = self._neutral_at_nodes(indices, air)
                solved = model.solve(winds, tolerance, part.part(start, end), gridded)
                factors = air.factors(self.site.sensor_points).T if air else 1.0
                self.sensor_means.add(
                    winds * factors, cast(np.ndarray, solved.at_sensors) * factors
                )
                yield StepChunk(Stability(stability), index, indices, solved._replace(air=air))
                part.advance(end)
            done, solves, speeds = done + count, solves + model.size, speeds + model.speeds
        warn_of_shelter(self.site.network, speeds[0], speeds[1], progress)
        progress.log(f"The {total:,} steps are weighted sums of {solves} solved fields.")

    def solve_step(
        self, step: int, progress: Progress, muted: np.ndarray | bool = False
    ) -> tuple[WindField, HourlyAir | None]:
        """Return one step's neutral field from solves of its own, and the air to scale it by."""
        solver, steps = self._set_up(progress.part(0, 0.2)), np.array([step])
        whole = self.first_guess.in_stability(self._stabilities[step])
        air = self._air(FlowModel(whole, solver), None, muted, steps, progress)
        winds, gridded = self._neutral(steps, muted, air)[0], self._neutral_at_nodes(steps, air)
        model = FlowModel(whole.with_winds(winds, None if gridded is None else gridded[0]), solver)
        if is_matched(model.first_guess):
            return match_stations(model, progress.part(0.2, 1)).solved.field, air
        request = SolveRequest(model.first_guess.network.winds)
        return model.solve(request, progress.part(0.2, 1)).field, air

    def neutral_winds(self, steps: np.ndarray) -> np.ndarray:
        """Return the sensors' winds in some steps that have been solved, as in neutral air."""
        return self._neutral(
            steps, False, self._latest_air[1].of_steps(steps) if self._latest_air else None
        )

    def air_of(self, steps: np.ndarray) -> HourlyAir | None:
        """Return the air of some steps, once any have been solved; None if it is neutral."""
        return self._latest_air[1].of_steps(steps) if self._latest_air else None

    @property
    def stabilities(self) -> np.ndarray:
        """The Pasquill class in which each step is solved."""
        return self._stabilities

    def _air(
        self,
        model: RequestSolver,
        exposure: Exposure | None,
        muted: np.ndarray | bool,
        steps: np.ndarray,
        progress: Progress,
    ) -> HourlyAir | None:
        """Return the air of some steps without the `muted` sensors; None if it is neutral."""
        if self.settings.profile is not Profile.BY_THE_HOUR:
            return None
        if self._record_air is None:
            if exposure is None and not self.site.nodes and tall_masts(self.site.network):
                exposure = find_exposure(
                    self.first_guess, CountedSolves(model, progress.part(0, 0))
                )[0]
            self._record_air = RecordAir(self.first_guess, self.record, progress, exposure)
        key = np.asarray(muted).tobytes()
        if self._latest_air is None or self._latest_air[0] != key:
            air = self._record_air.without(muted)
            if self._latest_air is None:
                progress.log(self._record_air.described(air))
            self._latest_air = key, air
        return self._latest_air[1].of_steps(steps)

    def _neutral(
        self, steps: np.ndarray, muted: np.ndarray | bool, air: HourlyAir | None
    ) -> np.ndarray:
        """Return the (steps, sensors) winds as they would be in neutral air."""
        winds = np.where(muted, np.nan, self.record.in_frame(steps))
        return winds / air.factors(self.site.sensor_points).T if air else winds

    def _neutral_at_nodes(self, steps: np.ndarray, air: HourlyAir | None) -> np.ndarray | None:
        """Return a weather model's (steps, heights, nodes) winds as in neutral air."""
        nodes, gridded = self.site.nodes, self.record.gridded
        return nodes.in_neutral_air(gridded[steps], air) if nodes and gridded is not None else None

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
