import numpy as np
import pytest
from landscapes import QUIET, at_height, grid_of, guess_of, hill, network_of, problem_of
from scipy.ndimage import gaussian_filter

from windmass.windmass_plugin import Boundary, Settings
from windmass.windmass_plugin.core.geometry.grid import Grid
from windmass.windmass_plugin.core.geometry.lattice import Lattice
from windmass.windmass_plugin.flow.solvers.simplices.locate import interpolation
from windmass.windmass_plugin.flow.solvers.simplices.mesh import Mesh
from windmass.windmass_plugin.flow.solvers.tetrahedral.adaptation import adapt
from windmass.windmass_plugin.flow.solvers.tetrahedral.generation import vertical_spacing
from windmass.windmass_plugin.flow.solvers.tetrahedral.meshing import terrain_mesh
from windmass.windmass_plugin.flow.solvers.tetrahedral.refinement import (
    Refinement,
    _with_transients,
)
from windmass.windmass_plugin.flow.solvers.tetrahedral.smoothing import quality, smoothed
from windmass.windmass_plugin.flow.solvers.tetrahedral.solver import TetrahedralSolver
from windmass.windmass_plugin.flow.solvers.tetrahedral.surface import NestedTriangles
from windmass.windmass_plugin.flow.solvers.tetrahedral.transfer import Floor

REGULAR = np.array([[1, 1, 1], [1, -1, -1], [-1, -1, 1], [-1, 1, -1.0]])


def assert_sound(problem, mesh, tolerance):
    """It conforms, fills the domain, has no inverted cell, and keeps the height tolerance."""
    faces = np.sort(mesh.faces().reshape(-1, 3), axis=1)
    assert np.unique(faces, axis=0, return_counts=True)[1].max() == 2
    assert mesh.volumes.min() > 0
    # A face that is left open inside would count as ground, and so add to its area.
    floor, area = Floor(problem, mesh), problem.size.prod()
    assert floor.plan.volumes.sum() == pytest.approx(area, rel=1e-9)
    assert floor.plan.volumes.min() > 0
    beneath = floor.plan.volumes @ mesh.points[floor.triangles, 2].mean(axis=1)
    assert mesh.volumes.sum() == pytest.approx(area * problem.grid.lid - beneath, rel=1e-9)
    columns = problem.local(problem.grid.lattice.places())
    assert abs(floor.under(columns) - problem.grid.ground.ravel()).max() <= tolerance + 1e-6


@pytest.mark.parametrize("seed", range(8))
def test_meshes_of_random_terrain_are_sound_before_and_after_random_refinement(seed):
    random = np.random.default_rng(seed)
    nx, ny = random.integers(5, 30, 2)
    ground = gaussian_filter(random.normal(size=(ny, nx)), random.uniform(1, 3))
    ground *= random.uniform(10, 60) / np.hypot(*np.gradient(ground)).max()
    grid = Grid.over(Lattice(1e5, 4e6, 80, nx, ny), 900 + ground, random.uniform(300, 5000), 10)
    stations = grid.lattice.places()[random.integers(nx * ny, size=seed % 3)]
    asked = random.choice([2, 8, 30])
    problem = problem_of(grid, stations=stations, mesh_tolerance=asked)
    mesh, tolerance = terrain_mesh(problem, QUIET)
    assert tolerance == asked
    assert_sound(problem, mesh, tolerance)
    refinement = Refinement(mesh)
    for _ in range(3):
        before = len(refinement.mesh.cells)
        refinement.refine(np.arange(before) % 97 == seed, QUIET)
        assert len(refinement.mesh.cells) > before
        assert_sound(problem, refinement.mesh, tolerance)
    # Transient cells are not split again, so the quality stays.
    worst = [quality(each.points[each.cells]).min() for each in (mesh, refinement.mesh)]
    assert worst[1] > 0.2 * worst[0]


def test_derefinement_keeps_triangles_only_where_the_ground_bends():
    nested = NestedTriangles(problem_of(grid_of(hill, 8000)), QUIET)
    counts = [len(nested.surface(tolerance).corners) for tolerance in (50, 5, 0.5)]
    assert counts[0] < counts[1] / 2 < counts[2] / 8 < 80 * 80 / 8
    slope = NestedTriangles(problem_of(grid_of(lambda p: 0.3 * p.real, 8000)), QUIET)
    assert len(slope.surface(0.01).corners) == 8 * 8


def test_the_vertical_spacing_has_the_asked_first_and_last_step():
    count, exponent = vertical_spacing(np.array([9000.0]), np.array([200.0]), 1500)
    heights = 9000 * (np.arange(count[0] + 1) / count) ** exponent
    assert heights[1] == pytest.approx(200)
    assert heights[-1] - heights[-2] == pytest.approx(1500, rel=0.06)


@pytest.mark.parametrize(
    ("edges", "count"), [((), 1), ((2,), 2), ((0, 5), 4), ((0, 1), 3), ((0, 1, 3), 4)]
)
def test_the_transient_types(edges, count):
    pairs = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)]
    points = np.vstack([REGULAR, REGULAR[np.array(pairs)].mean(axis=1)])
    nodes = np.array([[0, 1, 2, 3, *(4 + k if k in edges else -1 for k in range(6))]])
    volumes = Mesh(points, _with_transients(nodes, points)[0]).oriented().volumes
    assert len(volumes) == count
    assert (volumes.sum(), volumes.min() > 0) == (pytest.approx(8 / 3), True)


def test_a_marked_cell_becomes_eight_equal_ones():
    refinement = Refinement(Mesh(REGULAR, np.array([[0, 1, 2, 3]])))
    refinement.refine(np.array([True]), QUIET)
    np.testing.assert_allclose(refinement.mesh.volumes, np.full(8, 1 / 3))


def test_a_node_outside_its_cells_is_untangled_and_centred():
    cells = np.array([[4, 1, 2, 3], [0, 4, 2, 3], [0, 1, 4, 3], [0, 1, 2, 4]])
    tangled = Mesh(np.vstack([REGULAR, [3, 2, 0.5]]), cells)
    assert quality(REGULAR[None]) == pytest.approx(1)
    assert tangled.volumes.min() < 0
    mesh = smoothed(tangled, np.arange(15).reshape(5, 3) >= 12, QUIET)
    assert quality(mesh.points[cells]).min() > 0.3
    np.testing.assert_array_equal(mesh.points[:4], REGULAR)


def test_linear_functions_are_interpolated_exactly_anywhere_in_the_mesh():
    problem = problem_of(grid_of(hill, cell=200))
    mesh = terrain_mesh(problem, QUIET)[0]
    points = np.random.default_rng(0).uniform(
        [0, 0, 520], [*problem.size, problem.grid.lid], (3000, 3)
    )
    np.testing.assert_allclose(interpolation(mesh, points) @ mesh.points, points, atol=1e-2)


def test_montenegros_hill():
    """2.3.2: the refinement gathers at the hill, and with α = 0.1 the wind goes round it."""
    grid = grid_of(
        lambda p: 1500 * np.exp(-((p.real / 1000) ** 2) - (p.imag / 800) ** 2), 10_000, 125
    )
    problem = problem_of(grid, 0.1, mesh_tolerance=15, refine_share=0.8, refinements=2)
    stages = adapt(problem, terrain_mesh(problem, QUIET)[0], QUIET)
    first, second, third = (next(stages)[0].mesh for _ in range(3))
    assert len(first.points) < len(second.points) < len(third.points)
    assert np.median(abs(problem.places(third.points[len(first.points) :]))) < 2500
    assert not problem.on_side(third.points[len(first.points) :], Boundary.LID).any()

    places = 5000 * (np.arange(9) % 3 - 1 + 1j * (np.arange(9) // 3 - 1))
    his = Settings(profile=2, stability=4, epsilon=0.5, top_speed=10, top_direction=180, north=1)
    guess = guess_of(grid, network_of(places, [5j] * 9), his, latitude=28.6)
    field = guess.changed_by(TetrahedralSolver(problem, QUIET).adjust(guess, QUIET).change)
    flanks = field.sample(np.array([-700 - 700j, 700 - 700j, 1100]), np.full(3, 50.0))
    assert flanks[0, 0] < -3 < 3 < flanks[0, 1]
    assert flanks[1, 2] > 1.4 * at_height(guess, 50)[1].mean()
    assert abs(flanks[2]).max() < 0.25 * abs(flanks[1]).max()
