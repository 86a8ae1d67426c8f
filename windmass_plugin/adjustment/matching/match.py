"""Making the adjusted field pass through the measurements, for any solver.

First each measurement is freed of the terrain's own speed-up or shelter, so that a hilltop's
wind is not spread over the valleys. What misfit is then left is closed by local eddies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...errors import SolverError
from ...guess.first_guess import FirstGuess
from ...support.algebra import as_complex, as_pairs
from ...support.progress import Progress
from ..domain import Domain, Recipe, Solved
from ..interface import TOLERANCE
from .eddies import Eddies
from .exposure import uniform_trials
from .neighbours import reconciled
from .pulls import BoundedPulls
from .trials import ROUGH, Trials

_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60
# Later solves go on from this one, and correct its error at the stations.
_FIRST_LOOK = 3e-2


class Matched(NamedTuple):
    solved: Solved
    free: np.ndarray  # the measurements without the hills
    solves: int
    iterations: int


def is_matched(first_guess: FirstGuess) -> bool:
    return first_guess.settings.match_stations and bool(first_guess.network.inside.any())


def match_stations(domain: Domain, first_guess: FirstGuess, progress: Progress) -> Matched:
    network, cell = first_guess.network, first_guess.grid.lattice.cell
    trial, inside = Trials(domain, progress), network.inside
    measured = reconciled(network, network.winds, first_guess.station_shapes, cell)
    exposure, uniform = uniform_trials(first_guess, trial)
    free = exposure.divided_out(measured, first_guess)
    mean = (free / first_guess.station_shapes).mean()
    solved = trial(Recipe(free), list(zip((mean.real, mean.imag), uniform)), _FIRST_LOOK)
    unpulled = solved.at_sensors[inside]
    del uniform

    # A calm station may still have to hold off a wind that was given for the area.
    strongest = float(max(abs(network.winds).max(), abs(as_pairs(unpulled)).max()))
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = as_pairs(measured[inside] - unpulled)
    system = BoundedPulls(
        Eddies(first_guess).response().reshape(len(wanted), -1), wanted, strongest
    )
    for step in range(_MAX_STEPS):
        pulls, expected = system.solve(progress)
        solved = trial(Recipe(free, as_complex(pulls)), [(1.0, solved)], TOLERANCE)
        effect = as_pairs(solved.at_sensors[inside] - unpulled)
        if abs(effect - expected).max() <= tolerance:
            return Matched(solved, free, trial.solves, trial.iterations)
        system.observe(pulls, effect, noise=(ROUGH if step == 0 else TOLERANCE) * strongest)
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )
