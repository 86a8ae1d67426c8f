"""The Kronecker operator and the multigrid solver, against plain ways of doing the same."""

from itertools import product

import numpy as np
import pytest
from landscapes import QUIET, adjusted, grid_of, guess_of, hill, network_of, solver_of

from windmass.windmass_plugin import SolverError
from windmass.windmass_plugin.core.geometry.grid import Grid
from windmass.windmass_plugin.core.geometry.lattice import Lattice
from windmass.windmass_plugin.flow.solvers import conjugate_gradients
from windmass.windmass_plugin.flow.solvers.hexahedral.coarsening import (
    Axis,
    Transfer,
    coarse_stencil,
)
from windmass.windmass_plugin.flow.solvers.hexahedral.colours import Colours
from windmass.windmass_plugin.flow.solvers.hexahedral.elements import Elements, Term
from windmass.windmass_plugin.flow.solvers.hexahedral.operator import Operator


def rough_grid(rng, nx, ny, cell=100.0, layers=8, slope=0.3):
    ground = rng.normal(scale=slope * cell, size=(ny, nx))
    return Grid.over(Lattice(0, 0, cell, nx, ny), ground, 5000, layers)


def isoparametric_stiffness(grid, alpha):
    """Element by element, with the Jacobian of each hexahedron."""
    nodes, nx = len(grid.sigma), grid.lattice.nx
    places = np.repeat(grid.lattice.places(), nodes)
    xyz = np.c_[places.real, places.imag, (grid.ground.reshape(-1, 1) + grid.heights()).ravel()]
    matrix, corners = np.zeros((len(xyz),) * 2), np.array(list(product((0, 1), repeat=3)))
    for first in product(range(nx - 1), range(grid.lattice.ny - 1), range(nodes - 1)):
        ids = (corners + first) @ [nodes, nx * nodes, 1]
        for point in product(0.5 + np.array([-0.5, 0.5]) / np.sqrt(3), repeat=3):
            factors = np.where(corners, point, 1 - np.array(point))
            local = (factors.prod(axis=1, keepdims=True) / factors * (2 * corners - 1)).T
            jacobian = local @ xyz[ids]
            gradients = np.linalg.solve(jacobian, local) * [[1], [1], [alpha]]
            matrix[np.ix_(ids, ids)] += gradients.T @ gradients * np.linalg.det(jacobian) / 8
    return matrix


def test_the_kronecker_products_are_the_trilinear_stiffness_matrix():
    rng = np.random.default_rng(1)
    grid = rough_grid(rng, 5, 4, layers=4)
    colours = Colours(np.ones(4, bool), np.ones(5, bool))
    operator = Operator(Elements(grid, QUIET).stiffness(0.4), colours, np.float64, QUIET)
    values = rng.normal(size=(5, 4, 5))
    expected = isoparametric_stiffness(grid, 0.4) @ values.reshape(5, -1).T.ravel()
    result = colours.merged(operator.apply(colours.split(values), QUIET))
    np.testing.assert_allclose(result.reshape(5, -1).T.ravel(), expected, rtol=1e-9, atol=1e-7)


@pytest.mark.parametrize("seed", range(12))
def test_the_coarse_operator_is_the_fine_one_between_interpolated_fields(seed):
    rng = np.random.default_rng(seed)
    y, x = (Axis(np.cumsum(rng.uniform(1, 2, n)), np.ones(n, bool)) for n in rng.integers(3, 12, 2))
    y.free[[0, -1]], x.free[[0, -1]] = rng.random((2, 2)) < 0.5
    (coarse_y, along_y), (coarse_x, along_x) = y.coarsened(), x.coarsened()
    fine, coarse = Colours(y.free, x.free), Colours(coarse_y.free, coarse_x.free)
    terms = Elements(rough_grid(rng, *fine.shape[::-1], layers=4), QUIET).stiffness(0.4)
    fewer = [Term(coarse_stencil(stencil, along_y, along_x), v) for stencil, v in terms]
    few = coarse.split(rng.normal(size=(2, 5, *coarse.shape)) * coarse.unknowns).swapaxes(0, 1)
    many = np.zeros((2, 4, 5, fine.size))
    for source, target in zip(few, many):
        Transfer(fine, coarse, along_y, along_x, float).subtract(source, target)
    energies = [
        (a * Operator(each, colours, float, QUIET).apply(b, QUIET)).sum()
        for (a, b), each, colours in ((many, terms, fine), (few, fewer, coarse))
    ]
    assert energies[0] == pytest.approx(energies[1], rel=1e-9)


@pytest.mark.parametrize("seed", range(16))
def test_any_grid_converges_and_is_linear(seed):
    rng = np.random.default_rng(seed)
    nx, ny = rng.integers(4, 45, size=2)
    grid = rough_grid(rng, nx, ny, 10 ** rng.uniform(0, 3.3), rng.integers(4, 25))
    boundaries = rng.choice(5, rng.integers(1, 6), replace=False).tolist()
    solver = solver_of(grid, 10 ** rng.uniform(-1, 1), boundaries)
    places = rng.choice(grid.lattice.places(), 3, replace=False)
    a, b = rng.normal(size=(2, 3)) + 1j * rng.normal(size=(2, 3))
    results = [
        solver.adjust(guess_of(grid, network_of(places, winds)), QUIET, tolerance=1e-7)
        for winds in (a, b, 2 * a - b)
    ]
    first, second, both = (result.multiplier for result in results)
    assert abs(2 * first - second - both).max() < 1e-3 * abs(both).max()
    _, before, after = results[0].convergence
    assert after < 1e-5 * before


def test_iterations_do_not_grow_with_the_grid():
    for cell in (200, 100, 33):
        grid = grid_of(hill, cell=cell)
        result = solver_of(grid).adjust(guess_of(grid, network_of([0], [5])), QUIET)
        assert 3 <= result.convergence.iterations <= 8


def test_kilometre_cells_with_large_alpha_survive_round_off():
    grid = grid_of(lambda places: hill(places / 200), side=800_000, cell=20_000)
    result = solver_of(grid, 100).adjust(guess_of(grid, network_of([0], [5])), QUIET)
    assert result.convergence.iterations < 20


def test_no_convergence_is_an_error(monkeypatch):
    monkeypatch.setattr(conjugate_gradients, "MAX_ITERATIONS", 2)
    with pytest.raises(SolverError, match="did not converge"):
        adjusted(guess_of(grid_of(hill), network_of([0], [5])))
