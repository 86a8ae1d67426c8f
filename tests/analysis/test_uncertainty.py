import json

import numpy as np
import pytest
from landscapes import CENTRE, Log, flat, hill, mountains, write_dem
from scipy.stats import norm
from weather import HOUR, random_winds, seconds, speed_and_direction

from windmass.windmass_plugin import InputError, Settings, map_resource, read_record, validate
from windmass.windmass_plugin.analysis.uncertainty.chance import class_chance
from windmass.windmass_plugin.analysis.uncertainty.differences import Constants, differences
from windmass.windmass_plugin.analysis.uncertainty.locations import Locations
from windmass.windmass_plugin.analysis.uncertainty.period import period_error
from windmass.windmass_plugin.analysis.uncertainty.sources import SENSORS, Sources

STEPS = 24
# Every 15 days of one year, so that no season is missing.
TIMES = (seconds("2021-01-01") + (15 * 24 + 5) * HOUR * np.arange(STEPS)).astype("datetime64[s]")
WIND = random_winds(STEPS, 1)[:, 0]
NEUTRAL = {"profile": "logarithmic", "layers": 8}


def record_at(offsets, height=10.0, gains=1.0, **more):
    places = CENTRE + np.array(offsets, complex)
    speeds, directions = speed_and_direction(WIND[:, None] * np.broadcast_to(gains, places.shape))
    columns = {"time_utc": TIMES, "speed": speeds, "direction": directions, "height": height}
    names = [f"S{k}" for k in range(len(places))]
    return read_record(
        columns | {"x": places.real, "y": places.imag, "name": names} | more, screen=False
    )


def parts_of(resource):
    return json.loads(resource.metadata["WINDMASS_UNCERTAINTY_PARTS"])


def shares_of(resource):
    return resource.uncertainty / resource.speed


def random_locations(count, seed):
    random = np.random.default_rng(seed)
    places = 3000 * (random.random(count) + 1j * random.random(count))
    scales = (1, 500, 0.4, 1, 300, 0.4, 100, 0.1, 3, 1, 1)
    return Locations(
        places, np.full(count, 60.0), *(each * random.random(count) for each in scales)
    )


@pytest.fixture
def plain(tmp_path):
    return write_dem(tmp_path / "plain.tif", flat, side=20_000, pixel=1000)


@pytest.mark.parametrize("seed", range(3))
def test_the_variance_is_that_of_random_errors_with_these_differences(seed):
    everywhere, constants = random_locations(6, seed), np.array(Constants()) ** 2
    apart = np.einsum(
        "t,tab->ab",
        constants,
        differences(everywhere(np.s_[:, None]), everywhere(np.s_[None]), 100),
    )
    # The masts' errors less the cell's have this covariance.
    covariance = (apart[0, 1:, None] + apart[0, 1:] - apart[1:, 1:]) / 2
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(5), covariance, 40_000)
    sources, cell = Sources(everywhere(np.s_[1:]), np.zeros(5), 100), everywhere([0])
    (nearest,), (weights,) = sources.weights(cell)
    stated = constants @ sources.terms(cell)[:SENSORS, 0]
    assert stated == pytest.approx((errors[:, nearest] @ weights).var(), rel=0.03)


def test_at_a_mast_only_its_own_error_is_left():
    masts = random_locations(5, 0)
    terms = Sources(masts, np.full(5, 0.03), 100).terms(masts)
    assert terms[:SENSORS] == pytest.approx(0, abs=1e-5)
    assert terms[SENSORS] == pytest.approx(0.03**2)


def test_a_longer_record_and_one_of_all_seasons_is_surer():
    def error(days, stride=1):
        times = 86_400 * stride * np.arange(days)
        return period_error(times, np.ones(days))

    errors = [error(days) for days in (1, 30, 182, 365, 3652)]
    assert errors == sorted(errors, reverse=True)
    assert errors[2:] == pytest.approx([0.105, 0.046, 0.017], abs=0.002)
    assert error(182, stride=2) < 0.7 * errors[2]


def test_it_grows_with_distance_and_height_and_the_log_names_the_largest_part(plain):
    log, record = Log(), record_at([-8500 + 500j])
    resource = map_resource(plain, record, Settings(levels=(10, 40, 120), **NEUTRAL), None, log)
    row = shares_of(resource)[:, 9]
    assert (np.diff(row[0, 1:]) > 0).all()
    assert (np.diff(row[:, 1]) > 0).all()
    parts = parts_of(resource)
    assert row[0, 1] == pytest.approx(np.hypot(parts["period"], 0.025), rel=0.01)
    assert parts["terrain"] == parts["rim"] == parts["gridded"] == parts["cells"] == 0
    assert "is from the record's length. A longer record" in log.text


def test_a_tall_mast_or_a_second_one_is_surer_and_a_long_records_own_error_counts(plain):
    def mean_share(*offsets, **options):
        resource = map_resource(
            plain, record_at(offsets, **options), Settings(levels=(100,), **NEUTRAL)
        )
        return shares_of(resource).mean()

    alone = mean_share(-5000)
    assert mean_share(-5000, height=100.0) < alone - 0.01
    assert mean_share(-5000, 5000) < alone
    assert mean_share(-5000, longterm_error=0.1) ** 2 == pytest.approx(alone**2 + 0.01, rel=0.01)


def test_steep_ground_the_rim_large_cells_and_a_coast_each_add(tmp_path, plain):
    dem, record = write_dem(tmp_path / "dem.tif", mountains, side=8000, pixel=50), record_at([0])
    fine, coarse = (
        map_resource(dem, record, Settings(levels=(50,), resolution=cell, **NEUTRAL))
        for cell in (200, 800)
    )
    assert parts_of(fine)["terrain"] > 0.1
    assert parts_of(coarse)["cells"] > 2 * parts_of(fine)["cells"] > 0
    assert shares_of(coarse).mean() > shares_of(fine).mean()
    inner = (CENTRE.real - 1400, CENTRE.imag - 1400, CENTRE.real + 1400, CENTRE.imag + 1400)
    settings = Settings(levels=(50,), resolution=200, margin=2500, **NEUTRAL)
    assert (
        parts_of(map_resource(dem, record, settings, extent=inner))["rim"]
        < 0.3 * parts_of(fine)["rim"]
    )
    coast = write_dem(
        tmp_path / "z0.tif", lambda p: np.where(p.real < -4000, 0.0002, 0.3), 20_000, 1000
    )
    row = shares_of(
        map_resource(plain, record, Settings(levels=(10,), **NEUTRAL), roughness=coast)
    )[0, 9]
    assert row[2] > row[17] + 0.01


def test_stations_that_disagree_widen_it_and_those_that_agree_narrow_it(plain):
    offsets = 6000 * np.exp(2j * np.pi * np.arange(6) / 6)

    def distance_part(gains, count=6):
        log, record = Log(), record_at(offsets[:count], gains=gains)
        resource = map_resource(plain, record, Settings(levels=(10,), **NEUTRAL), None, log)
        return resource._assessment.uncertainty.budget.scale, log.text

    assert distance_part(1.0)[0] == pytest.approx(0.4**0.5, rel=0.01)
    scale, text = distance_part([1.2, 0.8] * 3)
    assert scale > 2
    assert "mean speeds of 6 masts err by 3" in text
    assert distance_part([1.2, 0.8], 2)[0] == 1


def test_the_quick_leave_one_out_errors_follow_those_of_validation(tmp_path):
    dem, settings = (
        write_dem(tmp_path / "dem.tif", hill, pixel=200),
        Settings(levels=(10,), **NEUTRAL),
    )
    record = record_at([200 - 100j, -1500 - 1500j, 1500 + 1300j, -900 + 700j])
    quick = map_resource(dem, record, settings)._assessment.uncertainty.left_out.errors
    true = [
        1 - s.speed / (s.speed + s.model.speed_bias)
        for s in validate(dem, record, settings).scores()
    ]
    assert np.ptp(true) > 0.3
    assert quick == pytest.approx(true, abs=0.05)


def test_the_chance_is_that_of_the_speed_reaching_the_classes_limit():
    powers = 300 * np.exp(3 * 0.1 * np.array([-1, 0, 2, np.nan]))
    chances = class_chance(powers, np.full(4, 0.1), 50, 3)
    assert chances == pytest.approx(norm.cdf([-1, 0, 2, np.nan]), nan_ok=True)


def test_the_next_masts_stand_in_the_areas_and_give_what_they_promise(plain):
    def square(centre, half):
        x, y = (CENTRE + centre).real, (CENTRE + centre).imag
        ring = [
            (x + half * a, y + half * b) for a, b in ((-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1))
        ]
        return f"POLYGON(({', '.join(f'{a} {b}' for a, b in ring)}))"

    settings, areas = (
        Settings(levels=(80,), **NEUTRAL),
        [square(6500 + 6500j, 2400), square(-6500 - 6500j, 1400)],
    )
    masts = map_resource(
        plain, record_at([-8000]), settings, next_masts=2, mast_areas=areas
    ).next_masts
    offsets = masts.x + 1j * masts.y - CENTRE
    assert [offsets[0].real, offsets[0].imag] == pytest.approx([6500, 6500], abs=2400)
    assert [offsets[1].real, offsets[1].imag] == pytest.approx([-6500, -6500], abs=1400)
    assert (masts.after < masts.before).all()
    then = map_resource(plain, record_at([-8000, offsets[0]], [10.0, 80.0]), settings)
    within = np.append(shares_of(then)[0, 1:6, 14:19], shares_of(then)[0, 15:18, 2:5])
    assert np.sqrt(np.mean(within**2)) == pytest.approx(masts.after[0], rel=0.02)
    with pytest.raises(InputError, match="outside the map"):
        map_resource(plain, record_at([0]), settings, next_masts=1, mast_areas=square(50_000, 100))
    with pytest.raises(InputError, match="from 2 to 7"):
        map_resource(plain, record_at([0]), chance_class=1)
