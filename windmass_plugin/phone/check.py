"""How far the page will be from `windfield`, after a few edits. `model.js` does the same sums."""

from __future__ import annotations

import numpy as np

from ..adjustment.adjust import solve_moment
from ..adjustment.domain import OneGrid
from ..adjustment.interface import Solver
from ..guess.first_guess import FirstGuess
from ..series.reporting import Reporting
from ..support.algebra import as_pairs
from ..support.progress import Progress
from .basis import Basis
from .modes import channels, edited

_EDITS = 6


def errors_after_edits(
    basis: Basis, solver: Solver, whole: FirstGuess, progress: Progress
) -> np.ndarray:
    """(edits, levels): the RMS error of the wind vector, as a share of the RMS wind."""
    rng, points, errors = np.random.default_rng(1), basis.points, []
    for index in range(_EDITS):
        winds, quiet = edited(whole, rng), progress.muted()
        scene = whole.scene.with_winds(winds).of_sensors(np.isfinite(winds))
        first_guess = FirstGuess(scene, whole.settings, None, whole.effects)
        exact = points.winds(
            solve_moment(OneGrid(solver, first_guess), first_guess, quiet).field, quiet
        )
        miss, size = (
            (each[:, : -len(points.corners)].reshape(3, len(points.levels), -1) ** 2).sum(
                axis=(0, 2)
            )
            for each in (_redrawn(basis, whole, winds, quiet) - exact, exact)
        )
        errors.append(np.sqrt(miss / np.maximum(size, 1e-12)))
        progress.advance((index + 1) / _EDITS)
    return np.array(errors)


def _redrawn(basis: Basis, whole: FirstGuess, winds: np.ndarray, progress: Progress) -> np.ndarray:
    points = basis.points
    reporting = Reporting(whole, winds[None], basis.exposure)
    free = winds.copy()
    free[np.isfinite(free)] = reporting.free[0]
    values, highest = channels(whole, free, np.arange(whole.grid.lattice.size), progress)
    local = points.local(values, highest)
    result = points.estimate(basis.uniform, values, highest)
    result += np.einsum("f,fap->ap", as_pairs(basis.modes.weights(values)), basis.patterns)
    if count := len(basis.shelter):
        first, share = np.divmod(np.angle(points.of_columns(values[0])) * count / (2 * np.pi), 1)
        for step, part in enumerate((1 - share, share)):
            fields = basis.shelter[(first.astype(int) + step) % count, :, np.arange(len(local))]
            result += fields.T * part * abs(local)
    if basis.exposure:
        pulls = reporting.pulls(
            points.at_sensors(result)[None], points.at_sensors(basis.eddies), progress
        )
        result += np.einsum("f,fap->ap", pulls[0], basis.eddies)
    return result
