"""Adjusting a first guess with the chosen solver, and logging how it went."""

from __future__ import annotations

from ..core.choices import Method
from ..core.progress import Progress
from .diagnostics import fastest, report_misfits, warn_of_blocked_wind, warn_of_wild_winds
from .field import WindField
from .guess.first_guess import FirstGuess
from .matching.exposure import warn_of_shelter
from .matching.match import is_matched, match_stations
from .model import FlowModel, RequestSolver, Solution, SolveRequest
from .solvers.interface import SolverMesh


def adjust(
    first_guess: FirstGuess, given: WindField, progress: Progress
) -> tuple[WindField, SolverMesh]:
    """Return the mass-consistent field and the solver's mesh.

    `given` is the first guess without terrain effects, against which the result is checked.
    """
    is_quick = is_matched(first_guess) and first_guess.settings.solver is Method.HEXAHEDRAL
    set_up = 0.1 if is_quick else 0.4
    model = FlowModel.of(first_guess, progress.part(0, set_up))
    return solve_and_report(model, given, progress.part(set_up, 1)), model.solver.mesh()


def solve_and_report(model: FlowModel, given: WindField, progress: Progress) -> WindField:
    """Return the adjusted field. Log the stations' misfits and warn of implausible winds."""
    first_guess, settings = model.first_guess, model.first_guess.settings
    warn_of_blocked_wind(given, settings, progress)
    solved = solve_moment(model, progress)
    if first_guess.network.names:
        report_misfits(solved.at_sensors, first_guess, progress)
    warn_of_wild_winds(
        fastest(solved.field, progress), fastest(given, progress), settings, progress
    )
    return solved.field


def solve_moment(model: RequestSolver, progress: Progress) -> Solution:
    """Solve for the measured winds, matching the stations if asked, and log the convergence."""
    network = model.first_guess.network
    if is_matched(model.first_guess):
        solved, flat_ground_winds, solves, iterations = match_stations(model, progress)
        warn_of_shelter(network, abs(flat_ground_winds), abs(network.winds), progress)
    else:
        solved = model.solve(SolveRequest(network.winds), progress)
        solves, iterations = 1, solved.convergence.iterations
    progress.advance(1)
    _, before, after = solved.convergence
    progress.log(
        f"Solved in {iterations} iterations ({solves} {'solves' if solves > 1 else 'solve'})."
    )
    progress.log(f"RMS divergence: {before:.2e} per second before, {after:.2e} after.")
    return solved
