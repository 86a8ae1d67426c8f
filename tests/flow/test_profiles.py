"""The boundary layer and the straight line, against values worked by hand."""

from itertools import product

import numpy as np
import pytest
from landscapes import (
    Log,
    at_height,
    flat,
    grid_of,
    guess_of,
    horizontal,
    network_of,
    station,
    write_dem,
)

from windmass.windmass_plugin import InputError, Settings, Stability, map_wind
from windmass.windmass_plugin.core.wind import wind_direction
from windmass.windmass_plugin.flow.profiles.stability import inverse_obukhov_length, stability_term


def column(heights, wind=5, at=10, latitude=45, **settings):
    guess = guess_of(
        grid_of(flat, 800), network_of([0], [wind], at), Settings(**settings), latitude
    )
    return horizontal(guess, [200] * len(heights), heights)


def test_obukhov_lengths():
    lengths = [1 / inverse_obukhov_length(Stability[name], 0.1) for name in "ABCEF"]
    assert lengths == pytest.approx([-9.055, -17.578, -61.646, 61.646, 17.578], abs=1e-3)
    assert inverse_obukhov_length(Stability.D, 0.1) == 0


def test_stability_term():
    # For z/L = -5, θ = 3: ln(5 × 4) - 2 atan 3 + π/2.
    assert stability_term(np.array([-5, 0, 0.4])) == pytest.approx([2.06844, 0, -2], abs=1e-5)


TOP = {"profile": 2, "roughness": 0.1, "top_speed": 12, "top_direction": 180}


def test_neutral_boundary_layer():
    # u* = 0.4 × 5 / ln 100 = 0.43429 and f = 1.03124e-4: 1263.4 m thick, surface layer 126.34 m.
    # The wind there is 7.7538. A quarter of the way up ρ = 27/32, and halfway 1/2.
    expected = [5, 7.5, 7.7538 * 27 / 32 + 1.875j, 3.8769 + 6j, 12j, 12j]
    assert column([10, 100, 410.61, 694.87, 1264, 4000], **TOP) == pytest.approx(expected, abs=1e-3)


def test_gamma_sets_the_thickness():
    assert column([347.44], gamma=0.15, **TOP) == pytest.approx([7.0012 / 2 + 6j], abs=1e-3)


def test_the_published_stable_boundary_layer():
    # L = 61.646, u* = 2 / (4.60517 + 0.81108) = 0.36926, 1074.2 m thick. The mixing height is
    # γ′ × 469.83 m, so the surface layer is 18.793 m for γ′ = 0.4, and 37.586 m for 0.8.
    assert column([15, 546.5], stability=4, terrain_effects=False, **TOP) == pytest.approx(
        [5.7487, 6.2408 / 2 + 6j], abs=2e-3
    )
    assert column(
        [30], stability=4, terrain_effects=False, gamma_prime=0.8, **TOP
    ) == pytest.approx([7.5117], abs=1e-3)


@pytest.mark.parametrize(("stability", "lowest", "highest"), [(4, 0.25, 0.35), (5, 0.35, 0.55)])
@pytest.mark.parametrize("roughness", [0.03, 0.1])
def test_stable_classes_keep_their_shear_up_to_hub_height(stability, lowest, highest, roughness):
    # The ranges are those that dispersion models use for open country.
    low, hub = abs(np.array(column([10, 100], profile=2, stability=stability, roughness=roughness)))
    assert low == pytest.approx(5)
    assert lowest < np.log10(hub / low) < highest


def test_a_night_jet_does_not_run_away_from_a_given_top_wind():
    speeds = abs(np.array(column([10, 100, 150, 300, 3000], stability=5, **TOP)))
    assert speeds[[0, -1]] == pytest.approx([5, 12])
    assert speeds.max() == pytest.approx(1.2 * 12)


def test_unstable_boundary_layer():
    # L = -17.578: Φ is 0.8490 at 10 m and 1.7061 at 50 m, so 5 × 4.5085 / 3.7562.
    assert column([50], stability=1, **TOP) == pytest.approx([6.0015], abs=2e-3)


@pytest.mark.parametrize(("latitude", "veer"), [(45, 26.96), (-45, -26.96)])
def test_the_drag_law_turns_the_wind_aloft_by_hemisphere(latitude, veer):
    # ln(u* / f z0) = 10.648, so G = 1.08574 × |8.848 - 4.5i|, at atan(4.5 / 8.848) = 26.96°.
    (top,) = column([3000], latitude=latitude, profile=2, roughness=0.1)
    assert abs(top) == pytest.approx(10.778, abs=2e-3)
    assert wind_direction(top) - 270 == pytest.approx(veer, abs=0.1)


def test_latitude_comes_from_the_dem(tmp_path):
    dem = write_dem(tmp_path / "south.tif", flat, pixel=400, crs="EPSG:32732")
    maps = map_wind(dem, [station()], Settings(profile=2, roughness=0.1, levels=[3000]))
    assert maps.direction[0, 5, 5] == pytest.approx(243, abs=0.2)


def test_straight_line_to_the_top_wind():
    top = {"profile": 3, "roughness": 0.2, "top_speed": 10, "top_direction": 180}
    expected = [2.5, 5, 2.5 + 5j, 10j, 10j]
    assert column([2, 20, 510, 1000, 2500], at=20, **top) == pytest.approx(expected)
    assert column([120], at=20, top_height=420, **top) == pytest.approx([3.75 + 2.5j])


def test_towers_of_two_heights_both_lie_on_lines_to_the_same_top():
    network = network_of([-950 + 50j, 950 + 50j], [5, 6j], [10, 60])
    guess = guess_of(grid_of(flat), network, Settings(profile=3, top_speed=10, top_direction=270))
    assert horizontal(guess, network.places, network.heights) == pytest.approx(network.winds)
    np.testing.assert_allclose(at_height(guess, 1000)[0], 10, atol=1e-6)


@pytest.mark.parametrize(
    ("latitude", "speed", "stability"), list(product((0, -33, 89), (0, 0.1, 30), (0, 3, 5)))
)
def test_the_boundary_layer_stays_sensible(latitude, speed, stability):
    heights = [0.01, 2, 10, 50, 200, 1000, 4900]
    for top in ({}, {"top_speed": 8, "top_direction": 10}):
        winds = column(heights, speed, 10, latitude, profile=2, stability=stability, **top)
        assert winds[2] == pytest.approx(speed)
        assert abs(winds).max() <= max(10 * speed, top.get("top_speed", 0) + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_any_settings_give_a_finite_map_through_the_stations(tmp_path, seed):
    rng = np.random.default_rng(seed)
    settings = Settings(
        profile=seed % 4,
        stability=rng.integers(6),
        roughness=10 ** rng.uniform(-3, -0.5),
        epsilon=rng.uniform(),
        distance_exponent=rng.uniform(1, 4),
        radius=rng.choice([None, 900]),
        horizontal_smoothing=rng.integers(4),
        vertical_smoothing=rng.integers(3),
        w_from_continuity=seed % 3 == 0,
        open_boundaries=range(rng.integers(4, 6)),
    )
    stations = [
        station(str(k), place, rng.choice([0, 4, 7]), rng.uniform(200, 300), rng.choice([10, 50]))
        for k, place in enumerate([-1100 + 100j, 900 + 1230j, 340 - 1200j])
    ]
    log = Log()
    maps = map_wind(write_dem(tmp_path / "dem.tif", pixel=200), stations, settings, callback=log)
    assert log.text.count("misfit 0.00") == 3
    assert maps.speed.max() < 35


@pytest.mark.parametrize("bad", [{"top_speed": 5}, {"profile": 3, "top_height": 10}])
def test_a_half_given_or_too_low_top_wind_is_refused(bad):
    with pytest.raises(InputError, match="top wind"):
        column([10], **bad)


@pytest.mark.parametrize(("profile", "height", "speed"), [(3, 600, 8), (2, 400, 9), (2, 100, 0)])
def test_a_sensor_that_disagrees_with_the_top_wind_does_not_reverse_the_ground_wind(
    profile, height, speed
):
    network = network_of([-1450 + 50j, 1450 + 50j], [5, speed], [10, height])
    settings = Settings(profile=profile, stability=5, top_speed=20, top_direction=270)
    guess = guess_of(grid_of(flat), network, settings)
    assert horizontal(guess, network.places, network.heights) == pytest.approx(
        network.winds, abs=2e-3
    )
    assert at_height(guess, 10)[0].min() > -1e-9


def test_a_tall_sensors_profile_does_not_depend_on_other_stations():
    settings, tall = Settings(profile=2, stability=5, top_speed=12, top_direction=300), 1450 + 50j
    alone = guess_of(grid_of(flat), network_of([tall], [6], 100), settings)
    pair = guess_of(grid_of(flat), network_of([tall, -1450], [6, 3], [100, 10]), settings)
    assert horizontal(alone, tall) == pytest.approx(horizontal(pair, tall))


def test_settings_that_the_profile_ignores_are_named(tmp_path):
    log = Log()
    map_wind(
        write_dem(tmp_path / "dem.tif", flat, pixel=400),
        [station()],
        Settings(stability=5),
        callback=log,
    )
    assert "STABILITY has no effect" in log.warnings
