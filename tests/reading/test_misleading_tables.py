"""Tables whose times, units and codes are easily taken for something else."""

import pytest
from landscapes import Log
from station_files import HERE, imported

from windmass.windmass_plugin import InputError, read_record
from windmass.windmass_plugin.core.choices import DateOrder


def times(folder, header, *rows, **options):
    text = "\n".join([f"{header},speed_ms,direction", *(f"{row},5,200" for row in rows)])
    return [reading[5] for reading in imported(folder, text, location=HERE, **options)]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Date,Time,AM/PM", ["2019-07-05,12:00,AM", "2019-07-05,1:00,PM"]),
        ("Date,Hour,Half", ["2019-07-05,12,a.m.", "2019-07-05,1,p.m."]),
        ("Timestamp,Half", ["2019-07-05 12:00,am", "2019-07-05 01:00,pm"]),
        ("when", ["201907050000", "201907051300"]),
        ("date", ["2019070500.0", "2019070513.0"]),
        ("date", ["2.019070500E+09", "2.019070513E+09"]),
        ("date", ['"2,019,070,500"', '"2,019,070,513"']),
        ("Time (UTC+5.5)", ["2019-07-05 05:30", "2019-07-05 18:30"]),
    ],
)
def test_midnight_and_one_in_the_afternoon(tmp_path, header, rows):
    assert times(tmp_path, header, *rows) == ["2019-07-05 00:00", "2019-07-05 13:00"]


def test_hours_and_minutes_in_one_number_are_not_hours(tmp_path):
    assert times(tmp_path, "year,doy,hhmm", "2019,1,10", "2019,1,20")[1] == "2019-01-01 00:20"


def test_readings_within_a_minute_are_told_apart_by_their_seconds(tmp_path):
    header = "year,month,day,hour,minute,second"
    assert len(times(tmp_path, header, "2019,7,5,1,0,0", "2019,7,5,1,0,30")) == 2


def test_ten_digits_are_a_unix_time_only_if_they_are_no_dates(tmp_path):
    stamps = [f"150705{hour:02}30" for hour in range(5)]
    with pytest.raises(InputError, match="Set DATE_ORDER"):
        times(tmp_path, "time", *stamps)
    assert (
        times(tmp_path, "time", *stamps, date_order=DateOrder.YEAR_FIRST)[4] == "2015-07-05 04:30"
    )
    seconds = [str(1507050000 + 3600 * hour) for hour in range(5)]
    assert times(tmp_path, "time", *seconds)[0] == "2017-10-03 17:00"
    hours = [f"20190705{hour:02}" for hour in range(5)]
    assert times(tmp_path, "time", *hours)[4] == "2019-07-05 04:00"


@pytest.mark.parametrize("rounded", ["2.01907E+11", "2.02E+09"])
def test_times_that_a_spreadsheet_rounded_are_refused(tmp_path, rounded):
    with pytest.raises(InputError, match="spreadsheet has rounded"):
        times(tmp_path, "time", rounded, rounded)


@pytest.mark.parametrize(
    ("note", "time"),
    [
        ("Time zone: UTC+5.5", "06:30"),
        ("Time zone: GMT+5.75", "06:15"),
        ("Time zone: +0530", "06:30"),
        ("UTC offset: -0700", "19:00"),
        ("All times are local time (UTC+10)", "02:00"),
    ],
)
def test_offsets_in_notes(tmp_path, note, time):
    assert times(tmp_path, f"{note}\ntime", "2019-07-05 12:00") == [f"2019-07-05 {time}"]


def test_a_position_in_minutes_and_seconds_without_keys(tmp_path):
    text = "Mast at 33°30'00\"S 70°15'W\nspeed_ms,direction\n5,200"
    assert imported(tmp_path, text)[0][1] == -70.25 - 33.5j


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("speed (m/s x 10),direction (deg/10)", "45,27"),
        ("speed (m/s*100),direction (10 deg)", "450,27"),
        ("speed (1/10 m/s),direction (10°)", "45,27"),
        ("speed (0.01 m/s),direction", "450,270"),
        ("WS1_10_ms,wd_10_deg", "4.5,270"),
        ("Wind speeds in m/s since 01/10\nspeed,direction", "4.5,270"),
        ("WS10M_RANGE,WS10M,WS50M_RANGE,WD10M", "2,4.5,3,270"),
        ("FF,DD,GLO,DIR", "4.5,270,150,120"),
        ("wdsp,wddir", "4.5,270"),
    ],
)
def test_scales_and_lookalike_columns(tmp_path, header, row):
    (found,) = imported(tmp_path, f"{header}\n{row}", location=HERE)
    assert found[2:5] == (10, 4.5, 270)


def test_a_legend_that_says_beaufort_is_refused(tmp_path):
    with pytest.raises(InputError, match="Beaufort"):
        imported(tmp_path, "speed = force (Beaufort)\nspeed,direction\n4,200", location=HERE)


def test_99_without_a_direction_is_no_storm(tmp_path):
    text = "speed_kmh,direction\n99,999\n99,200\n72,999"
    assert [r[3:5] for r in imported(tmp_path, text, location=HERE)] == [(27.5, 200), (20, None)]


def test_signed_directions_are_refused_and_codes_are_not(tmp_path):
    hours = [f"2019-07-05 0{hour}:00" for hour in range(5)]
    signed = (-170, -90, -45, 20, 170)
    text = "speed_ms,direction\n" + "\n".join(f"5,{each}" for each in signed)
    with pytest.raises(InputError, match="add 360"):
        imported(tmp_path, text, location=HERE)
    with pytest.raises(InputError, match="add 360"):
        read_record({"time": hours, "lon": 9, "lat": 45, "speed_ms": 5.0, "direction": signed})
    text = "speed_ms,direction\n1,-99\n2,-99.9\n3,-9\n4,-999\n5,-88\n6,100"
    assert [r[4] for r in imported(tmp_path, text, location=HERE)] == [None] * 5 + [100]


def test_stations_known_by_their_numbers_are_not_merged(tmp_path):
    text = "Station No,time,speed_ms,direction\n1,2019-07-05 10:00,5,9\n2,2019-07-05 11:00,8,9"
    with pytest.raises(InputError, match="several stations"):
        imported(tmp_path, text, location=HERE)


def test_a_lidars_row_number_is_no_mark_of_a_reference(tmp_path):
    log = Log()
    imported(tmp_path, "Reference,speed_ms,direction\n1,5,200", log, location=HERE)
    assert "kept" not in log.text


@pytest.mark.parametrize("units", ["UTC+1;0.1 m/s;10 deg", "[GMT+1];[1/10 m/s];[10 deg]"])
def test_a_row_of_units_may_give_scales_and_the_zone(tmp_path, units):
    text = f"time;speed;direction\n{units}\n2019-07-05 12:00;45;27"
    (found,) = imported(tmp_path, text, location=HERE)
    assert found[3:] == (4.5, 270, "2019-07-05 11:00")


def test_a_light_wind_with_its_unit_is_no_row_of_units(tmp_path):
    text = "speed,direction\n0.1 m/s,N\n4 m/s,S"
    assert [r[3] for r in imported(tmp_path, text, location=HERE)] == [0.1, 4]


def test_the_code_of_a_state_is_not_the_morning(tmp_path):
    assert times(tmp_path, "time,state", "2019-07-05 12:00,AM") == ["2019-07-05 12:00"]
