"""Station attributes as people really fill them in."""

import pytest
from landscapes import Log, flat, station, write_dem

from windmass.windmass_plugin import InputError, StationFields, map_wind
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.reading.stations.table import PointTable, Row, stations_in

GOOD = {"name": "Good", "speed": 3, "direction": 10, "height": 10}


def read(*rows, log=None, **fields):
    placed = [Row(cells.pop("at", complex(k)), cells) for k, cells in enumerate(map(dict, rows))]
    return stations_in(
        PointTable(list(placed[0].cells), placed), StationFields(**fields), Progress(log)
    )


@pytest.mark.parametrize(
    ("cells", "fields", "expected"),
    [
        ({"Speed": " 5.5 ", "Dir": "270"}, {}, (5.5, 270, 10)),
        ({"ws": "5,5", "wd": "22,5°", "Height (m)": "6,096"}, {}, (5.5, 22.5, 6.096)),
        ({"speed": "10 kt", "direction": "NNW", "height": "20 ft"}, {}, (5.14444, 337.5, 6.096)),
        ({"WINDSPEED": "５", "WINDDIR": "south-west"}, {}, (5, 225, 10)),
        ({"speed": 5, "direction": 360}, {}, (5, 0, 10)),
        ({"speed": "Calm", "direction": None}, {}, (0, 0, 10)),
        ({"speed": None, "direction": "calm"}, {}, (0, 0, 10)),
        ({"speed": 0, "direction": "VRB"}, {}, (0, 0, 10)),
        ({"u": 3, "v": -4}, {}, (5, 323.1301, 10)),
        ({"a": -3, "b": 0}, {"u": "a", "v": "b"}, (3, 90, 10)),
        ({"speed": 5, "direction": 90}, {"towards": True}, (5, 270, 10)),
        ({"speed": 5, "dir_to": "S"}, {}, (5, 0, 10)),
        ({"speed": 5, "dir_rad": 3.141592653}, {}, (5, 180, 10)),
        ({"speed": 5, "direction": 1, "height_ft": 33}, {}, (5, 1, 10.0584)),
        ({"speed": 5, "direction": 1, "height": 33}, {"height_unit": 1}, (5, 1, 10.0584)),
        ({"wind_speed_80m": 5, "wind_direction_80m": 1, "wind_gust": 9}, {}, (5, 1, 80)),
        ({"ws80": 5, "wd80": 1}, {}, (5, 1, 80)),
        ({"speed": 5, "dir_0_to_360": 1, "sensor_ht": 80}, {}, (5, 1, 80)),
        ({"windspdmph_avg2m": 10, "winddir_avg2m": 1}, {}, (4.4704, 1, 10)),
        ({"speed": 36, "speed_units": "kph", "direction": 1}, {}, (10, 1, 10)),
    ],
)
def test_each_spelling(cells, fields, expected):
    (found,) = read(cells, **fields)
    assert (found.speed, found.direction, found.height) == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("name", "factor"),
    [
        ("wind_kts", 0.514444),
        ("sknt", 0.514444),
        ("windspeedmph", 0.44704),
        ("Speed (km/h)", 1 / 3.6),
        ("WindSpeedKMH", 1 / 3.6),
    ],
)
@pytest.mark.parametrize("chosen", [False, True])
def test_a_unit_in_the_name_is_used_and_said(name, factor, chosen):
    log = Log()
    (found,) = read({name: 10, "direction": 0}, log=log, speed=name if chosen else None)
    assert found.speed == pytest.approx(10 * factor, rel=1e-5)
    assert f"'{name}' is read as" in log.warnings


def test_a_chosen_unit_beats_the_name_with_a_warning():
    log = Log()
    assert read({"speed_ms": 36, "direction": 0}, log=log, speed_unit=1)[0].speed == pytest.approx(
        10
    )
    assert "although its name says m/s" in log.warnings


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ({"speed": None}, "no speed"),
        ({"speed": "about 5"}, "no speed"),
        *(({"speed": value}, "an impossible speed") for value in (-999, 9999, 99, 99.9, -1)),
        *(({"direction": value}, "an impossible direction") for value in (-999, 999, 361)),
        ({"direction": ""}, "no direction"),
        ({"direction": "VRB"}, "a variable direction"),
        *(({"height": value}, "an impossible height") for value in (0, -999, 9999)),
        ({"at": complex("nan")}, "no valid position"),
        ({"at": 0j}, "the same values as an earlier row"),
    ],
)
def test_bad_rows_are_left_out_counted_and_named(bad, reason):
    log = Log()
    assert [s.name for s in read(GOOD, GOOD | {"name": "Bad"} | bad, log=log)] == ["Good"]
    assert f"1 with {reason}" in log.warnings
    assert "Bad" in log.warnings


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([{"speed_10m": 1, "speed_50m": 2, "direction": 0}], "Several fields could hold the speed"),
        ([{"gust": 1, "direction": 0}], "No field.*wind speed"),
        ([{"speed_bft": 4, "direction": 0}], "No field.*wind speed|Beaufort"),
        ([GOOD | {"height": "1,500"}], "decimal comma or a thousands mark"),
        ([GOOD | {"at": 0j, "time_utc": hour} for hour in ("10:00", "11:00")], "several times"),
        ([GOOD | {"at": 0j, "hour": hour} for hour in (10, 11)], "several times"),
        ([GOOD] * 1001, "more than 1,000"),
    ],
)
def test_what_is_ambiguous_is_refused(rows, message):
    with pytest.raises(InputError, match=message):
        read(*rows)


def test_a_station_outside_the_dem_informs_the_interpolation(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=400)
    maps = map_wind(dem, [station("In", -1800, 4, 180), station("Out", 2600, 8, 180)])
    assert maps.speed[0, 5, -1] > 6.5


def test_an_altitude_in_the_height_field_is_noticed(tmp_path):
    log = Log()
    map_wind(
        write_dem(tmp_path / "dem.tif", pixel=400), [station("Valley", height=310)], callback=log
    )
    assert "height of Valley is about the ground's altitude" in log.warnings


def test_stations_of_different_times_are_warned_of():
    log = Log()
    read(*(GOOD | {"time_utc": f"2024-{month}-15T12:00:00Z"} for month in ("01", "06")), log=log)
    assert "mapped as one moment" in log.warnings
