"""The main job from Python: its maps, its log, and what it refuses."""

import numpy as np
import pytest
from landscapes import Log, hill, station, write_dem

from windmass.windmass_plugin import InputError, Settings, Station, map_wind, read_stations
from windmass.windmass_plugin.core.settings import parse_levels


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif")


def test_the_maps_pass_through_a_station_and_peak_on_the_hill(dem):
    maps = map_wind(dem, [station(offset=-1450 + 950j, speed=6, direction=250)])
    assert np.hypot(maps.u, maps.v)[0, 10, 5] == pytest.approx(6, abs=0.01)
    assert maps.direction[0, 10, 5] == pytest.approx(250, abs=0.1)
    row, column = np.unravel_index(maps.speed[1].argmax(), maps.speed[1].shape)
    assert abs(complex(column - 21.5, row - 20.5)) < 3
    np.testing.assert_allclose(maps.speed, np.sqrt(maps.u**2 + maps.v**2 + maps.w**2), rtol=1e-6)
    assert maps.w[0, 20, 17] > 0.5 > -0.5 > maps.w[0, 20, 26]


def test_the_log_and_the_bar(dem):
    log = Log()
    map_wind(dem, [station("A"), station("B", 1200j, 3, 300), station("Out", 9000)], callback=log)
    expected = [
        "Grid: 40 × 40 cells of 100 m, 20 layers",
        "iterations",
        "before",
        "Station B",
        "Out",
    ]
    positions = [log.text.index(words) for words in expected]
    assert positions == sorted(positions)
    assert "misfit 0.00" in log.text
    fractions = [report.fraction for report in log]
    assert fractions[-1] == pytest.approx(1)
    assert 0 <= np.diff(fractions).min() <= np.diff(fractions).max() < 0.25


def test_true_north_is_turned_to_the_grid_and_back(tmp_path):
    # At 12° E, 45.15° N, three degrees off the zone's meridian: 3 sin(45.15°) = 2.13°.
    centre = 735_800 + 5_004_000j
    dem = write_dem(tmp_path / "dem.tif", hill, centre=centre)
    true, grid = (
        map_wind(dem, [station(direction=direction, centre=centre)], Settings(north=north))
        for north, direction in ((0, 270), (1, 270 - 2.115))
    )
    np.testing.assert_allclose(true.speed, grid.speed, atol=5e-3)
    assert (true.direction - grid.direction)[0, 20, 20] == pytest.approx(2.128, abs=0.02)


@pytest.mark.parametrize(
    ("stations", "settings", "message"),
    [
        ([], {}, "no wind to start from"),
        ([Station("A", 45.15, 9, 5, 270, crs="EPSG:4326")], {}, "swapped"),
        ([station(height=0.5)], {"roughness": 1}, "roughness length"),
        ([station()], {"levels": [10, 6000]}, "6000 m is above the lid"),
        ([station()], {"levels": [300], "lid_height": 200}, "above the lid"),
        ([station()], {"resolution": 0.1}, r"too large.*GB.*RESOLUTION\) to \d+ m"),
        ([station()], {"resolution": 2000}, "1000 m or less"),
    ],
)
def test_refusals_come_before_the_work(dem, stations, settings, message):
    log = Log()
    with pytest.raises(InputError, match=message):
        map_wind(dem, stations, Settings(**settings), callback=log)
    assert max((report.fraction for report in log), default=0) <= 0.05


@pytest.mark.parametrize(
    "bad",
    [
        {"alpha": 0},
        {"alpha": float("nan")},
        {"roughness": -1},
        {"layers": 1},
        {"levels": []},
        {"levels": [0]},
        {"levels": [float("nan")]},
        {"profile": 99},
        {"weibull_k": 0},
    ],
)
def test_impossible_settings_are_refused(bad):
    with pytest.raises(InputError, match=r"Give|Choose"):
        Settings(**bad)


@pytest.mark.parametrize("text", ["10,80.5", " 80.5, 10,10 ", "10 m; 80,5 m", "10 80.5"])
def test_levels_as_people_type_them(text):
    assert parse_levels(text) == (10, 80.5)


def test_missoula(data):
    log = Log()
    stations = read_stations(data / "missoula" / "stations.csv")
    maps = map_wind(
        data / "missoula" / "dem.tif",
        stations,
        Settings(resolution=300, roughness=0.05),
        callback=log,
    )
    assert log.text.count("misfit 0.00") == 4
    assert not log.warnings
    assert 2 < maps.speed.max() < 6


@pytest.mark.parametrize(
    ("height", "settings", "warns"),
    [
        (10, {}, True),
        (10, {"roughness": 0.1}, False),
        (10, {"levels": [10, 20]}, False),
        (60, {}, False),
    ],
)
def test_a_hub_height_map_on_the_default_roughness_is_warned_of(dem, height, settings, warns):
    log = Log()
    map_wind(dem, [station(height=height)], Settings(resolution=500, **settings), callback=log)
    assert ("47% higher. Set ROUGHNESS" in log.warnings) == warns
