"""The solved fields whose weighted sums give every time step.

A long record picks many steps that differ little from sums of the first ones. Those get a quick
solve of two multigrid cycles. Its error is linear in the first guess, so solving the first steps
both ways removes it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...core.progress import Progress
from ...flow.model import RequestSolver, Solution, SolveRequest
from .snapshots import SnapshotSelector

# Reduces a solution to the values that will be needed, which saves memory.
Extract = Callable[[Solution], np.ndarray]

# If the full solves need more iterations than this, quick solves are too inaccurate.
_MOST_ITERATIONS = 7


class Basis:
    """The solved fields: first those from `add`, then those of the picked steps.

    At least `least_exact` picked steps are solved fully before quick solves begin.
    """

    def __init__(self, model: RequestSolver, keep: Extract, least_exact: float) -> None:
        self._model, self._keep, self._least_exact = model, keep, least_exact
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []
        self._exact: list[SolveRequest] = []
        self._iterations = self._quick = 0

    def add(self, request: SolveRequest, progress: Progress) -> None:
        """Solve `request`, and store the extracted field and the wind at the sensors."""
        solved = self._model.solve(request, progress)
        self.fields.append(self._keep(solved))
        self.at_sensors.append(solved.at_sensors)
        self._iterations = max(self._iterations, solved.adjustment.convergence.iterations)

    def add_picks(self, requests: Sequence[SolveRequest], progress: Progress) -> None:
        """Solve and store the picked steps, and switch to quick solves once that saves time."""
        for index, request in enumerate(requests):
            part = progress.part(index / len(requests), (index + 1) / len(requests))
            pays = (
                len(self._exact) >= self._least_exact
                and len(requests) - index > len(self._exact) / 2
            )
            if self._quick or (pays and self._iterations <= _MOST_ITERATIONS):
                for each in [request] if self._quick else [*self._exact, request]:
                    self.add(each._replace(is_quick=True), part)
                    self._quick += 1
            else:
                self.add(request, part)
                self._exact.append(request)

    def weights(
        self, selector: SnapshotSelector, rows: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return (rows, fields) weights, 0 for the fields from `add`, and each row's misfit."""
        picked, misfits = selector.weights(rows)
        if self._quick:
            exact = selector.weights(rows, len(self._exact))[0]
            picked[:, : len(self._exact)] -= exact
            picked = np.hstack([exact, picked])
        return np.pad(picked, ((0, 0), (len(self.fields) - picked.shape[1], 0))), misfits
