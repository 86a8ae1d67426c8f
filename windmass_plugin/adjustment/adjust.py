"""Adjusting a first guess with the chosen solver, and logging how it went."""

from __future__ import annotations

from ..choices import Method
from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..support.progress import Progress
from .domain import Domain, OneGrid, Recipe, Solved
from .interface import Nodes, Solver
from .matching.exposure import warn_of_shelter
from .matching.match import is_matched, match_stations
from .report import fastest, report_misfits, warn_of_blocked_wind, warn_of_wild_winds
from .setup import Setup


def adjust(
    first_guess: FirstGuess, given: WindField, setup: Setup, progress: Progress
) -> tuple[WindField, Nodes]:
    """`given` is the plain first guess from the measured winds."""
    is_quick = is_matched(first_guess) and first_guess.settings.solver is Method.HEXAHEDRAL
    set_up = 0.1 if is_quick else 0.4
    solver = setup.solver(progress.part(0, set_up))
    return solve_and_report(solver, first_guess, given, progress.part(set_up, 1)), solver.nodes()


def solve_and_report(
    solver: Solver, first_guess: FirstGuess, given: WindField, progress: Progress
) -> WindField:
    settings = first_guess.settings
    warn_of_blocked_wind(given, settings, progress)
    solved = solve_moment(OneGrid(solver, first_guess), first_guess, progress)
    if first_guess.network.names:
        report_misfits(solved.at_sensors, first_guess, progress)
    warn_of_wild_winds(
        fastest(solved.field, progress), fastest(given, progress), settings, progress
    )
    return solved.field


def solve_moment(domain: Domain, first_guess: FirstGuess, progress: Progress) -> Solved:
    network = first_guess.network
    if is_matched(first_guess):
        solved, free, solves, iterations = match_stations(domain, first_guess, progress)
        warn_of_shelter(network, abs(free), abs(network.winds), progress)
    else:
        solved = domain.solve(Recipe(network.winds), progress)
        solves, iterations = 1, solved.adjustment.convergence.iterations
    progress.advance(1)
    _, before, after = solved.adjustment.convergence
    progress.log(
        f"Solved in {iterations} iterations ({solves} {'solves' if solves > 1 else 'solve'})."
    )
    progress.log(f"RMS divergence: {before:.2e} per second before, {after:.2e} after.")
    return solved
