"""The interpolation between stations, against values worked by hand."""

import numpy as np
import pytest
from landscapes import at_height, flat, grid_of, guess_of, horizontal, network_of

from windmass.windmass_plugin import Settings
from windmass.windmass_plugin.wind import wind_direction, wind_vector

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
