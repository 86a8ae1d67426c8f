import numpy as np
import pytest
from long_winds import YEAR, climate, site_winds, times_of

from windmass.windmass_plugin.analysis.longterm.hourly import Hourly, months_of_hours
from windmass.windmass_plugin.analysis.longterm.relation import Relation
from windmass.windmass_plugin.core.wind import wind_vector

TIMES, REFERENCE = times_of(3 * YEAR), climate(3 * YEAR)
SITE = site_winds(REFERENCE, noise=1.5)


@pytest.fixture(scope="module")
def relation():
    return Relation.fit(TIMES[:YEAR], REFERENCE[:YEAR], SITE[:YEAR], 0)


def test_other_years_keep_the_mean_the_variance_and_the_cube(relation):
    predicted, true = abs(relation.predict(TIMES, REFERENCE))[YEAR:], abs(SITE[YEAR:])
    assert predicted.mean() == pytest.approx(true.mean(), rel=0.015)
    assert predicted.std() == pytest.approx(true.std(), rel=0.03)
    assert (predicted**3).mean() == pytest.approx((true**3).mean(), rel=0.04)


def test_the_sectors_the_daily_cycle_and_the_turn_are_kept(relation):
    predicted = relation.predict(TIMES, REFERENCE)
    sectors = (np.angle(REFERENCE) // (np.pi / 4)).astype(int) % 8
    for groups in (sectors, TIMES // 3600 % 24):
        ratios = np.bincount(groups, abs(predicted)) / np.bincount(groups, abs(SITE))
        assert abs(ratios - 1).max() < 0.06
    assert np.angle((predicted * REFERENCE.conj()).sum()) == pytest.approx(0.35, abs=0.02)


def test_a_turn_that_depends_on_the_direction_is_followed():
    channelled = REFERENCE.real + 0.5j * REFERENCE.imag
    predicted = Relation.fit(TIMES, REFERENCE, channelled, 0).predict(TIMES, REFERENCE)
    assert np.degrees(abs(np.angle(predicted / channelled))).mean() < 2


def test_nothing_jumps_between_directions(relation):
    circle = 8 * np.exp(1j * np.radians(np.arange(0, 360.1, 0.1)))
    assert abs(np.diff(relation.predict(np.full(len(circle), TIMES[0]), circle))).max() < 0.04


def test_one_pair_gives_its_gain_and_turn_everywhere():
    relation = Relation.fit(TIMES[:1], np.array([4 + 0j]), np.array([6j]), 10)
    assert relation.predict(TIMES, REFERENCE) == pytest.approx(1.5j * REFERENCE)


def test_a_few_noisy_pairs_give_little_more_than_one_gain():
    predicted = Relation.fit(TIMES[:6], REFERENCE[:6], SITE[:6], 0).predict(TIMES, REFERENCE)
    gains = abs(predicted / REFERENCE)[abs(REFERENCE) > 2]
    assert gains == pytest.approx(abs(SITE[:6]).sum() / abs(REFERENCE[:6]).sum(), rel=0.06)


@pytest.mark.parametrize("seed", range(30))
def test_any_pairs_give_finite_winds_and_gaps_stay_gaps(seed):
    random = np.random.default_rng(seed)
    count = random.choice([1, 2, 3, 10, 500])
    kinds = [
        np.zeros(count, complex),
        np.full(count, 3j),
        *(climate(count, seed + k) for k in (1, 2)),
    ]
    given, measured = (kinds[k] * (random.random(count) > 0.2) for k in random.integers(4, size=2))
    later = np.where(np.arange(200) % 7, REFERENCE[:200], np.nan) * (np.arange(200) % 5 > 0)
    predicted = Relation.fit(TIMES[:count], given, measured, -170).predict(TIMES[:200], later)
    assert (np.isfinite(predicted) == np.isfinite(later)).all()
    assert np.nanmax(abs(predicted)) < 200


def dutch_winds(data, name):
    lines = (data / "dutch_coast" / f"{name}_2018-2023.csv").read_text().split()[1:]
    times, speeds, directions = zip(*(line.split(",") for line in lines))
    speeds, directions = (
        np.array([c or "nan" for c in each], float) for each in (speeds, directions)
    )
    times = np.array([time[:-1] for time in times], "datetime64[s]").astype(int)
    known = np.isfinite(directions)
    directions = directions[known][np.maximum(np.cumsum(known) - 1, 0)]
    return times, wind_vector(speeds, directions)


def test_six_months_at_cabauw_give_its_six_years(data):
    (times, site), reference = dutch_winds(data, "cabauw"), dutch_winds(data, "schiphol")
    reference = Hourly.of(*reference).at(times // 3600)
    quarters, misses = (months_of_hours(times // 3600) - 12 * 48) // 3, []
    for start in range(23):
        known = np.where((quarters == start) | (quarters == start + 1), site, np.nan)
        speeds = abs(Relation.fit(times, reference, known, 4.9).predict(times, reference))
        misses.append([np.nanmean(speeds**k) / np.nanmean(abs(site) ** k) - 1 for k in (1, 3)])
    assert (np.sqrt(np.mean(np.square(misses), axis=0)) < [0.02, 0.06]).all()
