"""Refining a plan-view mesh where an indicator is large."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable, NamedTuple, Protocol

import numpy as np

from ....core.choices import Marking
from ....core.progress import Progress
from ..domain import SolverDomain
from ..interface import Convergence
from ..simplices.mesh import Mesh
from .rivara import refined

# A function from (points, 2) local x and y to (points, winds) u + iv.
Winds = Callable[[np.ndarray], np.ndarray]

_USUAL_SHARE = 0.2


class PlaneSolution(NamedTuple):
    """The solution on one mesh, for several first guesses at once."""

    changes: np.ndarray  # (triangles, winds) u + iv
    potentials: np.ndarray  # (nodes, winds) multiplier λ, or stream function ψ
    convergence: Convergence


class Elements(Protocol):
    """One method on one mesh. First guesses are given at the nodes, as (nodes, winds) u + iv."""

    mesh: Mesh

    def solve(
        self, winds: np.ndarray, start: np.ndarray | None, progress: Progress
    ) -> PlaneSolution:
        """Adjust `winds`. While adapting, `start` holds the coarser mesh's potentials."""

    def indicator(self, winds: np.ndarray, flow: PlaneSolution) -> np.ndarray:
        """Return the (triangles,) error indicator, for all the winds together."""


Method = Callable[[SolverDomain, Mesh], Elements]


class AdaptationStep(NamedTuple):
    """One mesh of the adaptation, with its solution and each triangle's error indicator."""

    elements: Elements
    flow: PlaneSolution
    indicator: np.ndarray


def adapt(
    domain: SolverDomain,
    method: Method,
    mesh: Mesh,
    winds: Winds,
    smallest: float,
    progress: Progress,
) -> Iterator[AdaptationStep]:
    """Yield ever finer meshes, until no triangle wider than `smallest` metres is marked."""
    start = np.zeros(winds(mesh.points).shape)
    while True:
        elements, given = method(domain, mesh), winds(mesh.points)
        flow = elements.solve(given, start, progress.part(0, 0))
        indicator = elements.indicator(given, flow)
        yield AdaptationStep(elements, flow, indicator)
        in_four, in_two = (
            marks & (mesh.diameters > smallest) for marks in _marked(indicator, domain)
        )
        if indicator.max() <= 1e-6 * domain.grid.lattice.cell or not (in_four | in_two).any():
            return
        mesh, parents = refined(mesh, in_four, in_two)
        start = np.vstack([flow.potentials, flow.potentials[parents].mean(axis=1)])


def _marked(errors: np.ndarray, domain: SolverDomain) -> tuple[np.ndarray, np.ndarray]:
    """The triangles to split in four, and those to split in two (Winter 2.3 and 3.1)."""
    settings = domain.settings
    if settings.marking is Marking.OPTIMUM:
        optimum = np.sqrt(np.mean(errors**2))
        return errors >= optimum, errors >= optimum / 2
    share = _USUAL_SHARE if settings.refine_share is None else settings.refine_share
    return errors >= share * errors.max(), np.zeros(len(errors), dtype=bool)
