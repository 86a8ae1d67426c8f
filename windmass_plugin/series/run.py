"""A record on a terrain: the solver, set up once, and every step's field from it."""

from __future__ import annotations

import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..adjustment.adjust import SOLVERS
from ..adjustment.alpha import choose_alpha
from ..adjustment.interface import Solver
from ..adjustment.matching.match import match_stations
from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..progress import Progress
from ..records.alignment import Record
from ..records.readings import NO_STABILITY, time_text
from ..settings import Profile, Settings, Stability
from ..situation import Inputs, read_situation
from ..stations.placement import MAX_DISTANCE_M, places_of
from ..steps import input_notes
from .basis import Probe
from .model import ReducedModel, Steps

# A month of hours.
_CHUNK_STEPS = 744
_NOTABLY_ABSENT = 0.05
# The steps' errors are of either sign, so a mean of n steps allows √n times as much in each.
_TOLERANCE_OF_MEAN, _MOST_TOLERANCE = 4e-4, 0.01


class Chunk(NamedTuple):
    group: int
    indices: np.ndarray  # of the record's steps
    steps: Steps


class SeriesRun:
    def __init__(
        self, inputs: Inputs, record: Record, settings: Settings, progress: Progress
    ) -> None:
        self.settings = settings
        self.situation = read_situation(inputs, settings, progress)
        layout, grid = self.situation.terrain.layout, self.situation.terrain.grid
        near = layout.lattice.distances(places_of(record.stations, layout)) <= MAX_DISTANCE_M
        self.record = record = record.of_sensors(near)
        inside = self.situation.network.inside
        absent = np.isnan(record.winds[:, inside]).all(axis=1).mean()
        if inside.any() and absent > _NOTABLY_ABSENT:
            progress.warn(
                f"In {absent:.0%} of the steps only stations outside the DEM report. Their wind is "
                "taken as it is, with no correction to the site."
            )
        self._rotations = layout.frame.rotation(self.situation.network.places, settings.north)
        self._stabilities = _stabilities(record, settings, progress)
        # Refuses sensors that the profile cannot use, before anything is solved.
        for stability in np.unique(self._stabilities):
            self._first_guess(stability)
        self.alpha = choose_alpha(grid, settings)
        self.notes = input_notes(inputs, grid) | {
            "stations": json.dumps([[s.name, s.x, s.y, s.height] for s in record.stations]),
            "alpha": f"{self.alpha:.10g}",
            "period": "/".join(time_text(time) for time in record.times[[0, -1]]),
            "steps": str(len(record.times)),
            "time_step": f"{record.step / 60:g}",
        }
        self._solver: Solver | None = None

    def winds(self, steps: np.ndarray | int) -> np.ndarray:
        """The measured u + iv in the frame, NaN where a sensor does not report."""
        return self.record.winds[steps] * self._rotations

    def solved(
        self, groups: Sequence[np.ndarray], probe: Probe, progress: Progress
    ) -> Iterator[Chunk]:
        """Every step of `groups`, accurately enough for the mean of each group."""
        solver = self._set_up(progress.part(0, 0.03))
        total, done, solves = sum(map(len, groups)), 0, 0
        for stability in np.unique(self._stabilities):
            share = (self._stabilities == stability).sum() / total
            # The first chunk needs most of the solves.
            part = progress.part(0.03 + 0.97 * done / total, 0.03 + 0.97 * (done / total + share))
            first_guess = self._first_guess(stability)
            model = ReducedModel(solver, first_guess, self.settings, probe, part.part(0, 0.1))
            chunks = [
                (group, indices[block])
                for group, members in enumerate(groups)
                for indices in [members[self._stabilities[members] == stability]]
                for block in progress.blocks(len(indices), _CHUNK_STEPS)
            ]
            edges = 0.1 + 0.9 * np.sqrt(np.linspace(0, 1, len(chunks) + 1))
            for (group, indices), start, end in zip(chunks, edges, edges[1:]):
                tolerance = min(_TOLERANCE_OF_MEAN * len(groups[group]) ** 0.5, _MOST_TOLERANCE)
                steps = model.solve(self.winds(indices), tolerance, part.part(start, end))
                yield Chunk(group, indices, steps)
                part.advance(end)
                done += len(indices)
            solves += model.size
        progress.log(f"The {total:,} steps are weighted sums of {solves} solved fields.")

    def directly(self, step: int, progress: Progress) -> WindField:
        """One step's field as `windfield` finds it."""
        winds, solver = self.winds(step), self._set_up(progress)
        first_guess = self._first_guess(self._stabilities[step], winds).of_sensors(
            np.isfinite(winds)
        )
        network = first_guess.network
        if self.settings.match_stations and network.inside.any():
            guess, adjustment, *_ = match_stations(solver, first_guess, progress)
        else:
            guess = first_guess.build(network.winds, progress)
            adjustment = solver.adjust(guess, progress)
        return guess.changed_by(adjustment.change)

    def _set_up(self, progress: Progress) -> Solver:
        if self._solver is None:
            grid, settings = self.situation.terrain.grid, self.settings
            progress.log(f"{grid.described()}; α = {self.alpha:g}.")
            self._solver = SOLVERS[settings.solver](
                grid, self.alpha, settings.open_boundaries, progress
            )
        return self._solver

    def _first_guess(self, stability: int, winds: np.ndarray | None = None) -> FirstGuess:
        situation = self.situation
        if winds is not None:
            situation = replace(situation, network=replace(situation.network, winds=winds))
        return FirstGuess(situation, replace(self.settings, stability=Stability(stability)))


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
