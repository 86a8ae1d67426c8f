"""Making the adjusted field pass through the measurements, for any solver.

First each measurement is freed of the terrain's own speed-up or shelter, so that a hilltop's
wind is not spread over the valleys. What misfit is then left is closed by local eddies.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.algebra import as_complex, as_pairs
from ...core.errors import SolverError
from ...core.progress import Progress
from ..guess.eddies import Eddies
from ..guess.first_guess import FirstGuess
from ..model import RequestSolver, Solution, SolveRequest
from ..solvers.interface import TOLERANCE
from .exposure import find_exposure
from .neighbours import reconciled
from .strengths import BoundedStrengths
from .trials import ROUGH, CountedSolves

_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60
# Later solves go on from this one, and correct its error at the stations.
_FIRST_LOOK = 3e-2


class Matched(NamedTuple):
    solved: Solution
    flat_ground_winds: np.ndarray  # the measurements without the hills
    solves: int
    iterations: int


def is_matched(first_guess: FirstGuess) -> bool:
    return first_guess.settings.match_stations and bool(first_guess.network.inside.any())


def match_stations(model: RequestSolver, progress: Progress) -> Matched:
    first_guess = model.first_guess
    network, cell = first_guess.network, first_guess.grid.lattice.cell
    trial, inside = CountedSolves(model, progress), network.inside
    measured = reconciled(network, network.winds, first_guess.sensor_shapes, cell)
    exposure, uniform = find_exposure(first_guess, trial)
    flat_ground_winds = exposure.over_flat_ground(measured, first_guess)
    mean = (flat_ground_winds / first_guess.sensor_shapes).mean()
    solved = trial(
        SolveRequest(flat_ground_winds), list(zip((mean.real, mean.imag), uniform)), _FIRST_LOOK
    )
    uncorrected = solved.at_sensors[inside]
    del uniform

    # A calm station may still have to hold off a wind that was given for the area.
    strongest = float(max(abs(network.winds).max(), abs(as_pairs(uncorrected)).max()))
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = as_pairs(measured[inside] - uncorrected)
    system = BoundedStrengths(
        Eddies(first_guess).response().reshape(len(wanted), -1), wanted, strongest
    )
    for step in range(_MAX_STEPS):
        strengths, expected = system.solve(progress)
        solved = trial(
            SolveRequest(flat_ground_winds, as_complex(strengths)), [(1.0, solved)], TOLERANCE
        )
        effect = as_pairs(solved.at_sensors[inside] - uncorrected)
        if abs(effect - expected).max() <= tolerance:
            return Matched(solved, flat_ground_winds, trial.solves, trial.iterations)
        system.observe(strengths, effect, noise=(ROUGH if step == 0 else TOLERANCE) * strongest)
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )
