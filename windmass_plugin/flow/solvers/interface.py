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
# This tolerance stops the hexahedral solver after one cycle, so its error is linear in the guess.
QUICK = math.inf


class Convergence(NamedTuple):
    """A solve's iterations, and the divergence before and after it.

    Divergences are RMS over the volume, per second, and count flow through the ground.
    """

    iterations: int
    divergence_before: float
    divergence_after: float


class Adjustment(Protocol):
    """The result of one solve: the change that makes a first guess mass-consistent."""

    @property
    def convergence(self) -> Convergence: ...

    def change(self, columns: np.ndarray, nodes: int | None = None) -> np.ndarray:
        """Return the (3, columns, nodes) change of u, v and w in m/s, in the given grid columns.

        With `nodes`, it may leave out all but so many of the lowest.
        """


WarmStart = Sequence[tuple[float, Adjustment]]


class SolverMesh(NamedTuple):
    """A solver's own mesh in plan, for the mesh output."""

    places: np.ndarray  # (nodes,) x + iy
    triangles: np.ndarray | None  # (triangles, 3) nodes
    fields: dict[str, np.ndarray]  # a value for each triangle, or without any for each node


class Solver(Protocol):
    """A numerical method that is set up for one domain."""

    def adjust(
        self,
        guess: WindField,
        progress: Progress,
        start: WarmStart = (),
        tolerance: float = TOLERANCE,
    ) -> Adjustment:
        """Return the adjustment of `guess`, which is linear in it.

        `start`, a weighted sum of earlier results, only saves time.
        """

    def mesh(self) -> SolverMesh: ...
