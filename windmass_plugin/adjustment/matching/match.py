"""Making the adjusted field pass through the measurements, for any solver.

First each measurement is freed of the terrain's own speed-up or shelter, so that a hilltop's
wind is not spread over the valleys. What misfit is then left is closed by local eddies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import SolverError
from ...field import WindField
from ...guess.first_guess import FirstGuess
from ...progress import Progress
from ...stations.network import Network
from ..interface import TOLERANCE, Adjustment, Solver, Start
from .eddies import Eddies
from .neighbours import reconciled
from .pulls import BoundedPulls

# A sheltered station may raise the wind of its surroundings by at most the inverse of this.
_LEAST_EXPOSURE = 0.5
# No pull may exceed this multiple of the strongest measurement.
_PULL_LIMIT = 6.0
_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60
# Early solves only steer, so they stop sooner, unless the step is too small to be off by much.
_ROUGH = 8e-3
_LARGE_STEP = 0.02


class Matched(NamedTuple):
    guess: WindField
    adjustment: Adjustment
    solves: int
    iterations: int


class _Trials:
    """Solves, counted, each with the horizontal wind at the stations as (stations, 2)."""

    def __init__(self, solver: Solver, network: Network, progress: Progress) -> None:
        self._solver, self._progress = solver, progress
        self._places = network.places[network.inside]
        self._heights = network.heights[network.inside]
        self.solves = self.iterations = 0

    def __call__(
        self, guess: WindField, start: Start, *, rough: bool
    ) -> tuple[Adjustment, np.ndarray]:
        # The number of solves is unknown, so each takes a fifth of the bar that is left.
        part = self._progress.part(1 - 0.8**self.solves, 1 - 0.8 ** (self.solves + 1))
        adjustment = self._solver.adjust(guess, part, start, _ROUGH if rough else TOLERANCE)
        self.solves += 1
        self.iterations += adjustment.convergence.iterations
        field = guess.changed_by(adjustment.change)
        return adjustment, field.sample(self._places, self._heights)[:2].T


def match_stations(solver: Solver, first_guess: FirstGuess, progress: Progress) -> Matched:
    network = first_guess.network
    inside, trial = network.inside, _Trials(solver, network, progress)
    winds = reconciled(network, first_guess.station_shapes, first_guess.grid.lattice.cell)
    measured = _as_pairs(winds[inside])

    uniform, responses = zip(*(trial(first_guess.uniform(w), [], rough=True) for w in (1, 1j)))
    shapes = first_guess.station_shapes[inside]
    exposure = _limited(np.stack(responses, axis=2) / shapes[:, None, None])
    winds[inside] = _as_complex(np.linalg.solve(exposure, measured[..., None]))
    interpolated = first_guess.build(winds, progress)
    mean = interpolated.reference.mean()
    start = list(zip((mean.real, mean.imag), uniform))
    adjustment, unpulled = trial(interpolated, start, rough=True)
    del uniform, start

    # A calm station may still have to hold off a wind that was given for the area.
    strongest = float(max(abs(network.winds).max(), abs(unpulled).max()))
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = (measured - unpulled).ravel()
    eddies = Eddies(first_guess)
    system = BoundedPulls(
        eddies.response().reshape(len(wanted), -1), wanted, _PULL_LIMIT * strongest
    )
    for step in range(_MAX_STEPS):
        pulls, expected = system.solve(progress)
        guess = eddies.added_to(interpolated, _as_complex(pulls), progress)
        rough = step == 0 and abs(wanted).max() > _LARGE_STEP * strongest
        adjustment, result = trial(guess, [(1.0, adjustment)], rough=rough)
        effect = (result - unpulled).ravel()
        if not rough and abs(effect - expected).max() <= tolerance:
            return Matched(guess, adjustment, trial.solves, trial.iterations)
        system.observe(pulls, effect, noise=(_ROUGH if step < 2 else TOLERANCE) * strongest)
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )


def _limited(exposure: np.ndarray) -> np.ndarray:
    """2 x 2 responses, raised so that none passes less than the least share of any wind."""
    shares, axes = np.linalg.eigh((exposure + exposure.transpose(0, 2, 1)) / 2)
    lacking = np.maximum(_LEAST_EXPOSURE - shares, 0)
    return exposure + np.einsum("nak,nk,nbk->nab", axes, lacking, axes)


def _as_pairs(winds: np.ndarray) -> np.ndarray:
    return np.column_stack([winds.real, winds.imag])


def _as_complex(pairs: np.ndarray) -> np.ndarray:
    return pairs.ravel()[::2] + 1j * pairs.ravel()[1::2]
