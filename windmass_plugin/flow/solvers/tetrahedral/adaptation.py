"""Refining the tetrahedra where the multiplier varies most."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ....core.progress import Progress
from ..domain import ROUND_OFF, SolverDomain
from ..simplices.mesh import Mesh
from .elements import Tetrahedra
from .refinement import Refinement

# No one share of the largest indicator suits both a lone hill and a mountain range.
_MARKED_FOR_STATIONS, _LEAST_MARKED, _MOST_MARKED = 2000, 0.02, 0.3
MOST_CELLS = 1_500_000
_STEERING_TOLERANCE = 1e-3


def adapt(
    domain: SolverDomain, mesh: Mesh, progress: Progress
) -> Iterator[tuple[Tetrahedra, np.ndarray]]:
    """Yield ever finer meshes with their error indicators, for the domain's trial winds.

    They end where nothing is left to split, or the next would be too large.
    """
    # With fewer than two stations the third wind is uniform too.
    count = 3 if len(domain.stations) > 1 else 2
    refinement, multipliers = Refinement(mesh), np.zeros((len(mesh.points), count))
    cell, share = domain.grid.lattice.cell, domain.settings.refine_share
    while True:
        elements = Tetrahedra(domain, refinement.mesh)
        trials = domain.trial_winds(elements.mesh.centres).T
        for start, winds in zip(multipliers.T, trials):
            start[:] = elements.poisson.solve(
                elements.outflows(winds), start, _STEERING_TOLERANCE, ROUND_OFF / cell, progress
            )[0]
        indicator = elements.indicator(multipliers)
        yield elements, indicator
        errors = np.where(elements.mesh.diameters > cell, indicator, 0)
        cells = len(errors)
        usual = np.clip(
            _MARKED_FOR_STATIONS / cells if count == 3 else 0, _LEAST_MARKED, _MOST_MARKED
        )
        least = np.quantile(errors, 1 - usual) if share is None else share * errors.max()
        marked = (errors >= least) & (elements.mesh.diameters > cell)
        is_exact = errors.max() <= 1e-6 * cell and share != 0
        if is_exact or not marked.any() or cells + 7 * marked.sum() > MOST_CELLS:
            return
        for parents in refinement.refine(marked, progress):
            multipliers = np.vstack([multipliers, multipliers[parents].mean(axis=1)])
