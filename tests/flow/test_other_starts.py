"""One wind for the area, a gridded wind, and the boundaries."""

import numpy as np
import pytest
from landscapes import (
    CENTRE,
    QUIET,
    UNIFORM,
    Log,
    adjusted,
    at_height,
    flat,
    grid_of,
    guess_of,
    hill,
    horizontal,
    network_of,
    station,
    write_dem,
    write_raster,
)

from windmass.windmass_plugin import (
    Boundary,
    GriddedWind,
    InputError,
    Raster,
    Settings,
    Station,
    UniformWind,
    map_wind,
)
from windmass.windmass_plugin.jobs.steps import interpolate_field
from windmass.windmass_plugin.reading.inputs import Inputs


def gridded(folder, u, v, west=8.375, height=10):
    """Five by five quarter degrees round 9° E, 45.25° N; each of u and v a function of lon - 9."""
    east = np.tile(np.arange(-2, 3) * 0.25, (5, 1))
    bands = np.stack([u(east) + 0 * east, v(east) + 0 * east])
    path = write_raster(folder / "era.tif", bands, (west, 0.25, 0, 45.875, 0, -0.25), "EPSG:4326")
    return GriddedWind(Raster(path, 1), Raster(path, 2), height)


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif", flat, pixel=200)


@pytest.mark.parametrize("profile", range(4))
@pytest.mark.parametrize("height", [10, 100])
def test_one_wind_for_the_area_is_the_wind_over_flat_ground(dem, profile, height):
    settings = Settings(profile=profile, levels=[height], stability=5)
    maps = map_wind(dem, settings=settings, background=UniformWind(7, 200, height))
    np.testing.assert_allclose(maps.speed, 7, atol=0.005)
    np.testing.assert_allclose(maps.direction, 200, atol=0.05)


def test_one_wind_for_the_area_equals_one_unmatched_station(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", pixel=200)
    settings = Settings(match_stations=False, north=1)
    by_area = map_wind(dem, settings=settings, background=UniformWind(5, 270))
    np.testing.assert_allclose(by_area.speed, map_wind(dem, [station()], settings).speed, rtol=1e-5)


def test_a_gridded_wind_is_interpolated_smoothly(dem, tmp_path):
    # v changes only along x, which conserves mass. A degree is 78,605 m here.
    wind = gridded(tmp_path, lambda east: 3, lambda east: 4 + 20 * east, height=100)
    maps = map_wind(dem, settings=Settings(levels=[100]), background=wind)
    np.testing.assert_allclose(maps.u, 3, atol=0.005)
    np.testing.assert_allclose(
        maps.v[0, 7], 4 + 20 * np.arange(-1900, 2000, 200) / 78_605, atol=0.005
    )


def test_longitudes_from_0_to_360(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=400, crs="EPSG:32611")
    wind = gridded(tmp_path, lambda east: 3, lambda east: 4, west=242.375)
    np.testing.assert_allclose(map_wind(dem, background=wind).speed[0], 5, atol=0.005)


def test_stations_correct_the_gridded_wind(dem, tmp_path):
    wind = gridded(tmp_path, lambda east: 0, lambda east: 4 + 20 * east)
    stations = [station(offset=100 + 100j, speed=6, direction=180)]
    probes = CENTRE + np.array([100, 700, 1500]) + 100j
    coarse = 4 + 20 * np.array([100, 700, 1500]) / 78_605
    # Within the radius the correction fades as (1 - r²/R²)².
    for radius, shares in ((None, [1, 1, 1]), (1200, [1, 0.5625, 0])):
        run = interpolate_field(Inputs(Raster(dem), stations, wind), Settings(radius=radius))
        expected = coarse + (6 - coarse[0]) * np.array(shares)
        assert horizontal(run.field, probes).imag == pytest.approx(expected, abs=0.005)


def test_a_calm_station_is_matched_within_a_gridded_wind(dem, tmp_path):
    wind = gridded(tmp_path, lambda east: 6, lambda east: 0)
    calm = station(offset=100 + 100j, speed=0)
    maps = map_wind(dem, [calm], Settings(radius=900), background=wind)
    assert np.hypot(maps.u, maps.v)[0, 9, 10] < 0.01
    assert maps.speed[0, 0, 0] == pytest.approx(6, abs=1)


def test_a_gridded_wind_that_stops_short_is_refused(dem, tmp_path):
    with pytest.raises(InputError, match="covers only 50%"):
        map_wind(dem, background=gridded(tmp_path, lambda east: 3, lambda east: 4, west=9))


def test_closed_sides_let_no_air_through():
    channel = Boundary.WEST, Boundary.EAST
    grid = grid_of(flat, cell=100, headroom=500)
    u, v, _ = at_height(
        adjusted(guess_of(grid, network_of([0], [4 + 3j]), UNIFORM), open_boundaries=channel), 50
    )
    walls = (abs(grid.lattice.places().imag) > 1900) & (abs(grid.lattice.places().real) < 1200)
    assert abs(v[walls]).max() < 0.03
    assert u.mean() == pytest.approx(4, abs=0.01)


@pytest.mark.parametrize(("sides", "through_lid"), [(range(4), False), (range(5), True)])
def test_a_low_lid_lets_air_through_only_when_open(sides, through_lid):
    grid = grid_of(hill, headroom=150, layers=30)
    field = adjusted(guess_of(grid, network_of([0], [5]), UNIFORM), open_boundaries=list(sides))
    w = field.at_nodes(QUIET)[2, abs(grid.lattice.places()) < 1500, -1]
    assert (abs(w).max() > 0.5) if through_lid else (abs(w).max() < 0.05)


def test_all_boundaries_closed_is_refused():
    with pytest.raises(InputError, match="Every boundary is closed"):
        Settings(open_boundaries=())


def test_a_station_outside_that_agrees_with_the_gridded_wind_changes_nothing(dem, tmp_path):
    wind = gridded(tmp_path, lambda east: 0, lambda east: 8 + 6 * east)
    agreeing = Station("East", 9.4, 45.15, 10.4, 180, crs="EPSG:4326")
    np.testing.assert_allclose(
        *(map_wind(dem, s, background=wind).speed for s in ([agreeing], [])), atol=1e-3
    )


def test_a_global_grid_has_no_step_at_its_seam(tmp_path):
    dem = write_dem(
        tmp_path / "dem.tif", flat, 20_000, 1000, 701_700 + 5_653_700j, crs="EPSG:32630"
    )
    v = np.tile(7 + 200 * np.sin(np.radians(np.arange(1440) / 4)).clip(-0.02, 0.02), (4, 1))
    path = write_raster(
        tmp_path / "era.tif", np.stack([0 * v, v]), (-0.125, 0.25, 0, 51.5, 0, -0.25), "EPSG:4326"
    )
    rises = np.diff(
        map_wind(dem, background=GriddedWind(Raster(path, 1), Raster(path, 2))).speed[0, 10]
    )
    # 3.49 m/s a degree, and a degree is 70.2 km here.
    np.testing.assert_allclose(rises, 0.0497, atol=0.003)


@pytest.mark.parametrize(("direction", "warns"), [(270, False), (250, True)])
def test_wind_against_a_closed_side_is_warned_of(dem, direction, warns):
    log = Log()
    map_wind(dem, [station(direction=direction)], Settings(open_boundaries=[0, 1]), callback=log)
    assert ("closed boundaries (south, north)" in log.warnings) == warns
