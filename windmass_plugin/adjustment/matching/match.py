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
from ..interface import Adjustment, Solver
from .eddies import Eddies
from .pulls import BoundedPulls

# A sheltered station may raise the wind of its surroundings by at most the inverse of this.
_LEAST_EXPOSURE = 0.5
# No pull may exceed this multiple of the strongest measurement.
_PULL_LIMIT = 6.0
_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60


class Matched(NamedTuple):
    guess: WindField
    adjustment: Adjustment
    solves: int
    iterations: int


def match_stations(solver: Solver, first_guess: FirstGuess, progress: Progress) -> Matched:
    network = first_guess.network
    inside = network.inside
    iterations: list[int] = []

    def adjusted(
        guess: WindField, start: list[tuple[float, Adjustment]]
    ) -> tuple[Adjustment, np.ndarray]:
        # The number of solves is unknown, so each takes a fifth of the bar that is left.
        done = len(iterations)
        adjustment = solver.adjust(
            guess, progress.part(1 - 0.8**done, 1 - 0.8 ** (done + 1)), start
        )
        iterations.append(adjustment.convergence.iterations)
        return adjustment, _at_stations(guess.changed_by(adjustment.change), network)

    uniform, responses = zip(*(adjusted(first_guess.uniform(wind), []) for wind in (1, 1j)))
    shapes = first_guess.station_shapes[inside]
    exposure = _limited(np.stack(responses, axis=2) / shapes[:, None, None])
    measured = _as_pairs(network.winds[inside])
    winds = network.winds.copy()
    winds[inside] = _as_complex(np.linalg.solve(exposure, measured[..., None]))

    guess = interpolated = first_guess.build(winds, progress)
    mean = guess.reference.mean()
    adjustment, unpulled = adjusted(guess, list(zip((mean.real, mean.imag), uniform)))
    del uniform

    strongest = float(abs(network.winds).max())
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = (measured - unpulled).ravel()
    if abs(wanted).max() <= tolerance:
        return Matched(guess, adjustment, len(iterations), sum(iterations))

    eddies = Eddies(first_guess)
    estimate = np.einsum("nab,nbmc->namc", exposure, eddies.flat_response())
    groups = network.clusters(network.rivals_within(first_guess.grid.lattice.cell))[inside]
    system = BoundedPulls(
        estimate.reshape(len(wanted), -1), wanted, _PULL_LIMIT * strongest, groups
    )
    last_pulls = last_effect = np.zeros_like(wanted)
    for _ in range(_MAX_STEPS):
        pulls, expected = system.solve()
        guess = eddies.added_to(interpolated, _as_complex(pulls), progress)
        adjustment, result = adjusted(guess, [(1.0, adjustment)])
        effect = (result - unpulled).ravel()
        if abs(effect - expected).max() <= tolerance:
            return Matched(guess, adjustment, len(iterations), sum(iterations))
        system.learn(pulls - last_pulls, effect - last_effect)
        last_pulls, last_effect = pulls, effect
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )


def _at_stations(field: WindField, network: Network) -> np.ndarray:
    """(stations, 2): the horizontal wind, which is what anemometers measure."""
    return field.sample(network.places[network.inside], network.heights[network.inside])[:2].T


def _limited(exposure: np.ndarray) -> np.ndarray:
    """2 x 2 responses, raised so that none passes less than the least share of any wind."""
    shares, axes = np.linalg.eigh((exposure + exposure.transpose(0, 2, 1)) / 2)
    lacking = np.maximum(_LEAST_EXPOSURE - shares, 0)
    return exposure + np.einsum("nak,nk,nbk->nab", axes, lacking, axes)


def _as_pairs(winds: np.ndarray) -> np.ndarray:
    return np.column_stack([winds.real, winds.imag])


def _as_complex(pairs: np.ndarray) -> np.ndarray:
    return pairs.ravel()[::2] + 1j * pairs.ravel()[1::2]
