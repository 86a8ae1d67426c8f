"""Estimating how far the page is from `windfield` after edits, with the sums of `model.js`."""

from __future__ import annotations

import numpy as np

from ...core.algebra import as_pairs
from ...core.progress import Progress
from ...execution.series.reporting import ReportingSensors
from ...flow.adjustment import solve_moment
from ...flow.guess.first_guess import FirstGuess
from ...flow.model import FlowModel
from .basis import Basis
from .modes import channels, edited

_EDITS = 6


def errors_after_edits(basis: Basis, model: FlowModel, progress: Progress) -> np.ndarray:
    """The page's RMS vector error after random edits, over the RMS wind, as (edits, levels)."""
    rng, points, errors = np.random.default_rng(1), basis.points, []
    whole = model.first_guess
    for index in range(_EDITS):
        winds, quiet = edited(whole, rng), progress.muted()
        exact = points.winds(
            solve_moment(FlowModel(whole.with_winds(winds), model.solver), quiet).field, quiet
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
    """The (3, points) wind that the page would draw for these winds at the sensors."""
    points = basis.points
    reporting = ReportingSensors(whole, winds[None], basis.exposure)
    flat_ground_winds = winds.copy()
    flat_ground_winds[np.isfinite(flat_ground_winds)] = reporting.flat_ground_winds[0]
    values, highest = channels(
        whole, flat_ground_winds, np.arange(whole.grid.lattice.size), progress
    )
    result = points.estimate(basis.uniform, values, highest)
    result += np.einsum("f,fap->ap", as_pairs(basis.modes.weights(values)), basis.patterns)
    count = len(basis.shelter)
    for steering, local in zip(values, points.local(values, highest) if count else ()):
        angles = np.angle(points.of_columns(steering))
        first, share = np.divmod(angles * count / (2 * np.pi), 1)
        # Each wind picks its fields, and they scale and turn with its share at the point.
        own = local * np.exp(-1j * angles)
        for step, part in enumerate((1 - share, share)):
            fields = basis.shelter[(first.astype(int) + step) % count, :, np.arange(len(local))]
            turned = (fields[:, 0] + 1j * fields[:, 1]) * own
            result += part * np.array([turned.real, turned.imag, fields[:, 2] * own.real])
    if basis.exposure:
        strengths = reporting.strengths(
            points.at_sensors(result)[None], points.at_sensors(basis.eddies), progress
        )
        result += np.einsum("f,fap->ap", strengths[0], basis.eddies)
    return result
