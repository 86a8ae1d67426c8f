import csv
from dataclasses import replace

import numpy as np
import pytest
from landscapes import (
    QUIET,
    Log,
    adjusted,
    at_height,
    flat,
    grid_of,
    guess_of,
    hill,
    network_of,
    station,
    write_dem,
)

from windmass.windmass_plugin import Profile, Settings, Station, UniformWind, map_wind
from windmass.windmass_plugin.flow.effects.shelter import Shelter
from windmass.windmass_plugin.flow.relief import ATTACHED, hill_height, steepness
from windmass.windmass_plugin.flow.speed_up import HEIGHTS_M, long_waves, short_waves

PAPERS = Settings(terrain_effects=False)
THREE = [
    station("A", -1450 + 50j, 5, 270),
    station("B", 250 - 150j, 11, 240, 5),
    station("C", 1300 + 1200j, 3, 320, 40),
]


def mound(height):
    return lambda places: height * np.exp(-(abs(places) ** 2) / 450**2)


def steep(places):
    return 3 * hill(places)


@pytest.mark.parametrize("profile", Profile)
def test_one_masts_wind_over_flat_ground_is_untouched(tmp_path, profile):
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=200)
    runs = (Settings(profile=profile, terrain_effects=each) for each in (True, False))
    on, off = (map_wind(dem, THREE[2:], settings) for settings in runs)
    np.testing.assert_allclose([on.u, on.v, on.w], [off.u, off.v, off.w], atol=1e-5)


def test_a_given_alpha_or_the_switch_gives_the_papers_model(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", steep, pixel=200)
    on, off, given = (map_wind(dem, THREE, s) for s in (Settings(), PAPERS, Settings(alpha=1)))
    np.testing.assert_array_equal(given.speed, off.speed)
    assert abs(on.speed - off.speed).max() > 1
    assert off.metadata["WINDMASS_ALPHA"] == "1"
    assert float(on.metadata["WINDMASS_ALPHA"].split()[-1]) > 2


@pytest.mark.parametrize("direction", [0, 37, 90, 200, 270])
def test_the_lee_is_sheltered_whichever_way_the_wind_blows(tmp_path, direction):
    dem = write_dem(tmp_path / "dem.tif", mound(220), pixel=80)
    given = [station(offset=-1900 - 1900j, direction=direction)]
    on, off = (map_wind(dem, given, settings).speed[0] for settings in (Settings(), PAPERS))
    upwind = 6.5 * np.exp(1j * np.radians(90 - direction))
    front, lee = ((round(24.5 - p.imag), round(24.5 + p.real)) for p in (upwind, -upwind))
    assert off[lee] == pytest.approx(off[front], rel=0.03)
    assert 0.45 < on[lee] / on[front] < 0.8


def test_a_gentle_top_gains_near_the_ground_and_a_steep_one_loses(tmp_path):
    def gain(height):
        dem = write_dem(tmp_path / "dem.tif", mound(height), pixel=80)
        runs = (
            map_wind(dem, [station()], replace(s, levels=(5, 200))) for s in (Settings(), PAPERS)
        )
        return np.divide(*(maps.speed[:, 24:26, 24:26].mean(axis=(1, 2)) for maps in runs))

    near, aloft = gain(60)
    assert near > 1.06
    assert aloft == pytest.approx(1, abs=0.03)
    assert gain(450)[0] < 0.8


@pytest.mark.parametrize(
    "options", [{"profile": 1, "shear": 0.4}, {"roughness": 1.5}, {"profile": 1, "shear": 0}]
)
def test_strong_shear_gives_no_wild_speed_up(tmp_path, options):
    dem = write_dem(tmp_path / "dem.tif", lambda places: 100 * np.exp(-((places.real / 400) ** 2)))
    on, off = (map_wind(dem, [station()], replace(s, **options)) for s in (Settings(), PAPERS))
    assert on.speed[0].max() < 1.2 * off.speed[0].max()


def test_a_quarry_or_a_tall_mast_far_away_changes_little(tmp_path):
    def quarry(places):
        return -40.0 * (abs(places - 3600 - 3600j) < 200)

    def speeds(surface, *more):
        pair = [station("A", -2000 - 2000j, 4), station("B", 2000 - 2000j, 8)]
        return map_wind(write_dem(tmp_path / "dem.tif", surface, 8000, 160), [*pair, *more]).speed[
            :, 30:
        ]

    np.testing.assert_allclose(speeds(quarry), speeds(flat), rtol=0.06)
    tall = station("tall", 40_000, 8.4, height=120)
    np.testing.assert_allclose(speeds(steep, tall), speeds(steep), rtol=0.05)


def test_a_lone_station_in_a_lee_is_warned_of(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif", mound(150)), Log()
    maps = map_wind(dem, [station("lee", 550 + 50j)], callback=log)
    assert "obstacles shelter lee" in log.warnings
    assert 5 < maps.speed[0, 0, 0] < 9.5


def test_the_result_is_matched_mass_consistent_and_scales_with_the_wind(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif", steep), Log()
    maps = map_wind(dem, THREE, callback=log)
    misfits = [float(line.split()[-2]) for line in log.text.splitlines() if "misfit" in line]
    assert len(misfits) == 3
    assert max(misfits) < 0.01
    words = log.text.split("RMS divergence: ")[1].split()
    assert float(words[4]) < 3.1e-4 * float(words[0])
    doubled = map_wind(dem, [replace(each, speed=2 * each.speed) for each in THREE])
    np.testing.assert_allclose(doubled.speed, 2 * maps.speed, atol=0.03)


def test_a_low_ridge_station_makes_no_hot_spot_at_hub_height(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", steep)
    plain = [station("A", -1850 - 1850j), station("B", 1850 + 1850j)]
    alone = map_wind(dem, plain, Settings(levels=(3, 120)))
    gale = station("ridge", 250 - 150j, 1.6 * float(alone.speed[0, 21, 22]), 270, 3)
    ratio = map_wind(dem, [*plain, gale], Settings(levels=(3, 120))).speed / alone.speed
    assert ratio[0, 21, 22] == pytest.approx(1.6, rel=0.03)
    assert ratio[1].max() < 1.3
    assert ratio[1].max() - ratio[1, 21, 17] < 0.1


@pytest.mark.parametrize("angle", [0, 0.6, 2])
def test_the_speed_up_of_a_wavy_ground_is_the_theorys(angle):
    k, along = 2 * np.pi / 900, np.exp(1j * angle)
    grid = grid_of(lambda places: 5 * np.cos(k * (places / along).real), side=9000, cell=25)
    a, b = short_waves(grid, 0.03, QUIET)
    middle = abs(grid.lattice.places()) < 1500
    level = list(HEIGHTS_M).index(15)
    ratio = np.log(0.56 / k / 0.03) / np.log(15 / 0.03)
    exact = 1.55 * ratio**1.5 * k * grid.ground.ravel() * np.exp(-15 * k)
    for wind, share in ((along, 1), (1j * along, 0)):
        gain = (a[:, level] * wind + b[:, level] * np.conj(wind)) / wind
        np.testing.assert_allclose(gain[middle], share * exact[middle], atol=0.02 * exact.max())


def test_the_speed_up_of_a_round_hill_is_the_same_in_all_directions():
    grid = grid_of(lambda places: 30 * np.exp(-(abs(places / 200) ** 2)), side=6050, cell=50)
    places, b = grid.lattice.places(), short_waves(grid, 0.03, QUIET)[1][:, 3]
    radial = (b * np.exp(-2j * np.angle(places)))[(abs(places) > 0) & (abs(places) < 2000)]
    assert abs(radial.imag).max() < 0.002 * abs(radial).max()


def test_an_even_slope_has_no_speed_up_away_from_its_edge():
    grid = grid_of(lambda places: 0.1 * places.real + 0.05 * places.imag, side=16_000, cell=200)
    inside = abs(grid.lattice.places()) < 4000
    parts = (*short_waves(grid, 0.03, QUIET), *long_waves(grid))
    assert max(abs(part[inside]).max() for part in parts) < 0.005


@pytest.mark.parametrize("height", [0.25, 0.6])
def test_a_hills_speed_up_hardly_depends_on_its_size(tmp_path, height):
    """Everything is scaled together: the hill, the cells, the level and the roughness."""

    def speed_up(width):
        dem = write_dem(
            tmp_path / "dem.tif",
            lambda places: height * width * np.exp(-(abs(places / width) ** 2)),
            side=10.25 * width,
            pixel=width / 4,
        )
        settings = Settings(levels=(width / 10,), roughness=width / 5000)
        maps = map_wind(dem, (), settings, background=UniformWind(1, 270, width / 10))
        return maps.speed[0, 20, 20] - 1

    assert [speed_up(30), speed_up(1200)] == pytest.approx([speed_up(200)] * 2, rel=0.25)


def test_shelter_lies_behind_a_wall_and_ends_with_height_and_distance():
    grid = grid_of(lambda places: 60.0 * (abs(places.real + 1050) < 1))
    columns = 20 * 40 + np.array([8, 11, 13, 30])
    heights = np.tile([10.0, 40, 130], (4, 1))
    open_flow, factor = Shelter(grid, 0.03, QUIET)(np.ones(4), columns, heights)
    assert open_flow[:, 0] == pytest.approx([1, 0.3, 0.95, 1], abs=0.05)
    assert 0.4 < factor[1, 0] < factor[1, 1] < factor[1, 2] == 1
    assert 0.8 < factor[0, 0] < 0.95
    assert (factor[3] == 1).all()


def test_a_hills_height_is_that_of_its_slopes():
    bank = grid_of(lambda places: np.clip(places.real / 10, 0, 12), side=3000, cell=10)
    near = abs(bank.lattice.places()) < 200
    assert hill_height(bank, QUIET)[near] == pytest.approx(12, rel=0.1)


def test_steepness_is_that_of_the_hills_however_much_plain_lies_round_them():
    waves = grid_of(lambda places: 0.28 * 200 * np.sin(places.real / 200), cell=25)
    assert np.median(steepness(waves, QUIET)) == pytest.approx(ATTACHED, rel=0.02)
    small, large = (steepness(grid_of(mound(200), side), QUIET).max() for side in (4000, 16_000))
    assert small == pytest.approx(large, rel=0.02)


def test_alpha_acts_column_by_column():
    grid = grid_of(lambda p: mound(80)(p - 3000) + mound(80)(p + 3000), side=12_000, cell=150)
    guess, east = guess_of(grid, network_of([0], [8j])), grid.lattice.places().real > 0
    mixed, *even = (at_height(adjusted(guess, a), 10) for a in (np.where(east, 3.0, 1.0), 1, 3))
    for result, centre in zip(even, (-3000, 3000)):
        near = abs(grid.lattice.places() - centre) < 900
        np.testing.assert_allclose(mixed[:, near], result[:, near], atol=0.02)
    assert abs(even[0] - even[1]).max() > 0.5


def test_perdigaos_ridges_and_valley_at_hub_height(data):
    def rows(name):
        with (data / "perdigao" / name).open() as file:
            return [row for row in csv.DictReader(file) if row["case"] == "northeast_neutral_tse13"]

    keys = "x", "y", "speed_ms", "direction_deg", "height_m"
    given = Station("ridge", *(float(rows("cases_input.csv")[0][key]) for key in keys))
    masts = [row for row in rows("cases_measured.csv") if float(row["height_m"]) > 50]
    levels = sorted({float(mast["height_m"]) for mast in masts})
    settings = Settings(levels=levels, resolution=60, roughness=0.5, north="grid")
    maps = map_wind(data / "perdigao" / "dem.tif", [given], settings)
    west, width, _, north, _, height = maps.geotransform
    errors = [
        maps.speed[
            levels.index(float(mast["height_m"])),
            int((float(mast["y"]) - north) / height),
            int((float(mast["x"]) - west) / width),
        ]
        - float(mast["speed_ms"])
        for mast in masts
    ]
    assert np.sqrt(np.mean(np.square(errors))) < 0.135 * given.speed
