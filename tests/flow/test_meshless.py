import numpy as np
import pytest
from landscapes import (
    QUIET,
    adjusted,
    adjusted_by,
    at_height,
    grid_of,
    guess_of,
    hill,
    network_of,
    problem_of,
)
from scipy import sparse
from scipy.sparse.linalg import spsolve
from scipy.spatial import cKDTree

from windmass.windmass_plugin import InputError, Method, Raster, Settings, UniformWind
from windmass.windmass_plugin.flow.solvers.meshless.multiquadrics import weights
from windmass.windmass_plugin.flow.solvers.meshless.nodes import scatter
from windmass.windmass_plugin.jobs.sites import read_site
from windmass.windmass_plugin.reading.inputs import Inputs


def plate_temperature(across, stencil):
    """In the middle of Pepper's plate, at 150 °C on one long side and 50 °C on the others."""
    nodes = np.indices((2 * across - 1, across)).reshape(2, -1).T / (across - 1)
    x, y = nodes.T
    on_rim, is_end = (x % 2 == 0) | (y % 1 == 0), x % 2 == 0
    rim = np.where(y == 1, np.where(is_end, 100, 150), 50)
    laplacian = weights(nodes, nodes, stencil, Settings.shape, QUIET).laplacian
    matrix = sparse.diags(1.0 * ~on_rim) @ laplacian + sparse.diags(1.0 * on_rim)
    return len(nodes), spsolve(matrix.tocsc(), rim * on_rim)[(x == 1) & (y == 0.5)].item()


def test_peppers_plate():
    odd = np.arange(1, 40, 2)
    terms = (-1) ** (odd // 2) / odd * np.sinh(odd * np.pi / 4) / np.sinh(odd * np.pi / 2)
    exact = 50 + 400 / np.pi * terms.sum()
    assert exact == pytest.approx(94.512, abs=6e-4)
    assert plate_temperature(13, Settings.stencil) == (325, pytest.approx(exact, abs=0.01))
    for stencil in (9, 0):
        coarse, fine = (abs(plate_temperature(across, stencil)[1] - exact) for across in (9, 17))
        assert fine < min(coarse / 2, 0.2)


@pytest.mark.parametrize("stencil", [9, 13, 30, 0])
def test_quadratics_are_exact_on_any_nodes(stencil):
    nodes, points = np.random.default_rng(stencil).uniform(0, 500, (2, 60, 2))

    def quadratic(x, y):
        return [
            3 + x - 2 * y + x * x + 4 * x * y - 3 * y * y,
            1 + 2 * x + 4 * y,
            4 * x - 6 * y - 2,
            -4,
        ]

    for matrix, exact in zip(weights(nodes, points, stencil, 1.5, QUIET), quadratic(*points.T)):
        np.testing.assert_allclose(matrix @ quadratic(*nodes.T)[0], exact, rtol=1e-5, atol=1e-3)


def test_slopes_converge_at_second_order_on_scattered_nodes():
    errors, cells = [], (100, 50, 25)
    for cell in cells:
        nodes = scatter(problem_of(grid_of(hill, cell=cell)), QUIET)[0]
        x, y = nodes.T / 900
        slopes = weights(nodes, nodes, Settings.stencil, Settings.shape, QUIET).along_x
        misses = 900 * slopes @ (np.sin(x) * np.cos(y)) - np.cos(x) * np.cos(y)
        errors.append(np.sqrt(np.mean(misses**2)))
    assert np.polyfit(np.log(cells), np.log(errors), 1)[0] > 1.9


def test_nodes_are_denser_on_steep_ground_and_at_stations_and_never_crowd():
    problem = problem_of(grid_of(hill, 8000), stations=[2500 - 2500j])
    nodes, spacings = scatter(problem, QUIET)
    places = problem.places(nodes)
    plain, slope, mast = (
        (abs(places - at) < 400).sum() for at in (-2500 - 2500j, 600 - 100j, 2500 - 2500j)
    )
    assert slope > 4 * plain
    assert mast > 2 * plain
    assert (cKDTree(nodes).query(nodes, 2)[0][:, 1] > 0.45 * spacings).all()


def test_the_ground_is_closed_on_real_steep_terrain(data):
    butte = Inputs(
        Raster(data / "big_southern_butte/dem.tif"),
        background=UniformWind(5, 220),
        extent=(332_500, 4_804_500, 339_000, 4_810_000),
    )
    grid = read_site(butte, Settings(resolution=70, margin=0), QUIET)[0].grid
    guess, slopes = (
        guess_of(grid, network_of([grid.lattice.centre], [4 + 3j])),
        grid.slopes().reshape(2, -1),
    )
    steep = np.hypot(*slopes) > 0.4

    def through(field):
        wind = at_height(field, 2)
        return np.sqrt(np.mean((wind[2] - (wind[:2] * slopes).sum(axis=0))[steep] ** 2))

    assert steep.sum() > 500
    ours = through(adjusted_by(Method.MESHLESS, guess))
    assert ours < 0.3 * through(guess)
    assert ours < 1.25 * through(adjusted(guess))


def test_the_global_form_agrees_with_the_local_one_and_is_refused_for_many_nodes():
    guess = guess_of(grid_of(hill, cell=160), network_of([0], [5]))
    local, whole = (at_height(adjusted_by(Method.MESHLESS, guess, stencil=s), 50) for s in (13, 0))
    assert abs(local - whole).max() < 0.1 * abs(local - at_height(guess, 50)).max()
    with pytest.raises(InputError, match="STENCIL above 0"):
        adjusted_by(
            Method.MESHLESS, guess_of(grid_of(hill, cell=35), network_of([0], [5])), stencil=0
        )
    with pytest.raises(InputError, match="too small"):
        Settings(stencil=5)
