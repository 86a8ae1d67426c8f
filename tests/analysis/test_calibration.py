import time
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from landscapes import QUIET, flat, hill, station, write_dem
from weather import holdout_on, record_of

from windmass.windmass_plugin import CancelledError, InputError, Settings
from windmass.windmass_plugin.analysis.calibration.calibrate import search_settings
from windmass.windmass_plugin.analysis.calibration.findings import caveats, summary
from windmass.windmass_plugin.analysis.calibration.genetic import cross, evolve, mutate, select
from windmass.windmass_plugin.analysis.calibration.search import relative_errors
from windmass.windmass_plugin.analysis.calibration.surrogate import (
    cubic_interpolant,
    latin_hypercube,
)
from windmass.windmass_plugin.core.parallel import map_each_cancellable
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.core.search import (
    SEARCHABLE,
    Crossover,
    Mutation,
    Optimiser,
    Search,
    Selection,
)

ALPHA, EPSILON, GAMMA, GAMMA_PRIME, ROUGHNESS = SEARCHABLE
START = Settings(resolution=250, layers=10)
STATIONS = [
    station("low", -1450 + 50j),
    station("high", 250 - 150j),
    *(
        station(f"R{z}", at, height=z)
        for at, z in ((-900 + 700j, 10), (700j, 60), (900, 150), (-900j, 5))
    ),
]


def twin(tmp_path, truth, surface=hill):
    dem = write_dem(tmp_path / "dem.tif", surface)
    record = record_of(STATIONS, [[6, 10 + 4j, 1, 1, 1, 1]])
    holdout = holdout_on(dem, record, truth, np.arange(6) > 1)
    winds = np.where(holdout.references, holdout.modelled(truth, QUIET), holdout.measured())
    start = replace(START, profile=truth.profile, stability=truth.stability)
    return holdout_on(dem, record_of(STATIONS, winds), start, holdout.references), start


@pytest.mark.parametrize("optimiser", Optimiser)
def test_a_twin_experiment_recovers_all_four(tmp_path, optimiser):
    truth = replace(
        START, profile=2, stability=4, alpha=0.4, epsilon=0.35, gamma=0.22, gamma_prime=0.33
    )
    holdout, start = twin(tmp_path, truth)
    result = search_settings(holdout, start, Search(optimiser=optimiser), QUIET)
    assert result.after < 0.005 < 0.05 < result.before
    # γ hardly changes the wind at low masts, so the genetic algorithm may stop short of it.
    allowed = 0.1 if optimiser is Optimiser.GENETIC else 0.05
    for unknown in SEARCHABLE[:4]:
        found, true = (getattr(each, unknown.setting) for each in (result.settings, truth))
        assert unknown.share(found) == pytest.approx(unknown.share(true), abs=allowed)
    assert "falls from" in summary(result)


def test_roughness_is_recovered_the_same_in_every_run_and_idle_parameters_are_named(tmp_path):
    holdout, start = twin(tmp_path, replace(START, alpha=2, roughness=0.2))
    search = Search((ALPHA._replace(lowest=0.3), GAMMA, ROUGHNESS))
    result, again = (search_settings(holdout, start, search, QUIET) for _ in range(2))
    assert result.settings == again.settings
    assert (result.settings.alpha, result.settings.roughness) == pytest.approx((2, 0.2), rel=0.03)
    assert result.settings.gamma == start.gamma
    assert [estimate.is_determined for estimate in result.fit.estimates] == [True, True]
    assert "cannot determine γ: it acts only" in next(caveats(result))


def test_what_flat_ground_cannot_show_is_not_determined(tmp_path):
    holdout, start = twin(tmp_path, replace(START, roughness=0.1), flat)
    # With one input the wind is the same everywhere, whatever α is.
    alone = replace(holdout, references=np.arange(6) > 0)
    result = search_settings(alone, start, Search((ALPHA, EPSILON)), QUIET)
    assert list(result.idle) == [EPSILON]
    assert result.settings == start
    assert "cannot determine α: values from 0.01 to 10" in " ".join(caveats(result))
    with pytest.raises(InputError, match="nothing to search: γ′ acts only"):
        search_settings(alone, start, Search((GAMMA_PRIME,)), QUIET)


def test_settings_that_nothing_beats_are_kept(tmp_path):
    holdout, start = twin(tmp_path, START)
    result = search_settings(holdout, start, Search((ALPHA,)), QUIET)
    assert result.settings.alpha is None
    assert result.after == result.before < result.fit.error
    assert "they are kept" in summary(result)


def test_an_empty_alpha_is_a_candidate_too(tmp_path):
    holdout, start = twin(tmp_path, replace(START, epsilon=0.2), lambda places: 2 * hill(places))
    result = search_settings(holdout, start, Search(), QUIET)
    assert (result.settings.alpha, result.settings.epsilon) == (None, pytest.approx(0.2, abs=0.02))


def test_the_surrogate_meets_its_points_and_is_exact_for_a_plane():
    rng = np.random.default_rng(1)
    points, others = latin_hypercube(40, 2, rng), 0.1 + 0.8 * rng.random((50, 2))
    assert (np.arange(40) == np.sort((40 * points).astype(int), axis=0).T).all()

    def truth(at):
        return np.column_stack([2 + at[:, 0] - 3 * at[:, 1], np.sin(3 * at[:, 0]) * at[:, 1]])

    estimate = cubic_interpolant(points, truth(points))
    assert estimate(points) == pytest.approx(truth(points), abs=1e-8)
    assert (abs(estimate(others) - truth(others)).max(axis=0) < [1e-8, 0.02]).all()


def test_the_relative_error_is_guarded_for_calms():
    assert relative_errors(np.array([3j, 2]), np.array([4, 0])).tolist() == [1.25, 2]


@pytest.mark.parametrize("operators", list(product(Selection, Crossover, Mutation)), ids=str)
def test_every_strategy_finds_the_deepest_of_many_valleys(operators):
    def rippled(points):
        offsets = points - [0.7, 0.2, 0.55]
        return (offsets**2 + 0.02 * (1 - np.cos(40 * offsets))).sum(axis=1)

    search = Search(SEARCHABLE, Optimiser.GENETIC, *operators)
    best = evolve(rippled, np.zeros(3), search, np.random.default_rng(4))
    assert best == pytest.approx([0.7, 0.2, 0.55], abs=0.02)


@pytest.mark.parametrize(
    ("kind", "shares"),
    [
        (Selection.PROPORTIONAL, [3 / 4, 1 / 4, 0]),
        (Selection.STOCHASTIC_UNIVERSAL, [3 / 4, 1 / 4, 0]),
        (Selection.TOURNAMENT, [5 / 9, 3 / 9, 1 / 9]),
        (Selection.PROBABILISTIC_TOURNAMENT, [3.8 / 9, 3 / 9, 2.2 / 9]),
    ],
)
def test_selection_favours_the_fit_by_its_rule(kind, shares):
    chosen = select(np.array([1.0, 3, 4]), 20_000, kind, np.random.default_rng(0))
    exact = kind is Selection.STOCHASTIC_UNIVERSAL
    assert np.bincount(chosen, minlength=3) / 20_000 == pytest.approx(
        shares, abs=1e-4 if exact else 0.015
    )


def test_children_share_out_their_parents_genes_and_mutants_stay_in_range():
    random = np.random.default_rng(0)
    for kind in Crossover:
        first, second = cross(np.zeros((200, 4)), np.ones((200, 4)), kind, random).reshape(
            2, 200, 4
        )
        assert (first + second == 1).all()
        assert (np.diff(first) >= 0).all() == (kind is Crossover.ONE_POINT)
    for kind in Mutation:
        mutants = mutate(np.tile([0.0, 0.5, 1.0], (500, 1)), kind, 0.1, random)
        assert 0 <= mutants.min() <= mutants.max() <= 1
        assert (mutants.std(axis=0) > 0).all()


def test_cancel_reaches_work_on_other_threads():
    def endless(_, progress):
        while True:
            progress.check()
            time.sleep(0.001)

    asked = iter(range(10**9))
    with pytest.raises(CancelledError):
        map_each_cancellable(range(8), endless, Progress(lambda _: next(asked) > 20))
