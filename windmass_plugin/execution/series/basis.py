"""Solution fields, each kept only as far as it will be needed.

A long record picks many steps that differ little from sums of the first ones. Those are solved
quickly. Their error is linear in the first guess, so the first steps, solved both ways, remove it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ...core.progress import Progress
from ...flow.model import RequestSolver, Solution, SolveRequest
from .snapshots import SnapshotSelector

Extract = Callable[[Solution], np.ndarray]

# Where the full solves need more, two cycles are too far from them.
_MOST_ITERATIONS = 6


class Basis:
    """Its fields are those from `add`, and then the picked steps'."""

    def __init__(self, model: RequestSolver, keep: Extract, least_exact: float) -> None:
        self._model, self._keep, self._least_exact = model, keep, least_exact
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []
        self._exact: list[SolveRequest] = []
        self._iterations = self._quick = 0

    def add(self, request: SolveRequest, progress: Progress) -> None:
        solved = self._model.solve(request, progress)
        self.fields.append(self._keep(solved))
        self.at_sensors.append(solved.at_sensors)
        self._iterations = max(self._iterations, solved.adjustment.convergence.iterations)

    def add_picks(self, requests: Sequence[SolveRequest], progress: Progress) -> None:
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

    def weights(self, span: SnapshotSelector, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(rows, fields) weights, which are 0 for those from `add`; and each row's misfit."""
        picked, misfits = span.weights(rows)
        if self._quick:
            exact = span.weights(rows, len(self._exact))[0]
            picked[:, : len(self._exact)] -= exact
            picked = np.hstack([exact, picked])
        return np.pad(picked, ((0, 0), (len(self.fields) - picked.shape[1], 0))), misfits
