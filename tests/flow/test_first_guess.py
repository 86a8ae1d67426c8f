"""The interpolation between stations, against values worked by hand."""

from dataclasses import replace

import numpy as np
import pytest
from landscapes import (
    QUIET,
    UNIFORM,
    Log,
    at_height,
    flat,
    grid_of,
    guess_of,
    hill,
    horizontal,
    network_of,
    station,
    write_dem,
)

from windmass.windmass_plugin import Settings, map_wind
from windmass.windmass_plugin.core.wind import wind_direction, wind_vector
from windmass.windmass_plugin.flow.guess.continuity import vertical_wind

NODE = 50 + 50j


@pytest.mark.parametrize(("direction", "vector"), [(0, -2j), (90, -2), (180, 2j), (270, 2)])
def test_direction_is_where_the_wind_comes_from(direction, vector):
    assert wind_vector(2, direction) == pytest.approx(vector)
    assert wind_direction(np.array(complex(vector))) == pytest.approx(direction)


def test_a_calm_has_no_direction():
    assert np.isnan(wind_direction(np.array(0j)))


def test_vectors_are_weighted_by_inverse_squared_distance():
    guess = guess_of(grid_of(flat), network_of([NODE - 500, NODE + 1000j], [10, 5j]))
    assert horizontal(guess, NODE)[0] == pytest.approx(0.8 * 10 + 0.2 * 5j)


def test_stations_are_brought_to_a_common_height_first():
    # 5 m/s at 10 m and 7.5 m/s at 100 m are the same wind over z0 = 0.1 m.
    network = network_of([-800, 900j], [5, 7.5], [10, 100])
    guess = guess_of(grid_of(flat), network, Settings(roughness=0.1))
    np.testing.assert_allclose(at_height(guess, 10)[0], 5)


def test_a_station_on_a_node_gives_its_own_wind():
    guess = guess_of(grid_of(flat), network_of([NODE, 1000], [3 + 1j, -7]))
    assert horizontal(guess, NODE)[0] == pytest.approx(3 + 1j)


@pytest.mark.parametrize(("exponent", "near_share"), [(1, 2 / 3), (3, 8 / 9)])
def test_the_distance_exponent(exponent, near_share):
    network = network_of([NODE - 500, NODE + 1000j], [9, 0])
    guess = guess_of(grid_of(flat), network, Settings(distance_exponent=exponent))
    assert horizontal(guess, NODE)[0] == pytest.approx(9 * near_share)


@pytest.mark.parametrize(
    ("radius", "own", "expected"),
    [
        (700, np.nan, 10),  # only the near one reaches
        (1100, np.nan, 8),  # both reach
        (100, np.nan, 8),  # neither reaches, and the wind is not zero
        (None, [300, np.nan], 0),  # the near one's own radius is too short
        (100, [np.nan, 1500], 0),  # the far one's own radius overrides the overall one
    ],
)
def test_radii_of_influence(radius, own, expected):
    network = network_of([NODE - 500, NODE + 1000j], [10, 0], radii=own)
    guess = guess_of(grid_of(flat), network, Settings(radius=radius))
    assert horizontal(guess, NODE)[0] == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("epsilon", "expected"), [(1, 8), (0, 2), (0.25, 3.5)])
def test_epsilon_blends_distance_and_difference_in_height(epsilon, expected):
    # 500 m away and 100 m lower; 1,000 m away and 25 m higher.
    grid = grid_of(lambda places: 0.2 * places.real + 0.025 * places.imag)
    network = network_of([NODE - 500, NODE + 1000j], [10, 0])
    guess = guess_of(grid, network, Settings(epsilon=epsilon))
    assert horizontal(guess, NODE)[0] == pytest.approx(expected)


def test_five_point_smoothing_holds_the_stations():
    # Within 60 m the second station rules one cell alone; the first rules all the others.
    network = network_of([NODE - 1500, NODE], [5, 10], radii=[np.nan, 60])
    probes = NODE + np.array([0, 100, 100 + 100j, 200])
    for passes, expected in (
        (0, [10, 5, 5, 5]),
        (1, [10, 6, 5, 5]),
        (2, [10, 6.2, 5.4, 5.2]),
    ):
        guess = guess_of(grid_of(flat), network, Settings(horizontal_smoothing=passes))
        assert horizontal(guess, probes) == pytest.approx(expected)


def test_three_point_smoothing_averages_above_the_stations_and_holds_them():
    grid, network = grid_of(flat), network_of([NODE] * 2, [4, 9], [10, 200])
    plain, smooth = (
        guess_of(grid, network, Settings(profile=3, vertical_smoothing=n)) for n in (0, 1)
    )
    before, after = (field.at_nodes(QUIET)[0, 0] for field in (plain, smooth))
    np.testing.assert_allclose(after[6:-1], (before[5:-2] + before[6:-1] + before[7:]) / 3)
    np.testing.assert_array_equal(after[:5], before[:5])
    assert abs(after - before).max() > 0.05
    assert horizontal(smooth, [NODE] * 2, [10, 200]) == pytest.approx([4, 9])


def test_w_from_continuity():
    """u = 0.001 x at all heights diverges by 0.001 a second, so w = -0.001 z."""
    grid = grid_of(hill)
    calm = guess_of(grid, network_of([0], [0]), UNIFORM)
    spreading = replace(calm, reference=1e-3 * grid.lattice.places().real + 0j)
    w = vertical_wind(spreading)(np.arange(grid.lattice.size), len(grid.sigma))[2]
    np.testing.assert_allclose(w, -1e-3 * grid.heights(), atol=1e-12)


def test_w_from_continuity_lifts_converging_air_but_leaves_the_hills_to_the_adjustment():
    settings = Settings(w_from_continuity=True)
    converging = guess_of(grid_of(flat), network_of([-1000, 1000], [5, -5]), settings)
    assert converging.sample(np.array([0j]), np.array([50.0]))[2, 0] > 0.3
    assert (
        abs(at_height(guess_of(grid_of(hill), network_of([0], [5]), settings), 50)[2]).max() < 1e-9
    )


SOUNDING = (
    np.array([10, 40, 60, 80, 300, 1500.0]),
    np.array([4, 6 + 1j, 8 + 2j, 7.5 + 3j, 9 + 6j, 3 + 12j]),
)


@pytest.mark.parametrize("profile", range(4))
def test_a_sounding_shapes_the_profile_and_is_matched_at_every_height(tmp_path, profile):
    heights, winds = SOUNDING
    guess = guess_of(
        grid_of(flat), network_of([NODE] * 6, winds, heights), Settings(profile=profile)
    )
    assert horizontal(guess, [-900] * 6, heights) == pytest.approx(winds)

    mast = [
        station("Mast", NODE, abs(w), float(wind_direction(w)), z) for z, w in zip(heights, winds)
    ]
    log, settings = Log(), Settings(profile=profile, levels=heights)
    maps = map_wind(write_dem(tmp_path / "dem.tif"), [*mast, station()], settings, callback=log)
    assert abs((maps.u + 1j * maps.v)[:, 19, 20] - winds).max() < 0.01
    assert not log.warnings


def test_a_mast_counts_as_one_station():
    network = network_of([NODE - 500] * 3 + [NODE + 500], [8, 9, 10, 4], [10, 20, 40, 10])
    assert horizontal(guess_of(grid_of(flat), network), NODE)[0] == pytest.approx(6)
