"""No windy or calm place may come from the method itself."""

import numpy as np
import pytest
from landscapes import CENTRE, Log, flat, hill, mountains, station, write_dem
from osgeo import gdal, ogr

from windmass.windmass_plugin import Settings, UniformWind, map_resource, map_wind, read_record

WEST_WIND = UniformWind(5, 270, 10)


def steep(places):
    return 3 * hill(places)


def rim_of(maps):
    return ogr.CreateGeometryFromWkt(maps.metadata["WINDMASS_RIM"])


def holds(area, place):
    return area.Contains(ogr.CreateGeometryFromWkt(f"POINT ({place.real} {place.imag})"))


@pytest.mark.parametrize("height", [2, 3.05, 6, 10, 20])
def test_a_gale_at_one_mast_makes_no_hot_spot_at_three_times_its_height(tmp_path, height):
    dem, log = write_dem(tmp_path / "dem.tif", steep), Log()
    given = [station("A", -1850 - 1850j), station("ridge", 250 - 150j, 18, 270, height)]

    def contrast(is_matched):
        settings = Settings(levels=(height, 3 * height), match_stations=is_matched)
        block = map_wind(dem, given, settings, callback=log).speed[:, 20:23, 21:24]
        return 8 * block[:, 1, 1] / (block.sum(axis=(1, 2)) - block[:, 1, 1])

    at_sensor, above = contrast(True) / contrast(False)
    assert at_sensor > 1.05
    assert above == pytest.approx(1, abs=0.05)
    assert "measured 18.00 m/s, modelled 18.00 m/s" in log.text


@pytest.mark.parametrize("seed", range(5))
def test_flat_ground_is_nowhere_much_windier_than_its_stations(tmp_path, seed):
    rng = np.random.default_rng(seed)
    places = (rng.permutation(9)[:4] * [[1], [1 / 3]]).astype(int) % 3 * 8000 - 8000
    winds = zip(places[0] + 1j * places[1], [0, 1, 4, 5], rng.uniform(0, 360, 4))
    given = [station(str(k), *wind) for k, wind in enumerate(winds)]
    dem = write_dem(tmp_path / "dem.tif", flat, 24_000, 500)
    assert map_wind(dem, given, Settings(levels=(10,))).speed.max() < 1.1 * 5


def test_a_station_on_the_plain_beside_a_hill_draws_no_ring(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda places: steep(places - 5000), 20_000, 200)
    on_hill = [station(str(k), 5200 - 200j + 500 * 1j**k, 9, 270, 3) for k in range(4)]
    speed = map_wind(dem, [station("plain", -2900 - 100j, 3, 270, 3), *on_hill]).speed
    # Behind the station, as seen from the hill, nothing says that the wind rises again.
    assert (speed[:, 50, :35] < 1.01 * speed[:, 50, 35:36]).all()


def test_cropping_the_dem_changes_little_inside_the_rim(tmp_path):
    whole, cropped = (
        map_wind(
            write_dem(tmp_path / "dem.tif", mountains, side, 200),
            settings=Settings(levels=(80,)),
            background=WEST_WIND,
        )
        for side in (16_000, 11_200)
    )
    change = abs(cropped.speed[0] - whole.speed[0, 12:-12, 12:-12]) / whole.speed.mean()
    assert change[10:-10, 10:-10].max() < 0.05 < change.max()
    assert rim_of(cropped).Area() == pytest.approx(11_200**2 - 7200**2)


def test_only_a_map_that_reaches_the_edge_of_hilly_terrain_has_a_rim(tmp_path):
    plain = write_dem(tmp_path / "plain.tif", flat, 12_000, 300)
    dem = write_dem(tmp_path / "dem.tif", mountains, 12_000, 300)
    middle = CENTRE.real - 3000, CENTRE.imag - 3000, CENTRE.real + 3000, CENTRE.imag + 3000
    for terrain, extent in ((plain, None), (dem, middle)):
        assert "WINDMASS_RIM" not in map_wind(terrain, background=WEST_WIND, extent=extent).metadata
    log = Log()
    rim = rim_of(map_wind(dem, background=WEST_WIND, extent=(0, *middle[1:]), callback=log))
    assert holds(rim, CENTRE - 5000)
    assert not holds(rim, CENTRE - 3500)
    assert "22% of the map lies within 2,000 m of the terrain's edge" in log.text


@pytest.mark.parametrize("crs", ["EPSG:32632", "EPSG:4326"])
def test_the_rim_follows_a_dem_that_was_cut_to_an_outline(tmp_path, crs):
    def cut(places):
        return np.where(places.real + places.imag > 4000, np.nan, mountains(places))

    dem = str(tmp_path / "warped.tif")
    gdal.Warp(dem, write_dem(tmp_path / "dem.tif", cut, 14_000, 250), dstSRS=crs, dstNodata=-9999)
    maps = map_wind(dem, background=WEST_WIND)
    west, width, _, north, _, height = maps.geotransform
    rows, columns = maps.speed.shape[1:]
    marked = [
        holds(rim_of(maps), complex(west + x * columns * width, north + y * rows * height))
        for x, y in ((0.4, 0.6), (0.59, 0.41), (0.85, 0.15), (0.05, 0.6))
    ]
    assert marked == [False, True, False, True]


def test_a_resource_logs_each_mean_and_warns_of_a_mast_that_the_map_misses(tmp_path):
    given = [station("plain", -1850 - 1850j), station("ridge", 250 - 150j, 20, 270, 3)]
    given.append(station("far", 9000))
    columns = {
        "name": [each.name for each in given] * 2,
        "time_utc": np.repeat(["2021-06-01T12:00:00Z", "2021-06-02T00:00:00Z"], 3),
        "speed_ms": [each.speed * share for share in (0.8, 1.2) for each in given],
    }
    for name in ("x", "y", "direction", "height"):
        columns[name] = [getattr(each, name) for each in given] * 2
    log = Log()
    map_resource(write_dem(tmp_path / "dem.tif", steep), read_record(columns), callback=log)
    assert "ridge at 3 m: measured mean 20.00 m/s, modelled 20.00 m/s (" in log.text
    assert "plain at 10 m: measured mean 5.00 m/s, modelled 5.00 m/s (" in log.text
    assert "far at 10 m: measured mean 5.00 m/s, outside the grid" in log.text
    assert "misses the mean wind around ridge (" in log.warnings
