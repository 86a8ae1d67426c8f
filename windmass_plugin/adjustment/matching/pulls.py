"""The small linear system for the stations' pulls, with a limit on each."""

from __future__ import annotations

import numpy as np

# Makes two measurements at one place a solvable system.
_TINY = 1e-9
# About the response between stations one cell apart; sets only how fast the slack settles.
_SLACK_STEP = 0.05
_MAX_PASSES = 60


class BoundedPulls:
    """Solves response @ pulls = wanted, except for stations that would pull beyond `limit`.

    Those pull at the limit and keep a misfit, slack * pull; every other station is met exactly.
    Stations of one group share their slack, so that the result lies midway between them.
    The response starts as an estimate and is made exact along each step that is tried. With
    orthogonalised steps this is a Krylov method, which ends after at most one step an unknown.
    """

    def __init__(
        self, response: np.ndarray, wanted: np.ndarray, limit: float, groups: np.ndarray
    ) -> None:
        self._response, self._wanted, self._limit = response.copy(), wanted, limit
        self._groups = groups
        self._slack = np.zeros(len(wanted) // 2)
        self._tried: np.ndarray = np.empty((0, len(wanted)))

    def solve(self) -> tuple[np.ndarray, np.ndarray]:
        """The pulls, and the effect expected of them, with u and v alternating."""
        for _ in range(_MAX_PASSES):
            slack = np.diag(np.repeat(self._slack, 2) + _TINY)
            pulls = np.linalg.solve(self._response + slack, self._wanted)
            hardest = np.zeros(self._groups.max() + 1)
            np.maximum.at(hardest, self._groups, np.hypot(pulls[::2], pulls[1::2]))
            strain = hardest[self._groups] / self._limit
            if strain.max() < 1.02 and (strain[self._slack > 0] > 0.98).all():
                break
            self._slack = np.maximum((self._slack + _SLACK_STEP) * strain - _SLACK_STEP, 0)
        return pulls, self._response @ pulls

    def learn(self, step: np.ndarray, effect: np.ndarray) -> None:
        """Take in that changing the pulls by `step` changed the result by `effect`."""
        fresh = step - self._tried.T @ (self._tried @ step)
        if np.linalg.norm(fresh) < 0.02 * np.linalg.norm(step):
            # Dividing by so little would only magnify the solver's tolerance.
            fresh, self._tried = step, self._tried[:0]
        self._response += np.outer(effect - self._response @ step, fresh / (fresh @ step))
        self._tried = np.vstack([self._tried, fresh / np.linalg.norm(fresh)])
