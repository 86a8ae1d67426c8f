import numpy as np
import pytest
from landscapes import CENTRE, Log, flat, hill, write_dem
from scipy.special import gamma
from weather import breezes

from windmass.windmass_plugin import (
    InputError,
    Outputs,
    Raster,
    Settings,
    map_resource,
    read_record,
    station_report,
)

ROUGHNESSES, HEIGHTS = (0, 0.03, 0.4), (10, 50, 200)
TAB = (
    "Mast\n45.1534772 9.0 40\n4 1.0 0.0\n10 20 0 70\n"
    "4 500 0 0 100\n8 500 1000 0 600\n12 0 0 0 300\n"
)


def made_up_atlas(seed):
    """The frequencies, A and k."""
    random = np.random.default_rng(seed)
    frequencies = random.dirichlet(np.ones(12), 3)
    scales = random.uniform(3, 7, (3, 1, 12)) * np.array([1, 1.3, 1.6])[:, None]
    return frequencies, scales, random.uniform(1.2, 3, (3, 3, 12))


def write_lib(path, frequencies, scales, shapes, title="Atlas"):
    rows = [(3, 3, 12), ROUGHNESSES, HEIGHTS]
    for shares, by_height in zip(frequencies, np.stack([scales, shapes], axis=2)):
        rows += [100 * shares, *by_height.reshape(-1, 12)]
    path.write_text("\n".join([title, *(" ".join(f"{n:.6g}" for n in row) for row in rows)]))
    return path


def means_of(frequencies, scales, shapes, heights):
    speed, cube = ((frequencies * scales**n * gamma(1 + n / shapes)).sum(axis=1) for n in (1, 3))
    return speed, 0.5 * (1.225 - 1.194e-4 * np.array(heights)) * cube


@pytest.fixture
def plain(tmp_path):
    return write_dem(tmp_path / "plain.tif", flat, side=2000, pixel=400)


@pytest.mark.parametrize("kind", range(3))
def test_a_lib_gives_back_its_own_class(plain, tmp_path, kind):
    atlas = made_up_atlas(kind)
    settings = Settings(levels=HEIGHTS, layers=5, roughness=ROUGHNESSES[kind] or 0.0002)
    resource = map_resource(plain, None, settings, climate=write_lib(tmp_path / "a.lib", *atlas))
    speed, power = means_of(*(part[kind] for part in atlas), HEIGHTS)
    assert resource.speed[:, 2, 2] == pytest.approx(speed, rel=0.005)
    assert resource.power[:, 2, 2] == pytest.approx(power, rel=0.01)
    assert resource.months == []
    with pytest.raises(InputError, match="no months"):
        _ = resource.monthly_speed
    assert "monthly_speed" not in resource.to_xarray()


def test_the_global_wind_atlas_gives_back_its_own_and_warns_far_from_home(data, plain):
    path, log = data / "formats" / "global_wind_atlas.lib", Log()
    table = np.loadtxt(path, skiprows=4).reshape(5, 11, 12)[2]
    heights = (10, 50, 100, 150, 200)
    speed, power = means_of(table[0] / table[0].sum(), table[1::2], table[2::2], heights)
    settings = Settings(levels=heights, layers=5, roughness=0.1)
    home = Raster.from_array(np.zeros((5, 5)), (5.57, 0.005, 0, 48.45, 0, -0.005), "EPSG:4326")
    resource = map_resource(home, None, settings, None, log, climate=path)
    assert resource.speed[:, 1, 1] == pytest.approx(speed, rel=0.005)
    assert resource.power[:, 1, 1] == pytest.approx(power, rel=0.01)
    assert not log.warnings
    map_resource(plain, None, Settings(layers=5), None, log, climate=path)
    assert "the default is open grass" in log.warnings
    assert "latitude 48.444°, longitude 5.583°, far from" in log.warnings


def test_rougher_ground_is_slower_between_and_beyond_the_classes(plain, tmp_path):
    frequencies, scales, shapes = (np.repeat(part[:1], 3, axis=0) for part in made_up_atlas(0))
    path = write_lib(tmp_path / "a.lib", frequencies, scales * [[[1]], [[0.8]], [[0.6]]], shapes)
    speeds = [
        map_resource(
            plain, None, Settings(levels=(50,), layers=5, roughness=z0), climate=path
        ).speed.mean()
        for z0 in (0.03, 0.1, 0.4, 1.0)
    ]
    assert (np.diff(np.log(speeds)) < -0.08).all()


@pytest.mark.parametrize(("night", "rounding"), [(0.7, 0.01), (1.0, 1.0)])
def test_a_tab_of_a_record_gives_nearly_that_records_map(tmp_path, night, rounding):
    times = np.arange("2021-01-01", "2022-01-01", 3, dtype="datetime64[h]")
    cycle = 1 - (1 - night) / (1 + night) * np.cos((times.astype(int) + 0.6) * np.pi / 12)
    speeds = np.round(1.1 * breezes(len(times)) * cycle / rounding) * rounding
    directions = np.random.default_rng(0).vonmises(4.4, 1, len(times)) * 180 / np.pi % 360
    columns = {"time_utc": times, "speed": speeds, "direction": directions}
    record = read_record(columns, location=(8.985, 45.16), screen=False)
    station_report(record, 300, outputs=Outputs(tab_folder=tmp_path))
    dem, settings = (
        write_dem(tmp_path / "dem.tif", hill, pixel=400),
        Settings(levels=(10, 100), layers=8),
    )
    measured = map_resource(dem, record, settings)
    binned = map_resource(dem, None, settings, climate=next(tmp_path.glob("*.tab")))
    assert binned.speed == pytest.approx(measured.speed, rel=0.02)
    assert binned.power == pytest.approx(measured.power, rel=0.05)


@pytest.mark.parametrize(
    ("text", "factor", "prevailing"),
    [
        (TAB, 1, 270),
        (TAB.replace("4 1.0 0.0", "4 2.0 -90 | remark").replace("\n", "\r\n"), 2, 180),
        (TAB.replace(".", ",").replace(" ", "\t"), 1, 270),
        (TAB.replace("45.1534772 9.0", "5000000 500000"), 1, 270),
        (TAB.replace("Mast\n45.1534772 9.0", "EPSG:3857\n1001875 5645715"), 1, 270),
        (TAB[: TAB.index("10 20")] + "4 5 0 0 7\n8 5 20 0 42\n12 0 0 0 21\n", 1, 270),
    ],
)
def test_a_tab_in_each_of_its_forms(plain, tmp_path, text, factor, prevailing):
    (tmp_path / "mast.tab").write_bytes(text.encode())
    settings = Settings(levels=(40,), layers=5)
    resource = map_resource(plain, None, settings, climate=tmp_path / "mast.tab")
    assert resource.speed == pytest.approx(factor * (0.1 * 4 + 0.2 * 6 + 0.7 * 6.8), rel=0.02)
    assert resource.direction == pytest.approx(prevailing, abs=35)
    assert "outside" not in resource.metadata["WINDMASS_WARNINGS"]


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.tab", "Mast", "no position"),
        ("a.tab", TAB[: TAB.index("12 0 0")], "lines are missing"),
        ("a.tab", TAB.replace("1000 0 600", "1000 600"), "not every line"),
        ("a.tab", TAB.replace("9.0 40", "9.0 0"), "height is 0"),
        ("a.tab", TAB.replace("45.1534772 9.0", "0 0"), "CLIMATE_LOCATION"),
        (
            "a.lib",
            "Atlas\n1 1 4\n0.03\n10\n25 25 25 25\n5 5 5 5\n2 2",
            "10 numbers, and should have 12",
        ),
        ("a.lib", "Atlas\n1 1 2\n0.03\n10\n50 50\n5 5\n200 200", "impossible"),
    ],
)
def test_a_broken_climate_is_refused_by_its_cause(plain, tmp_path, name, text, message):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        map_resource(plain, climate=tmp_path / name)


def test_a_given_place_replaces_the_files_and_times_are_refused(plain, tmp_path):
    path, place = tmp_path / "mast.tab", (CENTRE.real, CENTRE.imag)
    path.write_text(TAB.replace("45.1534772 9.0", "0 0"))
    resource = map_resource(
        plain, None, Settings(levels=(40,)), climate=path, climate_location=place
    )
    assert resource.speed == pytest.approx(6.36, rel=0.02)
    with pytest.raises(InputError, match="no times, so it cannot give OUTPUT_SERIES"):
        map_resource(plain, climate=path, climate_location=place, points=[place])
