"""What all solvers promise through their common interface."""

from dataclasses import replace

import numpy as np
import pytest
from exact import sphere_surface, sphere_wind
from landscapes import (
    QUIET,
    UNIFORM,
    Log,
    adjusted,
    adjusted_by,
    at_height,
    flat,
    grid_of,
    guess_of,
    hill,
    network_of,
    problem_of,
    station,
    write_dem,
)
from weather import assessed, on_site, random_winds, record_of

from windmass.windmass_plugin import CancelledError, InputError, Method, Settings, map_wind
from windmass.windmass_plugin.execution.series.series import SeriesModel
from windmass.windmass_plugin.flow.solvers.selection import solver_for

OTHERS, IN_SPACE = list(Method)[1:], [Method.MESHLESS, Method.TETRAHEDRAL]
STATIONS = [station("A", -1450 + 50j, 5, 270), station("B", 1300 - 1300j, 7, 240, 30)]


def rms(values):
    return np.sqrt(np.mean(np.square(values)))


def coarse(solver):
    obstacles = {"obstacle_height": 420} if solver.is_plan_view else {}
    return Settings(solver=solver, levels=(10, 80), resolution=200, layers=10, **obstacles)


@pytest.mark.parametrize("solver", IN_SPACE)
def test_the_buried_sphere_is_met_within_two_percent_and_better_with_finer_cells(solver):
    errors = []
    for cell in (480, 240, 120):
        grid = grid_of(sphere_surface, side=12_000, cell=cell)
        field = adjusted_by(solver, guess_of(grid, network_of([0], [1]), UNIFORM))
        places, ground = grid.lattice.places(), grid.ground.ravel()
        misses = [at_height(field, z) - sphere_wind(places, ground + z) for z in (2, 10, 100, 500)]
        errors.append(np.linalg.norm(misses, axis=1))
        errors[-1] = errors[-1].max(), rms(errors[-1][:, abs(places) < 3000])
    (_, first), (_, second), (worst, third) = errors
    assert worst < 0.02
    assert first > 1.2 * second > 1.44 * third


@pytest.mark.parametrize("solver", OTHERS)
def test_flat_ground_returns_the_profile_unchanged(solver):
    guess = guess_of(grid_of(lambda p: flat(p) + 850, side=2000), network_of([0], [3 - 4j]))
    field = adjusted_by(solver, guess, stations=[130 + 70j])
    for height in (3, 47, 2000):
        np.testing.assert_allclose(at_height(field, height), at_height(guess, height), atol=1e-6)


@pytest.mark.parametrize("solver", IN_SPACE)
@pytest.mark.parametrize(
    ("alpha", "opened"), [(0.3, (0, 1, 2, 3)), (3, (0, 1, 2, 3)), (1, (0, 1)), (1, (1, 2, 4))]
)
def test_they_agree_with_the_hexahedra_for_any_alpha_and_boundaries(solver, alpha, opened):
    guess = guess_of(grid_of(hill), network_of([-1000, 900j], [5 + 1j, 3 - 1j]))
    ours = at_height(adjusted_by(solver, guess, alpha, open_boundaries=opened), 50)
    theirs = at_height(adjusted(guess, alpha, open_boundaries=opened), 50)
    assert rms(ours - theirs) < 0.2 * rms(theirs - at_height(guess, 50))


@pytest.mark.parametrize("solver", IN_SPACE)
def test_they_agree_with_the_hexahedra_on_askervein(data, solver):
    mast = replace(station(speed=8.9, direction=210), x=74300, y=820980)
    ours, theirs = (
        map_wind(data / "askervein/dem.tif", [mast], Settings((50,), 70, solver=each)).speed
        for each in (solver, Method.HEXAHEDRAL)
    )
    assert rms(ours / theirs - 1) < 0.01
    assert abs(ours / theirs - 1).max() < 0.05


@pytest.mark.parametrize("solver", OTHERS)
def test_the_adjustment_is_linear(solver):
    grid = grid_of(hill, cell=200)
    ring = 500 * np.array([1, 1j, -1, -1j, 1])
    problem = problem_of(grid, solver=solver, obstacles=[ring] * solver.is_plan_view)
    solve, columns = solver_for(problem, QUIET).adjust, np.arange(grid.lattice.size)
    a, b, both = (
        solve(guess_of(grid, network_of([-1000, 900j], winds)), QUIET).change(columns)
        for winds in ([5, 1j], [2j, -3], [10 + 2j, -3 + 2j])
    )
    assert abs(both).max() > 1
    np.testing.assert_allclose(both, 2 * a + b, atol=2e-3)


@pytest.mark.parametrize("solver", OTHERS)
def test_stations_are_matched_and_progress_is_reported(tmp_path, solver):
    log = Log()
    map_wind(write_dem(tmp_path / "dem.tif"), STATIONS, coarse(solver), callback=log)
    misfits = [float(line.split()[-2]) for line in log.text.splitlines() if "misfit" in line]
    assert len(misfits) == 2
    assert max(misfits) < 0.01
    fractions = [report.fraction for report in log]
    assert 0 <= np.diff(fractions).min() <= np.diff(fractions).max() < 0.3
    with pytest.raises(CancelledError):
        map_wind(
            tmp_path / "dem.tif", STATIONS, coarse(solver), callback=lambda r: r.fraction > 0.2
        )


@pytest.mark.parametrize("solver", OTHERS)
def test_a_record_gives_the_mean_of_its_steps(tmp_path, solver):
    dem, record = write_dem(tmp_path / "dem.tif"), record_of(STATIONS, random_winds(4, 2))
    settings = coarse(solver).for_moment()
    resource = assessed(dem, record, settings).detail
    run = SeriesModel(*on_site(dem, record, settings)[1:3], settings, QUIET)
    steps = [resource.pixels.winds(run.solve_step(k, QUIET)[0], (10, 80), QUIET) for k in range(4)]
    cubes = (np.linalg.norm(steps, axis=1) ** 3).mean(axis=0).ravel()
    np.testing.assert_allclose(resource.climate.moments(None, np.s_[:])[1], cubes, rtol=0.01)


def test_a_small_alpha_on_rough_ground_is_warned_of(tmp_path):
    log, settings = Log(), replace(coarse(Method.TETRAHEDRAL), alpha=0.02)
    map_wind(write_dem(tmp_path / "dem.tif"), STATIONS, settings, callback=log)
    assert "Use the hexahedral solver" in log.warnings


@pytest.mark.parametrize("solver", [Method.MESHLESS, Method.TETRAHEDRAL])
def test_stations_that_differ_are_resolve_steps_on_flat_ground(tmp_path, solver):
    dem = write_dem(tmp_path / "dem.tif", flat, 2000, 50)
    stations = [station("A", -500, 8, 270), station("B", 500, 3, 90), station("C", 500j, 5, 0)]
    own, usual = (
        map_wind(dem, stations, Settings(solver=each, match_stations=False)).speed
        for each in (solver, Method.HEXAHEDRAL)
    )
    assert np.sqrt(np.mean((own - usual) ** 2)) < 0.06 * usual.mean()


def test_cliffs_strips_and_unused_settings_are_named(tmp_path):
    log, dem = Log(), write_dem(tmp_path / "dem.tif", lambda places: 500.0 * (places.real > 0))
    settings = replace(coarse(Method.MESHLESS), refinements=3)
    map_wind(dem, STATIONS[:1], settings, callback=log)
    assert "Near such cliffs" in log.warnings
    assert "does not use REFINEMENTS" in log.warnings
    strip = 498_000, 5_000_000, 502_000, 5_000_100
    with pytest.raises(InputError, match="as long as it is wide"):
        map_wind(dem, STATIONS[:1], replace(settings, resolution=20, margin=0), extent=strip)
