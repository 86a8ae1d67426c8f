import json

import numpy as np
import pytest
from landscapes import CENTRE, Log, flat, hill, mountains, station, write_dem
from osgeo import gdal
from scipy.io import netcdf_file
from weather import HOUR, breezes, seconds, speed_and_direction

from windmass.windmass_plugin import (
    InputError,
    Outputs,
    Raster,
    Settings,
    UniformWind,
    map_resource,
    map_wind,
    read_record,
)
from windmass.windmass_plugin.jobs.steps import map_field, open_field

# The centre of the tests' maps, and a degree's length there.
PLACE, EAST_M, NORTH_M = 9 + 45.1534772j, 78_600, 111_090
START = "2021-03-01"
QUICK = {"resolution": 400, "layers": 10}


def write_model(path, winds, spacing=0.25, count=4):
    """`winds` has u + iv for each height: (steps,), or a function of the nodes' offsets."""
    axis = spacing * (np.arange(count) - (count - 1) / 2)
    offsets = axis * EAST_M + 1j * axis[:, None] * NORTH_M
    with netcdf_file(path, "w") as file:
        fields = {
            height: wind(offsets)
            if callable(wind)
            else np.asarray(wind)[:, None, None] + 0 * offsets
            for height, wind in winds.items()
        }
        axes = {
            "time": (np.arange(len(next(iter(fields.values())))), f"hours since {START} 00:00:00"),
            "latitude": (PLACE.imag + axis, "degrees_north"),
            "longitude": (PLACE.real + axis, "degrees_east"),
        }
        for name, (values, unit) in axes.items():
            file.createDimension(name, len(values))
            variable = file.createVariable(name, "d", [name])
            variable[:], variable.units = values, unit
        for height, field in fields.items():
            for name, part in ((f"u{height}", field.real), (f"v{height}", field.imag)):
                variable = file.createVariable(name, "f", list(axes))
                variable[:], variable.units = part, "m s**-1"
    return str(path)


def weather(steps, seed=0):
    turning = np.cumsum(np.random.default_rng(seed).normal(0, 0.25, steps))
    return (1 + 1.3 * breezes(steps, seed)) * np.exp(1j * turning)


def over(roughness, winds):
    """A neutral profile through the winds at 10 m."""
    return {10: winds, 100: winds * np.log(100 / roughness) / np.log(10 / roughness)}


def record_at(offset, winds, first=0, height=10, name="Mast"):
    speeds, directions = speed_and_direction(np.asarray(winds))
    times = (seconds(START) + HOUR * (first + np.arange(len(winds)))).astype("datetime64[s]")
    columns = {"time_utc": times, "speed": speeds, "direction": directions, "height": height}
    place = CENTRE + offset
    return read_record(columns | {"name": name, "x": place.real, "y": place.imag}, screen=False)


@pytest.fixture
def plain(tmp_path):
    return write_dem(tmp_path / "plain.tif", flat, pixel=400)


@pytest.mark.parametrize("profile", ["by the hour", "logarithmic", "power law", "boundary layer"])
def test_flat_ground_gives_back_each_hours_wind_and_shear(plain, tmp_path, profile):
    low, exponents = weather(30), np.random.default_rng(1).uniform(0.05, 0.28, 30)
    high = low * 10**exponents * np.exp(-0.2j)
    model = write_model(tmp_path / "model.nc", {10: low, 100: high})
    settings = Settings(levels=(10, 100, 150), profile=profile)
    points = [(CENTRE.real, CENTRE.imag, height) for height in settings.levels]
    series = map_resource(plain, None, settings, gridded=model, points=points).series
    winds = series.u + 1j * series.v
    assert winds[0] == pytest.approx(low, abs=0.15)
    assert winds[1] == pytest.approx(high, abs=0.15)
    above = np.log(series.speed[2] / series.speed[1]) / np.log(1.5)
    assert np.polyfit(exponents, above, 1)[0] == pytest.approx(0.7, abs=0.3)


def test_the_wind_is_bilinear_between_the_nodes(plain, tmp_path):
    def sheared(offsets):
        return (8 + offsets.imag / 4000 + 0j)[None]

    model = write_model(tmp_path / "model.nc", {10: sheared})
    maps = map_wind(plain, settings=Settings(levels=(10,), profile="logarithmic"), gridded=model)
    assert maps.u[0, :, 4] == pytest.approx(8 + np.arange(1800, -2000, -400) / 4000, abs=0.01)


@pytest.mark.parametrize("surface", ["default", "number", "raster"])
def test_over_open_sea_the_map_is_the_files_own(data, surface):
    path = data / "gridded" / "era5_north_sea.nc"
    u, v = (
        gdal.OpenEx(str(path), gdal.OF_MULTIDIM_RASTER)
        .GetRootGroup()
        .OpenMDArray(name)
        .ReadAsArray()
        for name in ("u100", "v100")
    )
    speeds = abs((u + 1j * v)[::3].mean(axis=(1, 2)))
    position = 7.865, 0.004, 0, 55.635, 0, -0.004
    sea = Raster.from_array(np.zeros((5, 5)), position, "EPSG:4326")
    settings = Settings(levels=(100,), layers=5, roughness=0.0002 if surface == "number" else 0.03)
    resource = map_resource(
        sea,
        None,
        settings,
        gridded=path,
        roughness=sea if surface == "raster" else None,
        time_step=180,
    )
    assert resource.speed.mean() == pytest.approx(speeds.mean(), rel=0.003)
    assert resource.power.mean() == pytest.approx(0.5 * 1.213 * (speeds**3).mean(), rel=0.01)


def test_roughness_that_the_model_saw_is_not_counted_again_but_another_is_converted(
    plain, tmp_path
):
    winds, log = over(0.3, weather(400)), Log()
    model = write_model(tmp_path / "model.nc", winds)

    def mean_over(roughness):
        settings = Settings(levels=(100,), roughness=roughness)
        return map_resource(plain, None, settings, None, log, gridded=model).speed.mean()

    own = abs(winds[100]).mean()
    assert (mean_over(0.3), mean_over(0.1)) == pytest.approx((own, own), rel=0.003)
    assert "converted" not in log.text
    assert 1.08 < mean_over(0.002) / own < 1.2
    assert "much rougher" in log.text


def test_a_coast_that_the_model_saw_is_not_counted_twice(tmp_path):
    """The nodes take their winds from our own map of a coast, which must then come back."""
    dem = write_dem(tmp_path / "dem.tif", flat, side=24_000, pixel=600)
    coast = write_dem(
        tmp_path / "z0.tif", lambda p: np.where(p.real < 0, 0.0002, 0.3), side=120_000, pixel=600
    )
    settings = Settings(levels=(100,), layers=10, profile="logarithmic")
    truth = map_wind(dem, (), settings, background=UniformWind(9, 270, 100), roughness=coast).u[0]

    def coarse(offsets):
        along = (np.arange(40) - 19.5) * 600
        return np.interp(offsets.real, along, truth[20])[None] + 0j

    model = write_model(tmp_path / "model.nc", {100: coarse}, spacing=0.1)
    again = map_wind(dem, (), settings, gridded=model, roughness=coast).u[0]
    assert truth.max() / truth.min() > 1.1
    assert again == pytest.approx(truth, rel=0.025)


@pytest.mark.parametrize("effects", [True, False])
def test_a_ridge_that_the_model_saw_is_not_counted_twice_but_a_knoll_is_added(tmp_path, effects):
    def ground(places):
        knoll = 60 * np.exp(-(abs(places - 7000j) ** 2) / 400**2)
        return 600 * np.exp(-((places.real / 4000) ** 2)) + knoll

    def faster_on_top(offsets):
        return (8 + 3 * np.exp(-((offsets.real / 4000) ** 2)) + 0j)[None]

    dem = write_dem(tmp_path / "dem.tif", ground, side=20_000, pixel=200)
    model = write_model(tmp_path / "model.nc", {80: faster_on_top}, spacing=0.02, count=15)
    settings = Settings(levels=(80,), layers=12, terrain_effects=effects)
    speeds = map_wind(dem, (), settings, gridded=model).speed[0]
    assert speeds[60, 45:55].mean() == pytest.approx(10.9, rel=0.05)
    assert speeds[15, 50] > 1.03 * speeds[60, 50]


def test_the_mean_over_mountains_is_the_models(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", mountains, side=12_000, pixel=200)
    model = write_model(tmp_path / "model.nc", over(0.1, np.array([6 + 2j])))
    speeds = map_wind(dem, (), Settings(levels=(100,), layers=12), gridded=model).speed
    assert speeds.mean() == pytest.approx(1.5 * abs(6 + 2j), rel=0.04)
    assert speeds.std() > 0.1 * speeds.mean()


def test_a_short_record_corrects_the_whole_period_and_keeps_the_shear(plain, tmp_path):
    winds, log = over(0.03, weather(2000)), Log()
    model = write_model(tmp_path / "model.nc", winds)
    record = record_at(-600j, 1.2 * np.exp(0.3j) * winds[10][300:800], first=300)
    points = [(CENTRE.real + 1500, CENTRE.imag + 1500, height) for height in (10, 100)]
    settings = Settings(levels=(10, 100), profile="logarithmic")
    series = map_resource(plain, record, settings, None, log, gridded=model, points=points).series
    assert len(series.times) == 2000
    for own, height in zip(series.u + 1j * series.v, (10, 100)):
        assert own == pytest.approx(1.2 * np.exp(0.3j) * winds[height], rel=0.02, abs=0.1)
    assert "short overlap with Mast (20.8 days)" in log.warnings


def test_a_valley_station_corrects_the_ridge_less_and_no_longer_warns(tmp_path):
    dem = write_dem(
        tmp_path / "dem.tif", lambda p: 900 * np.exp(-((p.real / 1500) ** 2)), 8000, 400
    )
    model, settings = (
        write_model(tmp_path / "model.nc", over(0.03, [8 + 0j] * np.ones(1))),
        Settings(**QUICK),
    )
    valley, alone, both = [station(offset=-3500, speed=4)], Log(), Log()
    map_wind(dem, valley, settings, None, alone)
    before = map_wind(dem, (), settings, gridded=model).speed[0]
    after = map_wind(dem, valley, settings, None, both, gridded=model).speed[0]
    assert "Valley winds" in alone.warnings
    assert "GRIDDED" in alone.warnings
    assert "Valley winds" not in both.warnings
    assert after[10, 1] == pytest.approx(4, rel=0.05)
    assert after[10, 10] / before[10, 10] > 0.85


@pytest.mark.parametrize(
    ("offset", "first", "message"),
    [(0, 500, "no reading in the gridded series' period"), (90_000, 0, "must lie within it")],
)
def test_a_station_that_cannot_correct_is_left_out(plain, tmp_path, offset, first, message):
    winds, log = weather(48), Log()
    model, record = write_model(tmp_path / "m.nc", {10: winds}), record_at(offset, 2 * winds, first)
    resource = map_resource(plain, record, Settings(levels=(10,)), None, log, gridded=model)
    assert message in log.warnings
    assert resource.speed.mean() == pytest.approx(abs(winds).mean(), rel=0.003)


def test_a_station_beside_the_map_is_compared_with_the_nodes_round_it(plain, tmp_path):
    def eastward(offsets):
        return (6 + np.maximum(offsets.real - 10_000, 0) / 5000 + 0j)[None]

    model = write_model(tmp_path / "model.nc", {10: eastward}, spacing=0.1, count=9)
    agreeing = [station(offset=27_000, speed=6 + 17_000 / 5000)]
    maps = map_wind(plain, agreeing, Settings(levels=(10,)), gridded=model)
    assert maps.speed == pytest.approx(6, abs=0.1)


def test_a_missing_height_is_filled_from_the_other(plain, tmp_path):
    winds = over(0.03, weather(40))
    whole = abs(winds[100]).mean()
    winds[100][5:15] = np.nan
    model = write_model(tmp_path / "model.nc", winds)
    resource = map_resource(plain, None, Settings(levels=(100,)), gridded=model)
    assert resource.speed.mean() == pytest.approx(whole, rel=0.003)


def test_one_time_is_that_step_of_the_series_also_from_its_field_file(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif", hill, pixel=200), Log()
    model = write_model(tmp_path / "model.nc", over(0.1, weather(12)))
    settings = Settings(levels=(10, 50), layers=10, time=f"{START} 03:10")
    maps = map_wind(dem, (), settings, Outputs(field=tmp_path / "field.nc"), gridded=model)
    assert maps.metadata["WINDMASS_TIME"] == f"{START} 03:00"
    point = (CENTRE.real + 100, CENTRE.imag + 100, 50)
    series = map_resource(dem, None, settings, gridded=model, points=[point]).series
    assert maps.speed[1, 9, 10] == pytest.approx(series.speed[0, 3], rel=0.01)
    again = map_field(open_field(tmp_path / "field.nc"), settings)
    assert again.speed == pytest.approx(maps.speed, rel=1e-4)
    first = map_wind(dem, (), Settings(**QUICK), None, log, gridded=model)
    assert first.metadata["WINDMASS_TIME"] == f"{START} 00:00"
    assert "only its first step is mapped" in log.warnings


def test_tiles_give_the_whole_map_of_a_gridded_series_with_a_station(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif", hill, side=13_000), Log()
    winds = over(0.1, weather(3))
    model, record = write_model(tmp_path / "m.nc", winds), record_at(900j, 1.1 * winds[10])
    settings = Settings(levels=(60,), layers=10)
    whole = map_resource(dem, record, settings, gridded=model)
    tiled = map_resource(dem, record, settings, None, log, gridded=model, memory=0.06)
    assert "tiles" in log.text
    assert tiled.speed == pytest.approx(whole.speed, rel=0.02)
    assert tiled.uncertainty == pytest.approx(whole.uncertainty, rel=0.03)


def test_a_weather_model_is_surer_at_sea_and_beside_a_mast(plain, tmp_path):
    winds = over(0.03, weather(2000))
    model = write_model(tmp_path / "model.nc", winds)

    def parts(record, roughness=0.03):
        settings = Settings(levels=(100,), layers=5, roughness=roughness)
        resource = map_resource(plain, record, settings, gridded=model)
        return json.loads(resource.metadata["WINDMASS_UNCERTAINTY_PARTS"])

    assert (parts(None)["gridded"], parts(None, 0.0002)["gridded"]) == (0.09, 0.04)
    brief, whole = (parts(record_at(0, winds[100][:hours], height=100)) for hours in (100, 2000))
    assert whole["gridded"] < 0.01
    assert brief["sensors"] > 3 * whole["sensors"]


def test_winds_that_exclude_each_other_are_refused(plain, tmp_path):
    model = write_model(tmp_path / "model.nc", {10: weather(3)})
    with pytest.raises(InputError, match=r"no wind to map.*GRIDDED.*CLIMATE"):
        map_resource(plain)
    with pytest.raises(InputError, match="Give only one"):
        map_resource(plain, gridded=model, climate="atlas.lib")
    with pytest.raises(InputError, match="Choose one"):
        map_wind(plain, gridded=model, background=UniformWind(5, 270, 10))
