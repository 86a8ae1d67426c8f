"""Roughness from a raster or from land cover."""

import numpy as np
import pytest
from landscapes import CENTRE, QUIET, Log, flat, horizontal, station, write_dem
from osgeo import gdal

from windmass.windmass_plugin import InputError, LandCover, Settings, UniformWind, map_wind
from windmass.windmass_plugin.flow.guess.first_guess import FirstGuess
from windmass.windmass_plugin.jobs.sites import read_site
from windmass.windmass_plugin.jobs.steps import interpolate_field
from windmass.windmass_plugin.reading.inputs import Inputs
from windmass.windmass_plugin.reading.rasters.raster import Raster
from windmass.windmass_plugin.reading.surface.land_cover import TABLES


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif", flat, pixel=200)


def halves(path, west, east, **options):
    return write_dem(
        path, lambda places: np.where(places.real < 0, west, east), pixel=20, **options
    )


def test_a_uniform_raster_is_the_same_as_its_number(dem, tmp_path):
    by_number = map_wind(dem, [station()], Settings(roughness=0.25))
    by_raster = map_wind(dem, [station()], roughness=halves(tmp_path / "z0.tif", 0.25, 0.25))
    np.testing.assert_allclose(by_raster.speed, by_number.speed, rtol=1e-5)


@pytest.mark.parametrize(
    ("table", "grass", "forest"), [(0, 30, 10), (1, 231, 312), (1, 18, 24), (2, 71, 42)]
)
def test_forest_slows_and_displaces_the_wind(dem, tmp_path, table, grass, forest):
    cover = Raster(halves(tmp_path / "cover.tif", grass, forest))
    site = read_site(
        Inputs(Raster(dem), [station()], land_cover=cover), Settings(land_cover_table=table), QUIET
    )[1]
    covers = np.column_stack([site.surface.roughness, site.surface.displacement])
    assert covers[[0, -1]] == pytest.approx(np.array([[0.03, 0], [1, 10]]))
    field = FirstGuess(site, Settings()).build(site.network.winds, QUIET)
    within, above, aloft = abs(horizontal(field, [CENTRE + 1500] * 3, [5, 20, 1600]))
    assert within / above == pytest.approx(5 / (10 + np.e) / np.log(10), rel=0.02)
    assert aloft == pytest.approx(abs(horizontal(field, CENTRE - 1500, 1600)).item())


def test_a_cell_takes_the_logarithmic_mean_and_not_a_mean_of_codes(dem, tmp_path):
    path = write_dem(
        tmp_path / "cover.tif", lambda p: np.where(p.real // 10 % 20 < 10, 10, 30), pixel=10
    )
    gdal.Open(path, gdal.GA_Update).BuildOverviews("AVERAGE", [2, 4, 8])
    inputs = Inputs(Raster(dem), background=UniformWind(5, 0), land_cover=Raster(path))
    surface = read_site(inputs, Settings(), QUIET)[1].surface
    np.testing.assert_allclose(surface.roughness, np.sqrt(0.03), rtol=1e-3)
    np.testing.assert_allclose(surface.displacement, 5, rtol=1e-3)


def test_a_station_among_the_trees_is_given_a_clearing(dem, tmp_path):
    log, cover = Log(), halves(tmp_path / "cover.tif", 10, 30)
    maps = map_wind(dem, [station("Ranger", height=6, speed=3)], callback=log, land_cover=cover)
    assert "Ranger would be among the trees" in log.warnings
    assert "misfit 0.00" in log.text
    assert maps.speed.max() < 7


def test_the_tables_are_whole():
    assert [len(TABLES[kind]) for kind in LandCover] == [11, 2 * 44, 20]


def test_holes_take_the_roughness_number(dem, tmp_path):
    log, raster = Log(), halves(tmp_path / "z0.tif", 0.2, -9999, nodata=-9999)
    maps = map_wind(dem, [station()], Settings(roughness=0.2), callback=log, roughness=raster)
    assert "no data under 50%" in log.warnings
    np.testing.assert_allclose(maps.speed[0], 5, rtol=1e-4)


@pytest.mark.parametrize(
    ("kind", "values", "options", "message"),
    [
        ("land_cover", (52, 71), {}, "ESA WorldCover lacks: 52, 71.*fit NLCD"),
        ("roughness", (10, 30), {}, "LAND_COVER"),
        ("roughness", (0.1, 0.1), {"centre": CENTRE + 50_000}, "does not overlap"),
    ],
)
def test_the_wrong_raster_is_refused(dem, tmp_path, kind, values, options, message):
    with pytest.raises(InputError, match=message):
        map_wind(dem, [station()], **{kind: halves(tmp_path / "wrong.tif", *values, **options)})


def test_a_station_just_outside_a_forest_dem_is_also_given_a_clearing(dem, tmp_path):
    log, cover = Log(), halves(tmp_path / "cover.tif", 10, 10)
    maps = map_wind(dem, [station(offset=-2400)], callback=log, land_cover=cover)
    # 5 m/s at 10 m over 0.1 m is 8.2526 at 200 m; at 100 m over the forest, × ln 90 / ln 190.
    np.testing.assert_allclose(maps.speed[2], 7.0773, atol=1e-3)
    assert "clearing" in log.warnings


def test_a_sensor_inside_a_canopy_given_as_numbers_is_refused(dem):
    with pytest.raises(InputError, match=r"at 10 m, is too low.*displacement"):
        map_wind(dem, [station()], Settings(roughness=1, displacement=10))


@pytest.mark.parametrize(("profile", "stability"), [(2, 0), (2, 3), (2, 5), (3, 3)])
def test_roughness_fades_out_aloft_with_every_profile(dem, tmp_path, profile, stability):
    inputs = Inputs(
        Raster(dem), [station()], land_cover=Raster(halves(tmp_path / "cover.tif", 80, 10))
    )
    field = interpolate_field(inputs, Settings(profile=profile, stability=stability)).field
    water, forest = (
        abs(horizontal(field, [CENTRE + x] * 3, [30, 1600, 3000])) for x in (-1500, 1500)
    )
    assert forest[0] < 0.9 * water[0]
    assert forest[1:] == pytest.approx(water[1:])


def test_a_displacement_goes_with_a_roughness_raster(dem, tmp_path):
    tall, raster = [station(height=40)], halves(tmp_path / "z0.tif", 1, 1)
    maps = map_wind(dem, tall, Settings(displacement=10), roughness=raster)
    np.testing.assert_allclose(maps.speed[2], 5 * np.log(90) / np.log(30), rtol=1e-5)
