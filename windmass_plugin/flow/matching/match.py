"""Making the adjusted field pass through the measurements, for any solver.

First the terrain's own speed-up or shelter is removed from each measurement, so that a hilltop's
wind is not spread over the valleys. Local eddies then close the remaining misfit.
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
from ..solvers.interface import QUICK, TOLERANCE
from .exposure import find_exposure
from .neighbours import reconciled
from .strengths import BoundedStrengths
from .trials import ROUGH_TOLERANCE, CountedSolves, is_cycle_enough

_TOLERANCE_MS = 0.003
_RELATIVE_TOLERANCE = 1e-3
_MAX_STEPS = 60
# The first solve may be loose: later ones start from it, and correct its error at the stations.
_FIRST_TOLERANCE = 3e-2


class Matched(NamedTuple):
    """The solution that meets the stations, and the number of solves and iterations it took."""

    solved: Solution
    flat_ground_winds: np.ndarray  # (sensors,) u + iv, without speed-up or shelter
    solves: int
    iterations: int


def is_matched(first_guess: FirstGuess) -> bool:
    """Return whether matching is switched on and a sensor lies inside the grid."""
    return first_guess.settings.match_stations and bool(first_guess.network.inside.any())


def match_stations(model: RequestSolver, progress: Progress) -> Matched:
    """Find the correction strengths with which the adjusted field meets the measurements."""
    first_guess = model.first_guess
    network, cell = first_guess.network, first_guess.grid.lattice.cell
    solve, inside = CountedSolves(model, progress), network.inside
    measured = reconciled(network, network.winds, first_guess.sensor_shapes, cell)
    exposure, uniform = find_exposure(first_guess, solve)
    flat_ground_winds = exposure.over_flat_ground(measured, first_guess)
    mean = (flat_ground_winds / first_guess.sensor_shapes).mean()
    start, first_tolerance = list(zip((mean.real, mean.imag), uniform)), _FIRST_TOLERANCE
    if is_cycle_enough(first_guess):
        # The uniform winds have no shelter, and so are no better a start than nothing.
        start, first_tolerance = [], QUICK
    del uniform
    solved = solve(SolveRequest(flat_ground_winds), start, first_tolerance)
    uncorrected = solved.at_sensors[inside]
    del start

    # A calm station may still have to hold off a wind that was given for the area.
    strongest = float(max(abs(network.winds).max(), abs(as_pairs(uncorrected)).max()))
    tolerance = min(_TOLERANCE_MS, _RELATIVE_TOLERANCE * strongest)
    wanted = as_pairs(measured[inside] - uncorrected)
    system = BoundedStrengths(
        Eddies(first_guess).response().reshape(len(wanted), -1), wanted, strongest
    )
    for step in range(_MAX_STEPS):
        strengths, expected = system.solve(progress)
        solved = solve(
            SolveRequest(flat_ground_winds, as_complex(strengths)), [(1.0, solved)], TOLERANCE
        )
        effect = as_pairs(solved.at_sensors[inside] - uncorrected)
        if abs(effect - expected).max() <= tolerance:
            return Matched(solved, flat_ground_winds, solve.solves, solve.iterations)
        system.observe(
            strengths, effect, noise=(ROUGH_TOLERANCE if step == 0 else TOLERANCE) * strongest
        )
    raise SolverError(
        f"Matching the stations did not converge in {_MAX_STEPS} steps. Bring α closer to 1, "
        "remove stations that contradict their neighbours, or switch the matching off."
    )
