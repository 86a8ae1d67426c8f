"""Adjusting a first guess with the chosen solver, and logging how it went."""

from __future__ import annotations

from ..field import WindField
from ..guess.first_guess import FirstGuess
from ..progress import Progress
from ..settings import Method, Settings
from .interface import Nodes
from .matching.exposure import warn_of_shelter
from .matching.match import match_stations
from .report import report_misfits, warn_of_blocked_wind, warn_of_wild_winds
from .setup import Setup


def adjust(
    first_guess: FirstGuess, given: WindField, setup: Setup, settings: Settings, progress: Progress
) -> tuple[WindField, Nodes]:
    """`given` is the plain first guess from the measured winds."""
    network = first_guess.network
    warn_of_blocked_wind(given, settings, progress)
    matching = settings.match_stations and bool(network.inside.any())
    set_up = 0.15 if matching and settings.solver is Method.HEXAHEDRAL else 0.4
    solver = setup.solver(progress.part(0, set_up))
    progress = progress.part(set_up, 1)
    if matching:
        guess, adjustment, free, solves, iterations = match_stations(solver, first_guess, progress)
        warn_of_shelter(network, abs(free), abs(network.winds), progress)
    else:
        guess = first_guess.build(network.winds, progress) if setup.effects else given
        adjustment = solver.adjust(guess, progress)
        solves, iterations = 1, adjustment.convergence.iterations
    progress.advance(1)
    _, before, after = adjustment.convergence
    progress.log(
        f"Solved in {iterations} iterations ({solves} {'solves' if matching else 'solve'})."
    )
    progress.log(f"RMS divergence: {before:.2e} per second before, {after:.2e} after.")
    field = guess.changed_by(adjustment.change)
    if network.names:
        report_misfits(field, network, matched=matching, progress=progress)
    warn_of_wild_winds(field, given, progress)
    return field, solver.nodes()
