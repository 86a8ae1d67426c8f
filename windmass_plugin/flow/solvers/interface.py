"""What every solver offers: set up once for a terrain, then adjust many first guesses."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from ...core.progress import Progress
from ..field import WindField

# The share of the first guess's divergence that may remain. See docs/performance.md.
TOLERANCE = 3e-4
# As the hexahedral solver's tolerance: two cycles, whose error is exactly linear in the guess.
QUICK = math.inf


class Convergence(NamedTuple):
    """Divergences are RMS over the volume, per second, and count flow through the ground."""

    iterations: int
    divergence_before: float
    divergence_after: float


class Adjustment(Protocol):
    @property
    def convergence(self) -> Convergence: ...

    def change(self, columns: np.ndarray) -> np.ndarray:
        """What to add to the first guess at the nodes of some columns, as (3, columns, nodes)."""


Start = Sequence[tuple[float, Adjustment]]


class SolverMesh(NamedTuple):
    """A solver's own discretisation in plan, with numbers for each triangle, or else each place."""

    places: np.ndarray
    triangles: np.ndarray | None
    fields: dict[str, np.ndarray]


class Solver(Protocol):
    def adjust(
        self, guess: WindField, progress: Progress, start: Start = (), tolerance: float = TOLERANCE
    ) -> Adjustment:
        """Linear in `guess`. `start`, a weighted sum of earlier results, only saves time."""

    def nodes(self) -> SolverMesh: ...
