"""The air by the hour: its formulas, and made-up records whose true profile is known."""

from dataclasses import replace

import numpy as np
import pytest
from landscapes import CENTRE, QUIET, Log, flat, hill, mountains, solver_of, station, write_dem
from weather import HOUR, breezes, on_site, record_of, seconds

from windmass.windmass_plugin import Settings, map_resource, map_wind, read_record, validate
from windmass.windmass_plugin.execution.series.series import SeriesModel
from windmass.windmass_plugin.flow.atmosphere.obukhov import from_energy_balance, from_temperatures
from windmass.windmass_plugin.flow.atmosphere.stratification import Land, Stratification
from windmass.windmass_plugin.flow.atmosphere.sun import sine_of_elevation, solar_hour
from windmass.windmass_plugin.flow.profiles.hourly import AIR_HEIGHTS_M
from windmass.windmass_plugin.flow.profiles.stability import limited, stratified_over_neutral
from windmass.windmass_plugin.reading.stations.times.clock import utc_seconds

FARMLAND = Settings(levels=(10, 100), roughness=0.1, resolution=500, layers=8)
LAND = Land(0.1, 0, 45.15, 9)
TIMES = seconds("2021-05-01") + HOUR * np.arange(24 * 60)
HOURS = solar_hour(TIMES, 9)
NIGHT, DAY = (HOURS >= 22) | (HOURS < 4), (HOURS >= 10) & (HOURS < 16)
LIFT = np.log(1000) / np.log(100)
MAST = [CENTRE.real + 250, CENTRE.imag + 250]


@pytest.fixture
def plain(tmp_path):
    return write_dem(tmp_path / "dem.tif", flat)


def series(dem, speeds, heights=10, at=100, settings=FARMLAND, directions=270, times=TIMES, **more):
    """The modelled speed in each step, above a mast with these (steps, heights) speeds."""
    columns = {
        "time_utc": times.astype("datetime64[s]"),
        "speed": np.reshape(speeds, (len(times), -1)),
    }
    columns |= {"direction": directions, "height": heights, "x": MAST[0], "y": MAST[1]}
    record = read_record(
        columns | {k: np.reshape(v, (-1, 1)) for k, v in more.items()}, screen=False
    )
    return map_resource(dem, record, settings, points=[[*MAST, at]]).series.speed[0]


@pytest.mark.parametrize(
    ("time", "latitude", "longitude", "elevation"),
    [
        ("2021-06-21T12:02", 51.48, 0, 90 - 51.48 + 23.44),
        ("2021-12-21T01:53", -33.87, 151.21, 90 - 33.87 + 23.44),
        ("2021-03-20T18:07", 0, 0, 0),
        ("2021-06-21T00:02", 80, 0, 23.44 - 10),
    ],
)
def test_the_suns_elevation(time, latitude, longitude, elevation):
    sine = sine_of_elevation(np.array([seconds(time)]), latitude, longitude)
    assert np.degrees(np.arcsin(sine)) == pytest.approx(elevation, abs=0.3)


@pytest.mark.parametrize(("heating", "cooling"), [(0.1, 0), (0, 0.08)])
def test_the_obukhov_length_is_that_of_its_own_friction(heating, cooling):
    speeds, height = np.array([5.0, 8, 15]), np.full(3, 10.0)
    inverse = from_energy_balance(speeds, height, 0.1, np.full(3, heating), np.full(3, cooling))
    friction = 0.4 * speeds / (np.log(100) * stratified_over_neutral(height, inverse, 0.1))
    defined = 0.4 * 9.81 / 285 * (cooling - heating / friction) / friction**2
    np.testing.assert_allclose(inverse, limited(defined), rtol=0.01)


def test_two_thermometers_give_back_the_length_that_made_them():
    friction, length = 0.3, 200
    theta = friction**2 * 285 / (0.4 * 9.81 * length)
    speed = friction / 0.4 * (np.log(100) + 5 * 10 / length)
    rise = theta / 0.4 * (np.log(10 / 2) + 5 * 8 / length) - 0.0098 * 8
    one = np.ones(1)
    assert 1 / from_temperatures(
        speed * one, 10 * one, 0.1, rise * one, 2 * one, 10 * one
    ) == pytest.approx(length, rel=0.02)


@pytest.mark.parametrize("seed", range(5))
def test_any_air_is_bounded_and_a_gale_is_neutral(seed):
    random = np.random.default_rng(seed)
    land = Land(10 ** random.uniform(-3, 0.2), random.choice([0, 12]), *random.uniform(-89, 89, 2))
    times = np.sort(random.integers(0, 2e9, 300))
    speeds = np.append(random.choice([0, 0.2, 2, 7, np.nan], 299), 60)
    record = record_of([station()], speeds[:, None], times)
    height = np.array([land.displacement + random.choice([5, 10, 90])], float)
    air = Stratification.of(land, record, height, speeds[None], np.zeros(300))
    factors = np.exp(air.log_factors(land, AIR_HEIGHTS_M))
    assert 0.4 < factors.min() < factors.max() < 2
    assert factors[:, -1] == pytest.approx(1, abs=0.04)
    assert factors[-1] == pytest.approx(1)


@pytest.mark.parametrize("strength", [0.15, 0.9])
def test_a_stations_daily_cycle_tells_how_strongly_it_stratifies(plain, strength):
    neutral, speeds = 4 + breezes(len(TIMES)) / 4, 4.0 * np.ones(len(TIMES))
    for _ in range(8):
        air = Stratification.of(
            LAND,
            record_of([station()], speeds[:, None], TIMES),
            np.array([10.0]),
            speeds[None],
            0 * speeds,
        )
        low, hub = np.exp(air._replace(strength=strength).log_factors(LAND, np.array([10.0, 100])))
        speeds = neutral * low
    modelled, true = series(plain, speeds), neutral * LIFT * hub
    assert modelled.mean() == pytest.approx(true.mean(), rel=0.015)
    assert modelled[NIGHT].mean() / modelled[DAY].mean() == pytest.approx(
        true[NIGHT].mean() / true[DAY].mean(), rel=0.05
    )
    np.testing.assert_allclose(series(plain, speeds, at=10), speeds, rtol=1e-3)
    np.testing.assert_allclose(
        series(plain, speeds, settings=replace(FARMLAND, profile=0)), LIFT * speeds, rtol=1e-3
    )


def test_cloud_radiation_and_temperatures_each_change_the_shear(plain):
    times, wind, night, day = TIMES[:24], np.full(24, 4.0), NIGHT[:24], DAY[:24]

    def lift(**weather):
        return series(plain, wind, times=times, **weather) / 4 / LIFT

    clear, overcast = lift(cloud_okta=0 * wind), lift(cloud_okta=2 * wind)
    assert (clear[night] > overcast[night] + 0.02).all()
    assert (clear[day] < overcast[day]).all()
    np.testing.assert_allclose(lift(cloud_cover=25 * wind), overcast)
    assert (lift(ghi=0 * wind)[day] > 1).all()
    assert (lift(temp_2m=wind, temp_10m=wind + 1) > 1.3).all()
    assert (lift(temp_2m=wind, temp_10m=wind - 1) < 0.92).all()
    assert lift(temp_2m=wind, temp_10m=wind - 0.0784) == pytest.approx(1, abs=0.005)


def test_radiation_that_shines_by_night_points_to_the_time_zone(plain):
    log, times = Log(), TIMES[:200].astype("datetime64[s]")
    columns = {
        "time_utc": times,
        "speed": breezes(200),
        "direction": np.arange(200),
        "x": MAST[0],
        "y": MAST[1],
    }
    map_resource(plain, columns | {"ghi": 600 * NIGHT[:200]}, FARMLAND, callback=log)
    assert "shines by night. Check TIME_ZONE" in log.warnings


def test_the_sea_has_no_day_and_night(plain):
    lift = series(plain, 3 + 2 * DAY, settings=replace(FARMLAND, roughness=0.0002)) / (3 + 2 * DAY)
    assert lift == pytest.approx(10**0.01 * np.log(100 / 0.0002) / np.log(10 / 0.0002), rel=1e-3)


def test_a_masts_shear_is_carried_upward_by_direction_and_hour(plain):
    directions = np.where(np.arange(len(TIMES)) // 24 % 2, 90, 270)
    exponents = np.where(directions == 90, 0.22, 0.12) + 0.1 * np.cos(np.pi * HOURS / 12)
    speeds = (5 + breezes(len(TIMES)))[:, None] * (np.array([20, 40, 60, 100]) / 60) ** exponents[
        :, None
    ]
    modelled = series(plain, speeds[:, :3], [20, 40, 60], directions=directions[:, None])
    for chosen in (part & (directions == d) for part in (NIGHT, DAY) for d in (90, 270)):
        assert modelled[chosen].mean() == pytest.approx(speeds[chosen, 3].mean(), rel=0.02)
    met = series(plain, speeds[:, :3], [20, 40, 60], 40, directions=directions[:, None])
    np.testing.assert_allclose(met, speeds[:, 1], rtol=2e-3)


@pytest.mark.parametrize("exponent", [-0.5, 1.2])
def test_a_wild_shear_is_bounded(plain, exponent):
    speeds = (3 + breezes(len(TIMES)))[:, None] * np.array([1, 2**exponent])
    carried = np.log2(series(plain, speeds, [25, 50]).mean() / speeds[:, 1].mean())
    assert 0 < carried < 0.35


def test_a_masts_shear_informs_a_low_station_nearby_but_not_its_own_validation(plain):
    wind = (4 + breezes(len(TIMES)))[:, None]
    columns = {"time_utc": TIMES.astype("datetime64[s]"), "direction": 270, "y": MAST[1]}
    columns |= {
        "speed": wind * [1, 1, 8**0.3],
        "height": [10, 10, 80],
        "x": MAST[0] + np.array([-2000, 1000, 1000]),
    }
    record = read_record(columns, screen=False)
    low = map_resource(plain, record, FARMLAND, points=[[MAST[0] - 2000, MAST[1], 80]]).series.speed
    assert low.mean() == pytest.approx(8**0.3 * wind.mean(), rel=0.02)
    predicted = abs(validate(plain, record, FARMLAND).modelled[:, 2])
    np.testing.assert_allclose(predicted, series(plain, wind, at=80), rtol=2e-3)


@pytest.mark.parametrize(
    ("time", "is_stable"), [("2021-07-01 23:00", True), ("2021-07-01 13:00+02:00", False)]
)
def test_a_moment_with_a_time_is_a_record_of_one_step(plain, time, is_stable):
    given, neutral = [station(offset=250 + 250j, speed=3)], 3 * LIFT
    timed = map_wind(plain, given, replace(FARMLAND, time=time)).speed
    assert timed[0] == pytest.approx(3, abs=0.01)
    assert ((timed[1] > 1.2 * neutral) if is_stable else (timed[1] < 0.95 * neutral)).all()
    assert timed[1] == pytest.approx(
        series(plain, [3.0], times=np.array([round(utc_seconds(time, ""))])).item(), rel=2e-3
    )
    assert map_wind(plain, given, FARMLAND).speed[1] == pytest.approx(neutral, rel=1e-4)


def test_a_steps_field_stays_mass_consistent_in_stable_air(tmp_path):
    settings = replace(FARMLAND, resolution=100, layers=20)
    record = record_of([station()], [[4]], TIMES[:1])
    _, site, record, _ = on_site(write_dem(tmp_path / "dem.tif", hill), record, settings)
    field, air = SeriesModel(site, record, settings, QUIET).solve_step(0, QUIET)
    factors = air.of_moment(site.grid.heights(), None)
    change = field.at_nodes(QUIET) * (factors - 1)
    scaled = field.changed_by(lambda columns, _: change[:, columns])
    needed = solver_of(site.grid).adjust(scaled, QUIET).change(np.arange(site.grid.lattice.size))
    speeds = np.linalg.norm(scaled.at_nodes(QUIET), axis=0)
    assert factors[:, 1:].min() < 0.8
    assert np.sqrt(np.mean((np.linalg.norm(needed, axis=0)[:, 3:12] / speeds[:, 3:12]) ** 2)) < 0.02


def test_tiles_give_the_whole_resource_at_a_coast(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda p: mountains(p) / 4, 16_000)
    roughness = write_dem(
        tmp_path / "z0.tif", lambda p: np.where(p.real + p.imag / 3 < -2000, 0, 0.2), 40_000
    )
    columns = {"time_utc": TIMES[:13:6].astype("datetime64[s]"), "speed": [[4, 6], [3, 5], [6, 7]]}
    record = read_record(
        columns
        | {"direction": [[250], [100], [260]], "height": [10, 40], "x": MAST[0], "y": MAST[1]}
    )
    settings = Settings(levels=(10, 100), resolution=100, layers=6)
    whole, tiled = (
        map_resource(dem, record, settings, roughness=roughness, memory=m) for m in (4, 0.085)
    )
    assert 0 < abs(tiled.speed / whole.speed - 1).max() < 0.02
