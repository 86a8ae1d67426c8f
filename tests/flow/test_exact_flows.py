"""The adjustment against flows whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from exact import sphere_surface, sphere_wind
from landscapes import (
    QUIET,
    UNIFORM,
    adjusted,
    at_height,
    flat,
    grid_of,
    guess_of,
    hill,
    horizontal,
    network_of,
    solver_of,
)

from windmass.windmass_plugin import Settings
from windmass.windmass_plugin.core.geometry.grid import Grid
from windmass.windmass_plugin.core.geometry.lattice import Lattice


def test_buried_sphere_is_met_within_one_percent_everywhere():
    grid = grid_of(sphere_surface, side=12_000, cell=100)
    field = adjusted(guess_of(grid, network_of([0], [1]), UNIFORM))
    for height in (2, 10, 50, 100, 500):
        exact = sphere_wind(grid.lattice.places(), grid.ground.ravel() + height)
        assert exact[0].max() > 1.08
        assert np.linalg.norm(at_height(field, height) - exact, axis=0).max() < 0.01


@pytest.mark.parametrize("alpha", [0.5, 2.0])
def test_multiplier_and_wind_converge_at_second_order(alpha):
    """With u0 = -(λx, λy, α² λz) of any λ that is 0 on the sides, that λ is the solution."""
    side, lid, k = 4000.0, 1500.0, np.pi / 4000.0
    multiplier_errors, wind_errors, counts = [], [], (16, 32, 64)
    for count in counts:
        cell = side / count
        lattice = Lattice(-side / 2 - cell / 2, -side / 2 - cell / 2, cell, count + 1, count + 1)
        places = lattice.places()
        sigma = np.expm1(2 * np.linspace(0, 1, count // 2 + 1)) / np.expm1(2)
        grid = Grid(lattice, hill(places).reshape(count + 1, -1), lid, sigma)
        x, y = places.real[:, None], places.imag[:, None]
        z = grid.ground.reshape(-1, 1) + grid.heights()
        exact = np.cos(k * x) * np.cos(k * y) * np.exp(-z / 700)
        gradient = np.stack([-k * np.tan(k * x) * exact, -k * np.tan(k * y) * exact, -exact / 700])
        gradient[2] *= alpha**2
        calm = guess_of(grid, network_of([0], [0]))
        guess = calm.changed_by(lambda columns, _, gradient=gradient: -gradient[:, columns])
        result = solver_of(grid, alpha).adjust(guess, QUIET, tolerance=1e-9)
        multiplier_errors.append(np.sqrt(np.mean((result.multiplier - exact) ** 2)))
        wind_errors.append(
            np.sqrt(np.mean((result.change(np.arange(lattice.size)) - gradient) ** 2))
        )
    assert -np.polyfit(np.log(counts), np.log(multiplier_errors), 1)[0] == pytest.approx(2, abs=0.1)
    assert -np.polyfit(np.log(counts), np.log(wind_errors), 1)[0] > 1.75


@pytest.mark.parametrize(
    ("settings", "ratio"),
    [
        (Settings(roughness=0.1), lambda z: np.log(z / 0.1) / np.log(100)),
        (Settings(profile=1, shear=0.2), lambda z: (z / 10) ** 0.2),
        (UNIFORM, lambda z: 1),
    ],
)
def test_flat_ground_returns_the_profile_unchanged(settings, ratio):
    grid = grid_of(lambda places: flat(places) + 850, side=2000)
    field = adjusted(guess_of(grid, network_of([130 + 70j], [3 - 4j]), settings))
    for height in (0.5, 3, 10, 47, 100, 2000):
        expected = np.array([[3], [-4], [0]]) * ratio(height)
        assert abs(at_height(field, height) - expected).max() < 1e-9


def test_small_alpha_sends_air_round_montenegros_hill_and_large_alpha_over_it():
    grid = grid_of(
        lambda p: 1500 * np.exp(-((p.real / 1000) ** 2) - (p.imag / 800) ** 2),
        side=10_000,
        cell=125,
    )
    guess = guess_of(grid, network_of([0], [5j]), UNIFORM)

    def closest_to_summit(alpha):
        """How high a parcel climbs that starts just off the axis, 50 m above the ground."""
        field, place, highest = adjusted(guess, alpha), np.array([150 - 4000j]), 0
        while place.imag < 0:
            wind = horizontal(field, place, 50)
            place = place + 25 * wind / abs(wind)
            highest = max(highest, grid.lattice.interpolate(grid.ground, place)[0])
        windward = field.sample(np.array([-600j]), np.array([50.0]))
        return highest, windward[2, 0]

    (round_height, round_w), (over_height, over_w) = closest_to_summit(0.05), closest_to_summit(10)
    assert round_height < 500 < 1400 < over_height
    assert abs(round_w) < 1 < 5 < over_w


def test_ground_is_closed_to_the_adjusted_wind():
    grid = grid_of(hill, cell=50)
    u, v, w = at_height(adjusted(guess_of(grid, network_of([0], [4 + 3j]), UNIFORM)), 0)
    slope_y, slope_x = (slope.ravel() for slope in np.gradient(grid.ground, 50))
    inner = abs(grid.lattice.places()) < 1700
    assert abs(w).max() > 1
    assert abs(w - u * slope_x - v * slope_y)[inner].max() < 0.05


@pytest.mark.parametrize(("degrees", "tolerance"), [(90, 1e-3), (180, 1e-3), (35, 0.06)])
def test_rotating_terrain_and_wind_rotates_the_answer(degrees, tolerance):
    turn = np.exp(1j * np.radians(degrees))
    probes = np.array([0, 300 - 200j, -900 + 700j, 800 + 500j, -400 - 600j])
    plain, turned = (
        adjusted(guess_of(grid_of(lambda p, t=t: hill(p / t), 8000), network_of([0], [5 * t])))
        for t in (1, turn)
    )
    expected = horizontal(plain, probes)
    assert abs(expected - 5).max() > 1
    assert abs(horizontal(turned, probes * turn) - expected * turn).max() < tolerance


def test_raising_the_whole_terrain_changes_nothing():
    grid = grid_of(hill)
    raised = replace(grid, ground=grid.ground + 3000, lid=grid.lid + 3000)
    low, high = (at_height(adjusted(guess_of(g, network_of([0], [5]))), 10) for g in (grid, raised))
    assert abs(low - high).max() < 1e-4
