"""Station files as people, spreadsheets and loggers save them."""

from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from landscapes import Log
from osgeo import gdal
from station_files import HERE, imported

from windmass.windmass_plugin import InputError, StationFields
from windmass.windmass_plugin.core.choices import DateOrder
from windmass.windmass_plugin.jobs.records import import_stations
from windmass.windmass_plugin.reading.importing import documents
from windmass.windmass_plugin.reading.importing.options import ImportOptions, Position
from windmass.windmass_plugin.reading.importing.places import degrees_of
from windmass.windmass_plugin.reading.stations.times.dates import parse_time
from windmass.windmass_plugin.reading.stations.weather import WeatherReader

HEADER = "name,lon,lat,height_m,speed_ms,direction_deg,time_utc\n"
ROWS = "Süd,-9.5,45.25,10,2.5,290,2018-06-21 14:30\nB,-9.75,45.5,6.5,12,22.5,2018-06-02 03:00\n"
CLEAN = HEADER + ROWS
EXPECTED = [
    ("Süd", -9.5 + 45.25j, 10, 2.5, 290, "2018-06-21 14:30"),
    ("B", -9.75 + 45.5j, 6.5, 12, 22.5, "2018-06-02 03:00"),
]


SAVED_AS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("ü", "u\u0308"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "semicolons and decimal commas": "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
    "bars": CLEAN.replace(",", " | "),
    "spaces": CLEAN.replace(" ", "T").replace(",", "   "),
    "quoted": '"' + CLEAN.strip().replace(",", '","').replace("\n", '"\n"') + '"',
    "titles and blank rows": "Wind speed, and direction\n\nMade: today\n"
    + CLEAN.replace("\n", "\n,,,\n  \n"),
    "words and capitals": "STATION NAME,Longitude,Latitude,Sensor Height (m),Wind Speed (m/s),Wind "
    "Direction (°),Time (UTC)\n" + ROWS,
    "a row of units": "name,lon,lat,height,speed,dir,time\n,deg,deg,m,m/s,deg,UTC\n" + ROWS,
    "a row of totals": CLEAN + "Total,-19.25,89.75,16.5,14.5,312.5,2018-06-21 14:30\n",
    "a repeated row": CLEAN + ROWS,
    "typographic minus": CLEAN.replace(",-", ",−"),
    "compass points": CLEAN.replace("22.5", "NNE"),
    "degrees minutes seconds": CLEAN.replace("-9.5,45.25", "9°30'00\"W,45°15'0\"N").replace(
        "-9.75,45.5", "W 9 45.0,45:30:00"
    ),
    "longitudes to 360": CLEAN.replace("-9.5", "350.5"),
    "date and time apart": HEADER.replace("time_utc", "Date,Time")
    + ROWS.replace("2018-06-21 ", "21.06.2018,").replace("2018-06-02 03:00", "02.06.2018,300"),
    "a row for each variable": "name,lon,lat,height,time,variable,value\n"
    + "".join(
        f"{n},{p.real},{p.imag},{h},{t},{variable},{value}\n"
        for n, p, h, s, d, t in EXPECTED
        for variable, value in (("temperature", 9), ("wind_speed", s), ("wind_direction", d))
    ),
}


@pytest.mark.parametrize("way", SAVED_AS)
def test_each_way_of_saving_gives_the_clean_result(tmp_path, way):
    assert imported(tmp_path, SAVED_AS[way]) == EXPECTED


def test_another_code_page_is_warned_of_and_can_be_chosen(tmp_path):
    content, log = CLEAN.replace("Süd", "Юг").encode("cp1251"), Log()
    imported(tmp_path, content, log)
    assert "set ENCODING" in log.warnings
    assert imported(tmp_path, content, encoding="cp1251")[0][0] == "Юг"


def test_xlsx_with_real_numbers_and_dates(tmp_path):
    (tmp_path / "s.csv").write_text(
        CLEAN.replace(":30", ":30:00")
        .replace(":00\n", ":00:00\n")
        .replace(":00:00", ":00")
        .replace(" 03:00", " 03:00:00"),
        "utf-8",
    )
    source = gdal.OpenEx(str(tmp_path / "s.csv"), open_options=["AUTODETECT_TYPE=YES"])
    gdal.VectorTranslate(str(tmp_path / "s.xlsx"), source)
    assert imported(tmp_path / "s.xlsx") == EXPECTED
    with pytest.raises(InputError, match="no sheet 'x'"):
        imported(tmp_path / "s.xlsx", sheet="x")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (HEADER, "no rows"),
        ("a,b\n1,2\n", "no header row"),
        (CLEAN.replace("2.5,290", "2,5,290"), "Line 2 has 8 cells"),
        ("lon,lat,speed,dir\n45.25,-119.5,3,0\n", "swapped"),
        (CLEAN.replace("-9.5,45.25", "45°15'N,9°30'W"), "Swap longitude and latitude"),
        (CLEAN.replace("2018-06-21", "06/05/2018"), "cannot be told apart.*DATE_ORDER"),
        (
            CLEAN.replace("2018-06-21", "21/06/2018").replace("2018-06-02", "06/22/2018"),
            "different orders",
        ),
        (CLEAN.replace("time_utc", "time").replace("14:30", "14:30 MDT"), "Set TIME_ZONE"),
        ("speed,direction\n1,2\n", "Give LOCATION"),
        ("lon,lat,speed,speed,direction\n1,2,3,4,5\n", "Two columns are named"),
    ],
)
def test_what_cannot_be_read_gets_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, content)


def test_a_file_beyond_the_limits_is_refused_unread(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="over 5,000,000 readings"):
        imported(tmp_path, "ws_10m,ws_20m,ws_30m,wd\n" + "1,2,3,4\n" * 1_700_000, location=HERE)
    monkeypatch.setattr(documents, "MAX_FILE_BYTES", 50)
    with pytest.raises(InputError, match="Split it"):
        imported(tmp_path, CLEAN)


def test_sentinels_are_counted_and_a_wind_without_direction_keeps_its_speed(tmp_path):
    log = Log()
    found = imported(
        tmp_path, "speed,dir\n-999,5\n9999,5\n4,\n3,VRB\ncalm,\n", log, location=HERE, height=2
    )
    assert [(row[3], row[4]) for row in found] == [(4, None), (3, None), (0, None)]
    assert "2 with an impossible speed (line 2, line 3)" in log.warnings
    assert "Some winds have no direction " in log.warnings


@pytest.mark.parametrize(
    "header",
    [
        "ws_40m,wd_40m,ws_20m,wd_20m,ws_20m_sd",
        "WS40,WD40,WS20,WD20,Gust",
        "Speed 40 m [m/s],Direction 38 m,Speed 65.6168 ft [m/s],Direction 18 m,Speed max",
        "40 m,,20 m,,\nspeed,direction,speed,direction,temperature",
    ],
)
def test_a_wide_table_by_height(tmp_path, header):
    found = imported(tmp_path, f"{header}\n8,100,6,110,1\n", location=HERE)
    assert [row[2:5] for row in found] == [(40, 8, 100), (20, 6, 110)]


def test_a_wide_table_by_station(tmp_path):
    positions = {"kmso": HERE._replace(height=6), "ridge": Position(8 + 44j, "EPSG:4326")}
    content = "KMSO_speed,KMSO_dir,Ridge_speed,Ridge_dir\n8,100,6,110\n"
    found = imported(tmp_path, content, positions=positions, height=3)
    assert [row[:5] for row in found] == [
        ("KMSO", 9 + 45j, 6, 8, 100),
        ("Ridge", 8 + 44j, 3, 6, 110),
    ]
    with pytest.raises(InputError, match="several stations"):
        imported(tmp_path, content, location=HERE)


def test_columns_can_be_named(tmp_path):
    fields = StationFields(speed="snelheid", direction="hoek", speed_unit=1)
    assert imported(tmp_path, "Snelheid;Hoek\n36;90\n", fields=fields, location=HERE)[0][3:5] == (
        10,
        90,
    )


@pytest.mark.parametrize("seed", range(3))
def test_any_angle_survives_degrees_minutes_and_seconds(seed):
    for angle in np.random.default_rng(seed).integers(-180 * 3600, 180 * 3600, 50):
        (d, m, s) = (abs(angle) // 3600, abs(angle) // 60 % 60, abs(angle) % 60)
        side = "WE"[int(angle >= 0)]
        sign = "-" * int(angle < 0)
        for text in (
            f"{d}°{m}′{s}″{side}",
            f"{side}{d} {m} {s}",
            f"{sign}{d}:{m}:{s}",
            f"{d}d{m}m{s}s {side}",
            f"{d}° {m + s / 60:.6f}' {side}",
        ):
            assert degrees_of(text, "EW") == pytest.approx(angle / 3600)


@pytest.mark.parametrize(
    "text",
    [
        "2024-01-31T14:30:00Z",
        "2024-01-31 15:30+01:00",
        "2024-01-31T07:30:00.000-0700",
        "2024/1/31 14:30",
        "31.01.2024 14:30",
        "31/1/24 2:30 PM",
        "31 Jan 2024 14:30",
        "January 31, 2024 2:30 pm",
        "31-JAN-24 14:30 UTC",
        "202401311430",
        "20240131T143000Z",
        "20240131 14:30",
        "45322.6041667",
        "1706711400",
        "1706711400000",
    ],
)
def test_dates_in_the_usual_spellings(text):
    time, _ = parse_time(text, DateOrder.DAY_FIRST)
    assert time.replace(tzinfo=time.tzinfo or timezone.utc) == datetime(
        2024, 1, 31, 14, 30, tzinfo=timezone.utc
    )


def times_of(folder, texts, log=None, **options):
    content = "time,speed,dir\n" + "".join(f"{text},{k + 1},0\n" for k, text in enumerate(texts))
    return [row[5] for row in imported(folder, content, log, location=HERE, **options)]


def test_day_and_month_are_detected_or_chosen(tmp_path):
    assert times_of(tmp_path, ["5/6/2009 24:00", "5/13/2009 0:00"])[0] == "2009-05-07 00:00"
    assert times_of(tmp_path, ["5/6/2009 1:00"], date_order=DateOrder.DAY_FIRST) == [
        "2009-06-05 01:00"
    ]


@pytest.mark.parametrize("order", [1, -1])
def test_the_hour_that_autumn_repeats(tmp_path, order):
    local = [
        f"2021-10-31 {clock}" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")
    ]
    utc = [
        f"{datetime(2021, 10, 30, 23, 30) + k * timedelta(minutes=30):%Y-%m-%d %H:%M}"
        for k in range(6)
    ]
    assert times_of(tmp_path, local[::order], time_zone="Europe/Berlin") == utc[::order]


def test_the_hour_that_spring_skips(tmp_path):
    local, log = [f"2021-03-28 0{hour}:30" for hour in (1, 2, 3)], Log()
    assert times_of(tmp_path, local, log, time_zone="Europe/Berlin") == [
        "2021-03-28 00:30",
        "2021-03-28 01:30",
    ]
    assert "daylight saving skips" in log.warnings
    assert len(times_of(tmp_path, local, time_zone="UTC+1")) == 3


def test_local_time_is_never_silently_taken_for_utc(tmp_path):
    log = Log()
    times_of(tmp_path, ["2021-07-01 12:00"], log)
    assert "set TIME_ZONE" in log.warnings
    with pytest.raises(InputError, match="'Mars' is unknown"):
        times_of(tmp_path, ["2021-07-01 12:00"], time_zone="Mars")


def test_windninja_files(data):
    assert imported(data / "formats" / "windninja_mackay_stations.csv")[1] == (
        "Station 2",
        -113.53 + 43.95j,
        6.096,
        8.9408,
        180,
        None,
    )
    found = imported(data / "missoula" / "windninja_stations" / "missoula_valley_stations_4.csv")
    assert found[0] == ("KMSO", -114.093 + 46.9208j, 10, 1.54, 350, "2018-06-21 02:30")
    assert {row[0] for row in found} == {"KMSO", "TS934", "PNTM8", "TR266"}


@pytest.mark.parametrize("name", ["campbell_toa5.csv", "windographer.txt"])
def test_toa5_and_windographer(data, name):
    with pytest.raises(InputError, match="Give LOCATION"):
        imported(data / "formats" / name)
    found = imported(data / "formats" / name, location=HERE, date_order=DateOrder.DAY_FIRST)
    assert [row[2:] for row in found[:3]] == [
        (80, 8.1405, 114.2, "2016-01-09 15:30"),
        (60, 8.0045, 110.1, "2016-01-09 15:30"),
        (40, 7.7415, 112.2, "2016-01-09 15:30"),
    ]


def test_symphoniepro(data):
    log = Log()
    found = imported(data / "formats" / "nrg_symphoniepro.txt", log=log)
    assert found[:2] == [
        ("Tech Services test", -73.2 + 44.5j, z, speed, 345, "2022-03-17 05:00")
        for z, speed in ((85, 0.139), (10, 0.35))
    ]
    assert "want of a height: Ch4" in log.warnings


def test_a_mast_with_day_first_dates(data):
    found = imported(
        data / "records" / "mast_three_heights_10min.csv", location=HERE, time_zone="UTC+1"
    )
    assert [row[2:] for row in found[:3]] == [
        (40, 9.44, 265.79, "2009-05-06 10:20"),
        (30, 9.63, 265.06, "2009-05-06 10:20"),
        (20, 9.21, 265.06, "2009-05-06 10:20"),
    ]


@pytest.mark.parametrize(
    ("content", "speed", "direction"),
    [
        ("Speed 80 m A [m/s]\tSpeed 80 m A WPD [W/m²]\tDirection 78 m [°]\n4\t39\t270", 4, 270),
        ("WS_80m,WS_80m_Gst,WS_80m_quirk,WD_80m\n8,14,60,270", 8, 270),
        ("Spd80mN,Spd80mS,Dir78m\n8,0,270", 8, 270),
        ("speed,Wind direction relative to true north\n5,270", 5, 270),
        ("speed,Wind direction (0 to 360)\n5,270", 5, 270),
        ("windspeed_10m (mp/h),winddirection_10m (°)\n10,270", 4.4704, 270),
        ("wind speed (0.1 m/s),Wind Dir (10s deg)\n45,27", 4.5, 270),
        ("# FF: wind speed (in 0.1 m/s)\n# STN,DD,FF\n260,270,40", 4, 270),
        ("Wind speeds in knots\nspeed,dir\n10,270", 5.1444, 270),
        ("ws,ws_unit,wd\n10,kt,270", 5.1444, 270),
        ("date,speed,dir\nyyyy-mm-dd,[knots],0-360\n2024-01-15,10,270", 5.1444, 270),
        ("Station Number,Wind speed in km/h,Wind direction in degrees\n1,18,270", 5, 270),
        ("n,Wind speed 10 min avg,Wind direction 10 min avg\n1,5,270", 5, 270),
    ],
)
def test_headers_as_services_write_them(tmp_path, content, speed, direction):
    assert [row[3:5] for row in imported(tmp_path, content, location=HERE)] == [(speed, direction)]


def test_a_speed_without_any_unit_is_warned_of(tmp_path):
    log = Log()
    imported(tmp_path, "wspd,wdir\n18,270", log, location=HERE)
    assert "m/s is assumed" in log.warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Time (UTC+1)", "2024-01-15 21:30"),
        ('"Date Time, GMT-07:00"', "01/15/24 01:30:00 PM"),
        ("Time,DateUTC", "2024-01-15 11:11:00,2024-01-15 20:30:00"),
        ("Date,Time", "1/15/24,1:30 p"),
        ("Date,Time (LST)", "2024-01-15,13:30"),
        ("Datum,Tid (UTC)", "2024-01-15,20:30:00"),
        ("MESS_DATUM", "202401151330"),
        ("observed", "2024-01-15 13:30 MST"),
        ("#YY,MM,DD,hh,mm", "2024,01,15,13,30"),
        ("year,month,day,hour,minute", "2024,1,15,13,30"),
    ],
)
def test_time_columns_as_services_write_them(tmp_path, header, cells):
    found = imported(
        tmp_path, f"{header},WDIR,WSPD\n{cells},270,5", location=HERE, time_zone="America/Denver"
    )
    assert [row[3:] for row in found] == [(5, 270, "2024-01-15 20:30")]


@pytest.mark.parametrize(
    ("digits", "clocks"), [((10, 20), ["10:00", "20:00"]), ((10, 100), ["00:10", "01:00"])]
)
def test_bare_digits_are_hours_or_hhmm_by_the_whole_column(tmp_path, digits, clocks):
    content = "date,time,ws,wd\n" + "".join(f"20240115,{each},5,0\n" for each in digits)
    assert [row[5][-5:] for row in imported(tmp_path, content, location=HERE)] == clocks


def test_doubtful_times_are_asked_about(tmp_path):
    with pytest.raises(InputError, match="year could be first or last"):
        times_of(tmp_path, ["24-01-15 13:00"])
    assert times_of(tmp_path, ["24-01-15 13:00"], date_order=DateOrder.YEAR_FIRST) == [
        "2024-01-15 13:00"
    ]
    with pytest.raises(InputError, match="marked MST"):
        times_of(tmp_path, ["2024-07-15 13:00 MST"], time_zone="America/Denver")
    with pytest.raises(InputError, match="no time of day is recognised"):
        imported(
            tmp_path, "date,klo,ws,wd\n2024-01-15,13:00,5,0\n2024-01-15,14:00,6,0", location=HERE
        )


@pytest.mark.parametrize(
    ("header", "cells", "options"),
    [
        ("Longitude (x),Latitude (y)", "-9.5,45.25", {}),
        ("Longitude (W),Latitude (N)", "9.5,45.25", {}),
        ("lon_deg,lon_min,lon_hem,lat_deg,lat_min", "9,30,W,45,15", {}),
        ("a,b", "-9.5,45.25", {"x_field": "a", "y_field": "b"}),
    ],
)
def test_coordinate_columns(tmp_path, header, cells, options):
    assert imported(tmp_path, f"{header},ws,wd\n{cells},5,0", **options)[0][1] == -9.5 + 45.25j


@pytest.mark.parametrize(
    ("header", "cells", "expected"),
    [
        (
            "Cloud cover (%),GHI (W/m2),Temp (F)",
            "50,400,50",
            {"cloud": 0.5, "solar_wm2": 400, "temp_c": 10},
        ),
        (
            "skyc1,T_2m,T_40m,dew point",
            "OVC,283.15,12,3",
            {"cloud": 1, "temp_2m_c": 10, "temp_40m_c": 12},
        ),
        ("cloud base,net radiation,PTemp_C,temp_max", "900,20,30,14", {}),
        (
            "oktas,solar radiation,AirTC_Avg",
            "9,-999,NAN",
            {"cloud": 1, "solar_wm2": None, "temp_c": None},
        ),
    ],
)
def test_the_weather_is_kept_under_names_that_a_record_knows(tmp_path, header, cells, expected):
    path = tmp_path / "mast.csv"
    path.write_text(
        f"time_utc,lon,lat,speed_ms,dir,{header}\n2021-01-01 10:00,9,45,5,270,{cells}\n"
    )
    (reading,) = import_stations(path, ImportOptions()).readings
    assert reading.extras == pytest.approx(expected)
    fields = WeatherReader(list(expected)).fields
    again = {name: read(reading.extras[column]) for name, (column, read) in fields.items()}
    assert {n: None if v != v else v for n, v in again.items()} == pytest.approx(expected)
