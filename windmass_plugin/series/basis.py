"""Solved fields, each kept only as far as it will be needed."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..adjustment.domain import Domain, Recipe, Solved
from ..progress import Progress

Keep = Callable[[Solved], np.ndarray]


class Basis:
    def __init__(self, domain: Domain, keep: Keep) -> None:
        self._domain, self._keep = domain, keep
        self.fields: list[np.ndarray] = []
        self.at_sensors: list[np.ndarray] = []

    def add(self, recipe: Recipe, progress: Progress) -> None:
        solved = self._domain.solve(recipe, progress)
        self.fields.append(self._keep(solved))
        self.at_sensors.append(solved.at_sensors)
