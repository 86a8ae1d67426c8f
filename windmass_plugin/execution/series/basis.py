"""The fields whose weighted sums give every time step.

With the terrain effects, most of a step's detail lies in its first guess, and the adjustment adds
little to that. So a few steps are solved, and many more give only their first guess, which fills
in what the solved ones lack.
"""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...core.blas import product
from ...core.progress import Progress
from ...flow.model import RequestSolver, Solution, SolveRequest
from .snapshots import SnapshotSelector, is_fitted

# Reduces a solution to the values that will be needed, which saves memory.
Extract = Callable[[Solution], np.ndarray]

# The solver's tolerance. Its error in the wind is then far below that of the weighted sums.
BASIS_TOLERANCE = 3e-3
# The solved steps alone may miss this many times as much as all together.
_UNADJUSTED_SHARE = 3.0


class Basis:
    """The fields in the order of their making: those from `add`, and those of picked steps."""

    def __init__(self, model: RequestSolver, keep: Extract) -> None:
        self._model, self._keep, settings = model, keep, model.first_guess.settings
        is_smoothed = (
            settings.horizontal_smoothing
            or settings.vertical_smoothing
            or settings.w_from_continuity
        )
        self._fills_in = settings.has_effects and not is_smoothed
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []
        self.solves = 0
        self._solved, self._guessed = SnapshotSelector(), SnapshotSelector()
        self._solved_fields: list[int] = []
        self._guessed_fields: list[int] = []
        # The solved steps that have not given their first guess yet, which is seldom needed.
        self._waiting: list[tuple[np.ndarray, SolveRequest]] = []

    def add(self, request: SolveRequest, progress: Progress) -> int:
        """Make the field of `request`, store what is needed of it, and return its index."""
        solved = self._model.solve(request, progress, (), BASIS_TOLERANCE)
        self.fields.append(self._keep(solved))
        self.at_sensors.append(solved.at_sensors)
        self.solves += not request.is_unadjusted
        return len(self.fields) - 1

    def weights(
        self,
        rows: np.ndarray,
        request_of: Callable[[int], SolveRequest],
        tolerance: float,
        progress: Progress,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Grow until the steps' sampled first guesses, `rows`, are fitted to the `tolerance`.

        Return the (rows, fields) weights, 0 for the fields from `add`, and each row's misfit.
        """
        loose = tolerance * (_UNADJUSTED_SHARE if self._fills_in else 1)
        picks = self._solved.cover(rows, loose, progress)
        for index, pick in enumerate(picks):
            part = progress.part(0.6 * index / len(picks), 0.6 * (index + 1) / len(picks))
            self._solved_fields.append(self.add(request_of(pick), part))
            self._waiting.append((rows[pick].copy(), request_of(pick)))
        solved, misfits = self._solved.weights(rows)
        guessed = np.zeros((len(rows), len(self._guessed_fields)))
        if self._fills_in and not is_fitted(rows, misfits, tolerance):
            requests = [request for row, request in self._waiting if self._guessed.append(row)]
            self._waiting.clear()
            requests += map(request_of, self._guessed.cover(rows, tolerance, progress))
            for index, request in enumerate(requests):
                progress.advance(0.6 + 0.4 * index / len(requests))
                self._guessed_fields.append(
                    self.add(request._replace(is_unadjusted=True), progress.part(0, 0))
                )
            guessed, misfits = self._guessed.weights(rows)
            # What the solved steps give already must not be given twice.
            guessed -= product(solved, self._guessed.weights(self._solved.picked)[0])
        if not self.fields:  # nothing but calms so far; an empty basis would have no shape
            self.add(SolveRequest(), progress)
        weights = np.zeros((len(rows), len(self.fields)))
        weights[:, self._solved_fields], weights[:, self._guessed_fields] = solved, guessed
        return weights, misfits
