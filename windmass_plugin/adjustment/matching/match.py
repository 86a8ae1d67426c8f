"""Making the adjusted field pass through the measurements, for any solver.

First each measurement is freed of the terrain's own speed-up or shelter, so that a hilltop's
wind is not spread over the valleys. What misfit is then left is closed by local eddies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...algebra import as_complex, as_pairs
from ...errors import SolverError
from ...field import WindField
from ...guess.first_guess import FirstGuess
from ...progress import Progress
from ..interface import TOLERANCE, Adjustment, Solver
from .eddies import Eddies
from .exposure import uniform_trials
from .neighbours import reconciled
from .pulls import BoundedPulls
from .trials import ROUGH, Trials

_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60
# The first step is solved roughly, unless it is too small to be off by much.
_LARGE_STEP = 0.02


class Matched(NamedTuple):
    guess: WindField
    adjustment: Adjustment
    free: np.ndarray  # the measurements without the hills
    solves: int
    iterations: int


def match_stations(solver: Solver, first_guess: FirstGuess, progress: Progress) -> Matched:
    network, cell = first_guess.network, first_guess.grid.lattice.cell
    trial = Trials(solver, network, progress)
    measured = reconciled(network, network.winds, first_guess.station_shapes, cell)
    exposure, uniform = uniform_trials(first_guess, trial)
    free = exposure.divided_out(measured, first_guess)
    interpolated = first_guess.build(free, progress)
    mean = interpolated.reference.mean()
    start = list(zip((mean.real, mean.imag), uniform))
    adjustment, unpulled = trial(interpolated, start, rough=True)
    del uniform, start

    # A calm station may still have to hold off a wind that was given for the area.
    strongest = float(max(abs(network.winds).max(), abs(as_pairs(unpulled)).max()))
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = as_pairs(measured[network.inside] - unpulled)
    eddies = Eddies(first_guess)
    system = BoundedPulls(eddies.response().reshape(len(wanted), -1), wanted, strongest)
    for step in range(_MAX_STEPS):
        pulls, expected = system.solve(progress)
        guess = eddies.added_to(interpolated, as_complex(pulls), progress)
        rough = step == 0 and abs(wanted).max() > _LARGE_STEP * strongest
        adjustment, result = trial(guess, [(1.0, adjustment)], rough=rough)
        effect = as_pairs(result - unpulled)
        if not rough and abs(effect - expected).max() <= tolerance:
            return Matched(guess, adjustment, free, trial.solves, trial.iterations)
        system.observe(pulls, effect, noise=(ROUGH if step < 2 else TOLERANCE) * strongest)
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )
