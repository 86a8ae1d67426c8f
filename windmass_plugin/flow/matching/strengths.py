"""The small linear system for the sensors' correction strengths, with a limit on each."""

from __future__ import annotations

import numpy as np

from ...core.algebra import as_complex
from ...core.progress import Progress

# Makes two measurements at one place a solvable system.
_TINY = 1e-9
_MAX_PASSES = 60
# No correction strength may exceed this multiple of the strongest measurement.
STRENGTH_LIMIT = 6.0


def bounded_strengths(
    response: np.ndarray, wanted: np.ndarray, strongest: np.ndarray, progress: Progress
) -> np.ndarray:
    """Return the `BoundedStrengths` of each row of `wanted`, for an exactly known response."""
    strengths = np.linalg.solve(response + _TINY * np.eye(len(response)), wanted.T).T
    for row in np.flatnonzero(abs(as_complex(strengths)).max(axis=1) > STRENGTH_LIMIT * strongest):
        strengths[row] = BoundedStrengths(response, wanted[row], strongest[row]).solve(progress)[0]
    return strengths


class BoundedStrengths:
    """A solver of response @ strengths = wanted, with a limit on each sensor's strength.

    A sensor at the limit keeps a misfit, slack * strength; every other one is met exactly. The
    response starts as an estimate and is made exact along each step that is tried. With
    orthogonalised steps this is a Krylov method, which needs at most one step for each unknown.
    """

    def __init__(self, response: np.ndarray, wanted: np.ndarray, strongest: float) -> None:
        self._response, self._wanted = response.copy(), wanted
        self._limit = STRENGTH_LIMIT * strongest
        self._slack: np.ndarray = np.zeros(len(wanted) // 2)
        self._strengths, self._effect = np.zeros((2, len(wanted)))
        self._tried: np.ndarray = np.empty((0, len(wanted)))

    def solve(self, progress: Progress) -> tuple[np.ndarray, np.ndarray]:
        """Return the strengths and their expected effect, with u and v alternating."""
        offset = self._effect - self._response @ self._strengths
        for _ in range(_MAX_PASSES):
            progress.check()
            matrix = self._response + np.diag(np.repeat(self._slack, 2) + _TINY)
            strengths = np.linalg.solve(matrix, self._wanted - offset)
            strain = np.hypot(strengths[::2], strengths[1::2]) / max(self._limit, _TINY)
            if strain.max() < 1.01 and (strain[self._slack > 0] > 0.99).all():
                break
            # Newton's step on 1 / strength, which is nearly linear in the slack; halved for pairs.
            diagonal = abs(np.linalg.inv(matrix).diagonal())
            softness = diagonal[::2] + diagonal[1::2]
            self._slack = np.maximum(self._slack + (strain - 1) / softness, 0)
        return strengths, self._response @ strengths + offset

    def observe(self, strengths: np.ndarray, effect: np.ndarray, noise: float) -> None:
        """Update the response from the real `effect` of `strengths`, known to within `noise`."""
        step, change = strengths - self._strengths, effect - self._effect
        self._strengths, self._effect = strengths, effect
        if abs(step).max() <= 10 * noise:
            return
        fresh = step - self._tried.T @ (self._tried @ step)
        if np.linalg.norm(fresh) < 0.02 * np.linalg.norm(step):
            # Dividing by so little would only magnify the solver's tolerance.
            fresh, self._tried = step, self._tried[:0]
        self._response += np.outer(change - self._response @ step, fresh / (fresh @ step))
        self._tried = np.vstack([self._tried, fresh / np.linalg.norm(fresh)])
