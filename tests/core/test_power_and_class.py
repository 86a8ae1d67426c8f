"""Power density and wind class against values worked by hand."""

import numpy as np
import pytest
from landscapes import UNIFORM, Log, flat, station, write_dem
from scipy import stats

from windmass.windmass_plugin import Density, Settings, map_wind
from windmass.windmass_plugin.core.power import air_density, power_density
from windmass.windmass_plugin.core.wind_classes import class_limits, wind_class


@pytest.mark.parametrize(
    ("ground", "power", "classes"),
    [
        # ½ × (1.225 - 0.0001194 × Z) × 8³, with Z = ground + 10, + 50 and + 100.
        (0, [313.294, 312.072, 310.543], [6, 3, 2]),
        (2000, [252.162, 250.939, 249.411], [5, 2, 1]),
    ],
)
def test_uniform_wind_at_sea_level_and_at_altitude(tmp_path, ground, power, classes):
    dem = write_dem(tmp_path / "dem.tif", lambda places: flat(places) + ground, pixel=400)
    maps = map_wind(dem, [station(speed=8)], UNIFORM)
    assert maps.power[:, 3, 4] == pytest.approx(power, abs=2e-3)
    assert maps.wind_class[:, 3, 4].tolist() == classes


def test_class_limits():
    assert wind_class(np.array([0, 199.9, 200, 599, 600, 799, 800, 9e3, np.nan]), 50).tolist() == [
        1,
        1,
        2,
        5,
        6,
        6,
        7,
        7,
        0,
    ]
    assert class_limits(10).tolist() == [100, 150, 200, 250, 300, 400]
    assert class_limits(100)[[0, -1]] == pytest.approx([269.18, 1076.72], abs=0.01)


@pytest.mark.parametrize("k", [1, 1.6, 2, 3.5])
def test_weibull_k_gives_the_mean_of_the_cubes(k):
    winds = stats.weibull_min(k, scale=7)
    assert power_density(winds.mean(), 1.2, k) == pytest.approx(0.6 * winds.moment(3))


def test_weibull_k_changes_power_but_not_speed(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", pixel=400)
    steady, mean = (map_wind(dem, [station()], Settings(weibull_k=k)) for k in (None, 2))
    np.testing.assert_array_equal(steady.speed, mean.speed)
    np.testing.assert_allclose(mean.power / steady.power, 6 / np.pi, rtol=1e-6)


def test_standard_atmosphere_matches_its_table():
    density = air_density(np.array([0, 1000, 5000, 11_000, 15_000]), Density.STANDARD_ATMOSPHERE)
    assert density == pytest.approx([1.225, 1.1116, 0.7361, 0.3639, 0.1937], abs=1e-4)


@pytest.mark.parametrize(("density", "warns"), [(0, True), (1, False)])
def test_linear_density_warns_in_thin_air(tmp_path, density, warns):
    dem, log = write_dem(tmp_path / "dem.tif", lambda p: flat(p) + 4900, pixel=400), Log()
    maps = map_wind(dem, [station()], Settings(density=density), callback=log)
    assert ("15 % too low" in log.warnings) == warns
    assert 2 * maps.power[2, 0, 0] / maps.speed[2, 0, 0] ** 3 == pytest.approx(
        0.628 if warns else 0.7361, abs=1e-3
    )
