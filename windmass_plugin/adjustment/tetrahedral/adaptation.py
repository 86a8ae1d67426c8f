"""Refining the tetrahedra where the multiplier varies most."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ...progress import Progress
from ..problem import ROUND_OFF, Problem
from ..simplices.mesh import Mesh
from .elements import Tetrahedra
from .refinement import Refinement

# No one share of the largest indicator suits both a lone hill and a mountain range.
_USUALLY_UNMARKED = 0.98
_STEERING_TOLERANCE = 1e-3


def adapt(
    problem: Problem, mesh: Mesh, progress: Progress
) -> Iterator[tuple[Tetrahedra, np.ndarray]]:
    """Ever finer meshes with their indicators, for a wind along x and one along y together.

    Those two stand for any other, so that one mesh serves all winds and the solver is linear.
    """
    refinement, multipliers = Refinement(mesh), np.zeros((len(mesh.points), 2))
    cell, share = problem.grid.lattice.cell, problem.settings.refine_share
    while True:
        elements = Tetrahedra(problem, refinement.mesh)
        for axis, start in enumerate(multipliers.T):
            multipliers[:, axis] = elements.poisson.solve(
                elements.uniform_outflows(axis),
                start,
                _STEERING_TOLERANCE,
                ROUND_OFF / cell,
                progress,
            )[0]
        indicator = elements.indicator(multipliers)
        yield elements, indicator
        errors = np.where(elements.mesh.diameters > cell, indicator, 0)
        if errors.max() <= 1e-6 * cell:
            return
        least = np.quantile(errors, _USUALLY_UNMARKED) if share is None else share * errors.max()
        marked = (errors >= least) & (elements.mesh.diameters > cell)
        for parents in refinement.refine(marked, progress):
            multipliers = np.vstack([multipliers, multipliers[parents].mean(axis=1)])
