"""The fields whose weighted sums give every time step.

With the terrain effects, most of a step's detail lies in its first guess, and the adjustment adds
little to that. So only a few steps are solved in full. More get one cycle of the solver, and give
what the first ones lack. Many more give only their first guess, for the little that is then left.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...core.blas import product
from ...core.choices import Method
from ...core.progress import Progress
from ...core.settings import Settings
from ...flow.model import Effort, RequestSolver, Solution, SolveRequest
from .snapshots import Fit, SnapshotSelector

# Reduces a solution to the values that will be needed, which saves memory.
Extract = Callable[[Solution], np.ndarray]

# The steps of greater effort may miss this many times as much, before those of less fill in.
_LEEWAY = {Effort.ONE_CYCLE: 4.0, Effort.NONE: 3.0}
# With fewer steps there is little time to save, and their errors do not average out.
_LEAST_STEPS_TO_SAVE = 100


class _Tier:
    """The picked steps that are made with one effort. They include those of any greater effort."""

    def __init__(self, effort: Effort, leeway: float) -> None:
        self.effort, self.leeway = effort, leeway
        self.selector = SnapshotSelector()
        self.fields: list[int] = []
        # Picks of a greater effort that are not made here yet. Few records need every tier.
        self.waiting: list[tuple[np.ndarray, SolveRequest]] = []


class Basis:
    """The fields in the order of their making: those from `add`, and those of picked steps."""

    def __init__(self, model: RequestSolver, efforts: Sequence[Effort], keep: Extract) -> None:
        self._model, self._keep = model, keep
        self._tiers = [
            _Tier(effort, math.prod(_LEEWAY[each] for each in efforts[rank + 1 :]))
            for rank, effort in enumerate(efforts)
        ]
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []
        self.solves = 0

    def add(self, requests: Sequence[SolveRequest], progress: Progress) -> range:
        """Make the requests' fields, store what is needed of them, and return their indices."""
        for index, request in enumerate(requests):
            part = progress.part(index / len(requests), (index + 1) / len(requests))
            solved = self._model.solve(request, part)
            self.fields.append(self._keep(solved))
            self.at_sensors.append(solved.at_sensors)
            self.solves += request.effort in (Effort.FULL, Effort.ROUGH)
        return range(len(self.fields) - len(requests), len(self.fields))

    def weights(
        self, fit: Fit, request_of: Callable[[int], SolveRequest], progress: Progress
    ) -> tuple[np.ndarray, np.ndarray]:
        """Grow until the `fit` to the steps' sampled first guesses is met.

        Return the (steps, fields) weights, 0 for the fields from `add`, and the relative misfits.
        """
        fits: list[np.ndarray] = []
        for rank, tier in enumerate(self._tiers):
            picks = [(row, request) for row, request in tier.waiting if tier.selector.append(row)]
            tier.waiting.clear()
            chosen, fitted, left = tier.selector.cover(fit, tier.leeway, progress)
            picks += [(fit.rows[step].copy(), request_of(step)) for step in chosen]
            requests = [request._replace(effort=tier.effort) for _, request in picks]
            part = progress.part(rank / len(self._tiers), (rank + 1) / len(self._tiers))
            tier.fields += self.add(requests, part)
            for following in self._tiers[rank + 1 : rank + 2]:
                following.waiting += picks
            fits.append(fitted)
            if fit.is_met(left):
                break
        if not self.fields:  # nothing but calms so far; an empty basis would have no shape
            self.add([SolveRequest()], progress)
        weights = np.zeros((len(left), len(self.fields)))
        for tier, fitted in zip(self._tiers, fits):
            weights[:, tier.fields] = fitted
        for before, tier, fitted in zip(self._tiers, self._tiers[1:], fits[:-1]):
            # What the tier before gives already must not be given twice.
            weights[:, tier.fields] -= product(fitted, tier.selector.weights_of(before.selector))
        return weights, np.sqrt(left / np.maximum(fit.scales, 1e-30))


def efforts_for(settings: Settings, step_count: int) -> list[Effort]:
    """Return the efforts for a record, the greatest first. Without the effects, few fields do."""
    if not settings.has_effects or step_count < _LEAST_STEPS_TO_SAVE:
        return [Effort.FULL]
    efforts = [Effort.ROUGH]
    if settings.solver is Method.HEXAHEDRAL:
        efforts.append(Effort.ONE_CYCLE)
    smoothing = settings.horizontal_smoothing, settings.vertical_smoothing
    if not (any(smoothing) or settings.w_from_continuity):
        efforts.append(Effort.NONE)
    return efforts
