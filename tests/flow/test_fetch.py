"""Roughness with fetch, against the drag law and the growth of an internal boundary layer."""

import numpy as np
import pytest
from landscapes import CENTRE, CRS, Log, flat, horizontal, station, write_dem
from scipy.optimize import brentq

from windmass.windmass_plugin import GriddedWind, Raster, Settings, UniformWind, map_wind
from windmass.windmass_plugin.flow.profiles.fetch import internal_layer_height
from windmass.windmass_plugin.jobs.steps import interpolate_field
from windmass.windmass_plugin.reading.inputs import Inputs

SEA, LAND, CORIOLIS = 0.0002, 0.1, 1.034e-4


def drag_law_wind(height, roughness, geostrophic=10):
    def excess(friction):
        return (
            friction / 0.4 * np.hypot(np.log(friction / CORIOLIS / roughness) - 1.8, 4.5)
            - geostrophic
        )

    return brentq(excess, 0.01, 2) / 0.4 * np.log(height / roughness)


def coast(places):
    return np.where(places.real < 0, SEA, LAND)


def rasters(folder, roughness, side, pixel, wider=None):
    dem = write_dem(folder / "dem.tif", flat, side, pixel)
    return dem, write_dem(folder / "z0.tif", roughness, wider or side, pixel)


def guess(dem, roughness, stations, **settings):
    return interpolate_field(
        Inputs.of(dem, stations, roughness), Settings(layers=4, **settings)
    ).field


@pytest.mark.parametrize("direction", [270, 90, 0])
def test_far_from_a_coast_the_drag_law_holds(tmp_path, direction):
    dem, roughness = rasters(tmp_path, coast, 400_000, 10_000)
    inland = station(offset=155_000 + 5000j, direction=direction)
    maps = map_wind(dem, [inland], Settings(levels=(10, 100), north=1), roughness=roughness)
    expected = [
        [5 * drag_law_wind(z, z0) / drag_law_wind(10, LAND) for z0 in (SEA, LAND)]
        for z in (10, 100)
    ]
    np.testing.assert_allclose(maps.speed[:, 19, [4, 35]], expected, rtol=0.02)


@pytest.mark.parametrize("fetch", [500, 2000])
def test_an_internal_layer_has_its_known_height_and_friction(tmp_path, fetch):
    dem, roughness = rasters(tmp_path, coast, 6000, 50)
    field = guess(dem, roughness, [station(offset=-2000 + 0j)])
    top = brentq(lambda h: h / LAND * (np.log(h / LAND) - 1) - 0.9 * fetch / LAND, 1, 1e4)
    heights = np.array([3.125, 0.55 * top])
    over_sea, over_land = (
        abs(horizontal(field, [CENTRE + x] * 2, heights)) for x in (-2000, fetch)
    )
    friction = np.log(top / SEA) / np.log(top / LAND)
    below = friction * np.log(heights[0] / LAND) / np.log(heights[0] / SEA)
    assert over_land / over_sea == pytest.approx([below, 1], rel=0.03)


def test_the_layers_height_solves_its_equation():
    fetches, roughness = np.geomspace(0.5, 1e5, 30)[:, None], np.geomspace(2e-4, 3, 9)
    scaled = internal_layer_height(fetches, np.log(roughness)) / roughness
    np.testing.assert_allclose(scaled * (np.log(scaled) - 1), 0.9 * fetches / roughness, rtol=1e-3)


def test_onshore_and_offshore_winds_give_different_maps_that_meet_the_station(tmp_path):
    dem, roughness = rasters(tmp_path, coast, 12_000, 200)
    settings, ratios = Settings(levels=(10, 80), layers=12), []
    for direction in (270, 90):
        maps = map_wind(
            dem, [station(offset=4100 + 100j, direction=direction)], settings, roughness=roughness
        )
        assert np.hypot(maps.u, maps.v)[0, 29, 50] == pytest.approx(5, abs=0.01)
        ratios.append(maps.speed[1, 29, [27, 32]] / maps.speed[1, 29, 50])
    onshore, offshore = ratios
    # Half a kilometre from the shore, the wind at 80 m is still that of the surface upwind.
    assert onshore[0] == pytest.approx(onshore[1], rel=0.02)
    assert onshore[1] > 1.05
    assert offshore == pytest.approx([1, 1], abs=0.025)


@pytest.mark.parametrize(("radius", "least", "most"), [(200, 0.97, 1.01), (9000, 0.75, 0.88)])
def test_a_small_wood_hardly_shows_at_hub_height_and_a_forest_does(tmp_path, radius, least, most):
    pixel = max(radius / 20, 100)
    dem, cover = rasters(tmp_path, lambda p: np.where(abs(p) < radius, 10, 30), 60 * pixel, pixel)
    maps = map_wind(
        dem, [], Settings(levels=100, layers=12), background=UniformWind(5, 270), land_cover=cover
    )
    assert least < maps.speed.min() / maps.speed[0, 30, 0] < most


def test_the_surface_beyond_the_map_counts_as_if_it_were_mapped(tmp_path):
    dem, roughness = rasters(tmp_path, lambda p: coast(p + 3000), 20_000, 250)
    stations, settings = (
        [station(offset=1125 + 125j)],
        Settings(levels=(10, 100), layers=10, margin=0),
    )
    extent = CENTRE.real - 2000, CENTRE.imag - 2000, CENTRE.real + 2000, CENTRE.imag + 2000
    part = map_wind(dem, stations, settings, roughness=roughness, extent=extent).speed
    whole = map_wind(dem, stations, settings, roughness=roughness).speed[:, 32:48, 32:48]
    np.testing.assert_allclose(part, whole, rtol=0.015)
    assert part[1].mean() > 1.05 * 5 * np.log(100 / LAND) / np.log(10 / LAND)


def test_a_distant_stations_own_surface_is_divided_out(tmp_path):
    dem, roughness = rasters(tmp_path, lambda p: coast(p + 110_000), 8000, 1000, 440_000)
    at_sea, log = [station(offset=-150_000 + 0j)], Log()
    maps = map_wind(dem, at_sea, Settings(levels=10), roughness=roughness, callback=log)
    assert maps.speed == pytest.approx(
        5 * drag_law_wind(10, LAND) / drag_law_wind(10, SEA), rel=0.01
    )
    assert "does not reach" not in log.warnings
    map_wind(dem, at_sea, roughness=write_dem(tmp_path / "small.tif", coast, 8000), callback=log)
    assert "does not reach A" in log.warnings


def test_a_weather_models_own_sea_is_not_counted_twice(tmp_path):
    dem, roughness = rasters(tmp_path, coast, 400_000, 10_000)
    u = write_dem(tmp_path / "u.tif", lambda p: np.where(p.real < 0, 8.0, 5.2), 500_000, 25_000)
    wind = GriddedWind(Raster(u), Raster(write_dem(tmp_path / "v.tif", flat, 500_000, 25_000)))
    field = interpolate_field(Inputs.of(dem, (), roughness, background=wind), Settings()).field
    assert abs(horizontal(field, CENTRE + np.array([-155e3, 155e3]))) == pytest.approx(
        [8, 5.2], rel=0.01
    )


@pytest.mark.parametrize("seed", range(4))
def test_any_surface_gives_bounded_winds_that_meet_the_station(tmp_path, seed):
    random = np.random.default_rng(seed)
    codes = random.choice([10, 30, 50, 60, 80], (12, 12)).repeat(2, 0).repeat(2, 1)
    pixel = float(random.choice([5, 100, 2000]))
    where = CENTRE.real - 12 * pixel, pixel, 0, CENTRE.imag + 12 * pixel, 0, -pixel
    cover, dem = (Raster.from_array(each, where, CRS) for each in (codes, 0 * codes))
    given = [station(offset=pixel * (1.5 + 0.5j), direction=random.uniform(0, 360), height=30)]
    maps = map_wind(dem, given, Settings(levels=(30, 150), layers=12), land_cover=cover)
    assert np.hypot(maps.u, maps.v)[0, 11, 13] == pytest.approx(5, abs=0.01)
    assert 2 < maps.speed.min() < maps.speed.max() < 12
