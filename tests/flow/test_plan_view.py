from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from exact import circle, cylinder_wind
from landscapes import CENTRE, QUIET, UNIFORM, Log, flat, grid_of, problem_of, station, write_dem
from scipy import sparse
from scipy.sparse.linalg import spsolve

from windmass.windmass_plugin import InputError, Method, Settings, UniformWind, map_wind
from windmass.windmass_plugin.flow.solvers.mixed.elements import MixedElements
from windmass.windmass_plugin.flow.solvers.plane.adaptation import adapt
from windmass.windmass_plugin.flow.solvers.plane.rivara import refined
from windmass.windmass_plugin.flow.solvers.plane.triangulation import triangulate
from windmass.windmass_plugin.flow.solvers.plane.walls import open_faces
from windmass.windmass_plugin.flow.solvers.simplices.mesh import edge_keys
from windmass.windmass_plugin.flow.solvers.standard.elements import StandardElements

BOTH = [Method.STANDARD_2D, Method.MIXED_2D]
BLOCK = 400 * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j])
STRATEGIES = [
    (StandardElements, {}),
    (StandardElements, {"indicator": 1}),
    (MixedElements, {}),
    (MixedElements, {"marking": 1}),
]


def along_x(points):
    return np.ones((len(points), 1), dtype=complex)


def as_wkt(*rings):
    texts = (",".join(f"{p.real} {p.imag}" for p in ring + CENTRE) for ring in rings)
    return f"POLYGON({','.join(f'({text})' for text in texts)})"


def cylinder_errors(method, count, **options):
    """Nodes, and the L2 error of the wind, on each mesh."""
    problem = problem_of(grid_of(flat, 100, 4), obstacles=[circle(1, 48)], **options)
    for elements, flow, _ in islice(
        adapt(problem, method, triangulate(problem, 20, QUIET), along_x, 0, QUIET), count
    ):
        mesh = elements.mesh
        exact = cylinder_wind(
            problem.places(mesh.points[mesh.faces()].mean(axis=2).reshape(-1, 2)), 1
        )
        squares = (abs(1 + flow.changes - exact.reshape(-1, 3)) ** 2).mean(axis=1)
        yield len(mesh.points), np.sqrt(mesh.volumes @ squares)


@pytest.mark.parametrize("method", [StandardElements, MixedElements])
def test_the_cylinders_wind_converges_at_first_order(method):
    errors = [error for _, error in cylinder_errors(method, 4, refine_share=0)]
    assert -np.log2(errors[3] / errors[1]) / 2 == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("method", "options"), STRATEGIES)
def test_adaptation_beats_uniform_refinement(method, options):
    nodes, error = list(cylinder_errors(method, 3, **options))[-1]
    even = np.log(list(cylinder_errors(method, 3, refine_share=0)))
    assert error < 0.9 * np.exp(np.interp(np.log(nodes), *even.T))


@pytest.mark.parametrize("seed", range(6))
def test_meshes_round_random_obstacles_conform_and_keep_their_angles(seed):
    random = np.random.default_rng(seed)
    turns = np.exp(2j * np.pi * np.arange(7) / 7)
    stars = [at + np.resize(random.uniform(150, 700, 7) * turns, 8) for at in (-900, 700 + 600j)]
    problem = problem_of(grid_of(flat), obstacles=stars, stations=[900 - 1500j])
    mesh = triangulate(problem, 500, QUIET)
    area = problem.size.prod() - sum((s[:-1].conj() * s[1:]).imag.sum() / 2 for s in stars)
    outline = sum(abs(np.diff(ring)).sum() for ring in problem.outlines)
    flattest = (mesh.volumes / mesh.diameters**2).min()
    for _ in range(5):
        assert mesh.volumes.sum() == pytest.approx(area)
        # A hanging node would leave an edge open inside.
        assert np.linalg.norm(mesh.boundary()[2], axis=1).sum() == pytest.approx(outline)
        assert (mesh.volumes / mesh.diameters**2).min() > flattest / 3 > 0
        count = len(mesh.cells)
        in_four, in_two = random.random((2, count)) < 0.05
        mesh = refined(mesh, in_four, in_two)[0]
        assert len(mesh.cells) >= count + 3 * in_four.sum() + (in_two & ~in_four).sum()


def test_each_mesh_starts_from_the_last_ones_solution():
    problem = problem_of(grid_of(flat), obstacles=[BLOCK])
    *_, (elements, flow, _) = islice(
        adapt(problem, StandardElements, triangulate(problem, 300, QUIET), along_x, 0, QUIET), 6
    )
    winds = along_x(elements.mesh.points)
    cold = elements.solve(winds, np.zeros(winds.shape), QUIET)
    assert flow.convergence.iterations < cold.convergence.iterations
    np.testing.assert_allclose(flow.changes, elements.solve(winds, None, QUIET).changes, atol=1e-3)


@pytest.mark.parametrize("opened", [(0, 1, 2, 3), (0, 1)])
def test_the_mixed_field_solves_winters_saddle_point_system_with_no_divergence(opened):
    problem = problem_of(
        grid_of(flat), obstacles=[BLOCK - 700j, BLOCK / 2 + 900], open_boundaries=opened
    )
    mesh = triangulate(problem, 400, QUIET)
    winds = np.random.default_rng(0).normal(2, 1, (len(mesh.points), 2)) @ [[1], [1j]]
    elements = MixedElements(problem, mesh)
    fluxes = elements.fluxes(elements.solve(winds, None, QUIET).potentials)[..., 0]
    assert abs(fluxes.sum(axis=1)).max() < 1e-12 * abs(fluxes).max()

    # The element of edge k is (x - corner k) / 2A, which has unit flux through it.
    ends, corners = mesh.faces(), mesh.points[mesh.cells] @ [1, 1j]
    edges = np.unique(edge_keys(ends[..., 0], ends[..., 1]), return_inverse=True)[1].reshape(-1, 3)
    is_wall = (mesh.neighbours < 0) & ~open_faces(problem, mesh)
    signs = np.where(ends[..., 0] < ends[..., 1], 1.0, -1.0) * ~is_wall
    middles = (mesh.points[ends] @ [1, 1j]).mean(axis=2)
    shapes = (
        signs[..., None]
        * (middles[:, None] - corners[..., None])
        / (2 * mesh.volumes[:, None, None])
    )
    weighted = shapes.conj() * mesh.volumes[:, None, None] / 3
    rows, columns = np.broadcast_arrays(edges[..., None], edges[:, None])
    mass = sparse.coo_matrix(
        (np.einsum("tkq,tlq->tkl", weighted, shapes).real.ravel(), (rows.ravel(), columns.ravel()))
    )
    mass += sparse.diags(np.bincount(edges.ravel(), is_wall.ravel()))
    load = np.bincount(
        edges.ravel(), np.einsum("tkq,tq->tk", weighted, winds[ends, 0].mean(axis=2)).real.ravel()
    )
    divergence = sparse.coo_matrix(
        (signs.ravel(), (np.repeat(np.arange(len(edges)), 3), edges.ravel()))
    )
    system = sparse.bmat([[mass, divergence.T], [divergence, None]], "csc")
    solution = spsolve(system, np.pad(load, (0, len(edges))))
    np.testing.assert_allclose(fluxes, signs * solution[edges], atol=1e-8 * abs(fluxes).max())


@pytest.mark.parametrize("solver", BOTH)
def test_the_map_round_a_cylinder_at_every_level(tmp_path, solver):
    dem = write_dem(tmp_path / "dem.tif", flat, 10_000)
    maps = map_wind(
        dem,
        (),
        Settings(solver=solver),
        background=UniformWind(1, 270),
        obstacles=[as_wkt(circle(500, 96))],
    )
    along = np.arange(-4950, 5000, 100)
    places = along + 1j * along[::-1, None]
    np.testing.assert_array_equal(np.isnan(maps.speed[0]), abs(places) < 500)
    for level, height in enumerate(maps.settings.levels):
        free = np.log(height / 0.03) / np.log(10 / 0.03)
        errors = abs((maps.u[level] + 1j * maps.v[level]) / free - cylinder_wind(places, 500))
        assert np.nanmax(errors) < 0.05
    assert np.nanmax(abs(maps.w)) < 1e-6


@pytest.mark.parametrize("solver", BOTH)
@pytest.mark.parametrize("is_uniform", [True, False])
def test_winters_obstacle_in_a_channel(tmp_path, solver, is_uniform):
    """2.4.1 and 2.4.2: 2 m/s at the ends, and then 2.82 m/s askew on either side of the block."""
    ends = [station(f"{x}{y}", x + 1j * y, 2) for x in (-1900, 1900) for y in (-1500, 0, 1500)]
    askew = [station("D", -900 + 0j, 2.82, 135), station("E", 900 + 0j, 2.82, 315)]
    settings = replace(UNIFORM, solver=solver, open_boundaries=(0, 1), match_stations=False)
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=50)
    maps = map_wind(dem, ends + askew * (not is_uniform), settings, obstacles=[as_wkt(BLOCK)])
    u, v = maps.u[0], maps.v[0]
    through = np.nansum(u, axis=0) - (u[0] + u[-1]) / 2
    np.testing.assert_allclose(through, through[0], rtol=0.03)
    assert abs(v[[0, -1]]).max() < 0.06
    assert u[:32, 40].mean() + u[48:, 40].mean() > 2.4 * u[:, 0].mean()
    assert np.allclose(u, u[::-1], atol=0.15, equal_nan=True) == is_uniform


@pytest.mark.parametrize("solver", BOTH)
def test_terrain_and_polygons_together_with_a_closed_basin(tmp_path, solver):
    def crater(places):
        return 300 * np.exp(-(((abs(places + 700) - 600) / 200) ** 2))

    dem, log = write_dem(tmp_path / "dem.tif", crater, pixel=50), Log()
    stations = [station("open", 1500 - 1500j), station("rim", -100 + 0j)]
    bow_tie = as_wkt(1200 + 1200j + BLOCK[[0, 1, 3, 2, 4]])
    beyond, overlapping = as_wkt(BLOCK + 9000), as_wkt(BLOCK - 1900 - 700j)
    settings = Settings(solver=solver, obstacle_height=150)
    speed = map_wind(
        dem, stations, settings, callback=log, obstacles=[bow_tie, beyond, overlapping]
    ).speed[0]
    assert "interpolation only: rim" in log.warnings
    assert np.isnan(speed[[40, 10, 22, 54], [38, 64, 64, 2]]).all()
    assert speed[40, 26] < 0.05
    assert 5.5 < speed[20, 26] < 12


def test_obstacles_that_are_missing_unused_or_everywhere_are_pointed_out(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", pixel=200)
    for settings, warning in (
        (Settings(solver=3), "none are given"),
        (Settings(solver=4, obstacle_height=4000), "No obstacle covers"),
        (Settings(obstacle_height=400), "only by the 2-D solvers"),
    ):
        log = Log()
        assert np.isfinite(map_wind(dem, [station()], settings, callback=log).speed).all()
        assert warning in log.warnings
    with pytest.raises(InputError, match="cover the whole map"):
        map_wind(dem, [station()], Settings(solver=3, obstacle_height=100))
