"""Solved fields, each kept only as far as it will be needed.

A long record picks many steps that differ little from sums of the first ones. Those are solved
quickly. Their error is linear in the first guess, so the first steps, solved both ways, remove it.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Callable

import numpy as np

from ..adjustment.domain import Domain, Recipe, Solved
from ..support.progress import Progress
from .span import Span

Keep = Callable[[Solved], np.ndarray]

# Where the full solves need more, two cycles are too far from them.
_MOST_ITERATIONS = 6


class Basis:
    """Its fields are those from `add`, and then the picked steps'."""

    def __init__(self, domain: Domain, keep: Keep, least_exact: float) -> None:
        self._domain, self._keep, self._least_exact = domain, keep, least_exact
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []
        self._exact: list[Recipe] = []
        self._iterations = self._quick = 0

    def add(self, recipe: Recipe, progress: Progress) -> None:
        solved = self._domain.solve(recipe, progress)
        self.fields.append(self._keep(solved))
        self.at_sensors.append(solved.at_sensors)
        self._iterations = max(self._iterations, solved.adjustment.convergence.iterations)

    def add_picks(self, recipes: Sequence[Recipe], progress: Progress) -> None:
        for index, recipe in enumerate(recipes):
            part = progress.part(index / len(recipes), (index + 1) / len(recipes))
            pays = (
                len(self._exact) >= self._least_exact
                and len(recipes) - index > len(self._exact) / 2
            )
            if self._quick or (pays and self._iterations <= _MOST_ITERATIONS):
                for each in [recipe] if self._quick else [*self._exact, recipe]:
                    self.add(each._replace(is_quick=True), part)
                    self._quick += 1
            else:
                self.add(recipe, part)
                self._exact.append(recipe)

    def weights(self, span: Span, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """(rows, fields) weights, which are 0 for those from `add`; and each row's misfit."""
        picked, misfits = span.weights(rows)
        if self._quick:
            exact = span.weights(rows, len(self._exact))[0]
            picked[:, : len(self._exact)] -= exact
            picked = np.hstack([exact, picked])
        return np.pad(picked, ((0, 0), (len(self.fields) - picked.shape[1], 0))), misfits
