"""Tables in no known layout: their notes, legends, times and languages, and their sense."""

import numpy as np
import pytest
from landscapes import Log
from station_files import HERE, imported
from weather import breezes

from windmass.windmass_plugin import InputError, StationFields, read_record
from windmass.windmass_plugin.jobs.records import import_stations
from windmass.windmass_plugin.reading.importing.options import ImportOptions
from windmass.windmass_plugin.reading.tables import point_table, positions_in

TABLE = "time,speed_ms,direction\n2019-07-05 12:00,5,200\n"


@pytest.mark.parametrize(
    "notes",
    [
        "Lat=-33.5  Lon=-70.25  Timezone=-04.0",
        "# Latitude: 33°30'S\n# Longitude: 70° 15' W\n# Time zone: America/Santiago",
        "Latitude (S),33.5\nLongitude (W),70.25\nTime Zone,(UTC-04:00) Santiago",
        "latitude,longitude,utc_offset_seconds\n-33.5,289.75,-14400\n",
        "Breite: -33,5\nLänge: -70,25\nAlle Zeiten in UTC-4",
        "Mast at 33.5 S, 70.25 W\nExported 2020-01-01 10:00 UTC\nTimes are GMT-4.",
        "Lat/Lon: -33.5, -70.25\nUTC offset: -240",
    ],
)
def test_position_and_zone_come_from_the_notes(tmp_path, notes):
    (found,) = imported(tmp_path, f"{notes}\n{TABLE}")
    assert (found[1], found[5]) == (-70.25 - 33.5j, "2019-07-05 16:00")


def test_notes_that_give_several_positions_or_no_plain_zone_are_not_taken(tmp_path):
    with pytest.raises(InputError, match="Give LOCATION"):
        imported(tmp_path, f"Lat: 1.5 Lon: 2.5\nLat: 3.5 Lon: 4.5\n{TABLE}")
    log = Log()
    imported(tmp_path, f"Times are local, not UTC\nCreated: 10:00 UTC\n{TABLE}", log, location=HERE)
    assert "set TIME_ZONE" in log.warnings


def test_a_table_with_single_letters_and_a_height_in_its_notes(tmp_path):
    content = (
        "Lat=1.5 Lon=2.5 Hub-Height=120\n\nYYYYMMDD HHMM M(m/s) D(deg) De(k/m3)\n20190705 0100 7 "
        "80 1.2"
    )
    assert imported(tmp_path, content)[0][2:] == (120, 7, 80, "2019-07-05 01:00")


@pytest.mark.parametrize(
    ("legend", "fields"),
    [
        (
            "# A = mean speed (0.1 m/s)\n# B = direction in tens of degrees\n# G = gust in knots",
            ("A", "B"),
        ),
        ("Wind speeds in tenths of m/s\nDirections in tens of degrees", ("a", "b")),
    ],
)
def test_named_columns_take_their_units_from_the_legend(tmp_path, legend, fields):
    content = f"{legend}\nA,B,G\n45,27,20\n"
    assert imported(tmp_path, content, fields=StationFields(*fields), location=HERE)[0][3:5] == (
        4.5,
        270,
    )


def test_units_can_be_chosen(tmp_path):
    fields = StationFields(speed_unit="0.1 m/s", direction_unit="tens of degrees")
    assert imported(tmp_path, "ws,wd\n45,27", fields=fields, location=HERE)[0][3:5] == (4.5, 270)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("YEAR,DOY,HOUR,MIN", ["2019,186,0,0", "2019,186,13,30"]),
        ("year,day of year,hhmm", ["2019,186,0", "2019,186,1330"]),
        ("Year,JDay", ["2019,186.0", "2019,186.5625"]),
        ("Jahr,Monat,Tag,Stunde,Minute", ["2019,7,5,0,0", "2019,7,5,13,30"]),
        ("año,mes,día,hora,minuto", ["2019,7,5,0,0", "2019,7,5,13,30"]),
        ("YYYY,MM,DD,HH,MM", ["2019,07,05,00,00", "2019,07,05,13,30"]),
        ("year,month,day,hour", ["2019.0,7.0,5.0,0.0", "2019.0,7.0,5.0,13.5"]),
        ("date,hour", ["2019-07-05 00:00:00,0", "2019-07-05 00:00:00,13.50"]),
        ("date,time", ["2019-07-05,0.00", "2019-07-05,13.30"]),
        ("date,time", ["2019-07-05,0", "2019-07-05,0.5625"]),
        ("date,time", ["20190705,000000", "20190705,133000"]),
        ("Date,Heure", ["5 juillet 2019,00h00", "5 juillet 2019,13h30"]),
        ("time", ["20190705:0000", "20190705:1330"]),
        ("time", ["2019-07-05 00", "2019-07-05 1330"]),
        (
            "time,step,valid_time",
            ["2019-07-04 18:00,6,2019-07-05 00:00", "2019-07-04 18:00,19,2019-07-05 13:30"],
        ),
    ],
)
def test_times_in_the_usual_parts(tmp_path, header, rows):
    content, log = f"{header},ws,wd\n" + "".join(f"{row},5,200\n" for row in rows), Log()
    found = imported(tmp_path, content, log, location=HERE)
    assert [row[4:] for row in found] == [(200, "2019-07-05 00:00"), (200, "2019-07-05 13:30")]
    assert "looks like a time" not in log.warnings


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("date,klo", "2019-07-05,13:00"),
        ("time,lead", "2019-07-05 06:00,0 days 03:00:00"),
        ("hour", "13"),
    ],
)
def test_a_time_that_is_not_used_is_named(tmp_path, header, cells):
    log = Log()
    imported(tmp_path, f"{header},ws,wd\n{cells},5,200", log, location=HERE)
    assert f"'{header.split(',')[-1]}' looks like a time, but is not used" in log.warnings


def test_a_row_for_each_variable_with_the_time_in_parts(tmp_path):
    content = "year,month,day,hour,variable,value\n" + "".join(
        f"2019,7,5,{hour},wind speed,{hour}\n2019,7,5,{hour},wind direction,200\n"
        for hour in (3, 4)
    )
    assert [row[3] for row in imported(tmp_path, content, location=HERE)] == [3, 4]


@pytest.mark.parametrize(
    ("header", "points"),
    [
        ("Windgeschwindigkeit;Windrichtung", "O ONO SW Südosten"),
        ("Windsnelheid;Windrichting", "O ONO ZW ZO"),
        ("Vindhastighet;Vindriktning", "O ONO SV SO"),
        ("Vitesse du vent;Direction du vent", "E ENE SO sud-est"),
        ("Velocidad del viento;Dirección del viento", "Este ENE SO sureste"),
        ("Velocidade do vento;Direção do vento", "L LNL SO SE"),
        ("speed;direction", "easterly ENE south-west SE"),
    ],
)
def test_compass_points_in_the_headers_language(tmp_path, header, points):
    content = f"{header}\n" + "".join(f"5;{point}\n" for point in points.split())
    assert [row[4] for row in imported(tmp_path, content, location=HERE)] == [90, 67.5, 225, 135]


def test_an_o_in_no_known_language_is_asked_about(tmp_path):
    with pytest.raises(InputError, match=r"O could be east.*DIRECTION_UNIT"):
        imported(tmp_path, "ws,wd\n5,NO", location=HERE)
    for unit, degrees in (("o is east", 45), ("o is west", 315)):
        fields = StationFields(direction_unit=unit)
        assert imported(tmp_path, "ws,wd\n5,NO", fields=fields, location=HERE)[0][4] == degrees


def test_two_columns_that_could_be_the_direction_are_asked_about(tmp_path):
    with pytest.raises(InputError, match="Several fields could hold the direction: DD, DIR"):
        imported(tmp_path, "FF,DD,DIR\n5,200,120", location=HERE)
    assert imported(tmp_path, "FF,DD,DIR (W/m2)\n5,200,120", location=HERE)[0][4] == 200


def toa5(names, processes, values):
    units = "," * len(names.split(","))
    return f"TOA5,Mast\nTIMESTAMP,{names}\nTS{units}\n,{processes}\n2019-07-05 10:00:00,{values}"


@pytest.mark.parametrize(
    "content",
    [
        toa5(
            "WS_ms,WindDir,WS_ms_S_WVT,WindDir_D1_WVT,WindDir_SD1_WVT",
            "Smp,Smp,WVc,WVc,WVc",
            "9,10,5,200,8",
        ),
        toa5(
            "WS_ms_Avg,WindDir_Avg,WindDir_D1_WVT,WS_ms_TMx",
            "Avg,Avg,WVc,TMx",
            "5,10,200,2019-07-05 09:55:00",
        ),
        toa5(
            "WS_ms_S_WVT,WS_ms_U_WVT,WindDir_DU_WVT,WindDir_SDU_WVT", "WVc,WVc,WVc,WVc", "5,4,200,8"
        ),
        toa5("WS_ms_WVc(1),WS_ms_WVc(2)", "WVc,WVc", "5,200"),
        toa5("WS_ms_WVc(1),WS_ms_WVc(2),WS_ms_WVc(3),WS_ms_WVc(4)", "WVc,WVc,WVc,WVc", "5,4,200,8"),
        "TIMESTAMP,WindDir,WS_ms_S_WVT,WindDir_D1_WVT\n2019-07-05 10:00,10,5,200",
    ],
    ids=["samples", "averaged angles", "resultant", "two parts", "four parts", "no header rows"],
)
def test_campbells_means_are_taken_and_never_its_samples(tmp_path, content):
    log = Log()
    assert [row[3:5] for row in imported(tmp_path, content, log, location=HERE)] == [(5, 200)]
    assert "looks like a time" not in log.warnings


def test_campbells_samples_and_averaged_angles_are_warned_of_where_nothing_is_better(tmp_path):
    log = Log()
    imported(tmp_path, toa5("WS_ms,WindDir_Avg", "Smp,Avg", "5,200"), log, location=HERE)
    assert "single samples" in log.warnings
    assert "plain average of angles" in log.warnings


def test_a_lidars_own_weather_station_is_not_its_vane(tmp_path):
    content = (
        "Met Wind Speed (m/s),Met Wind Direction (deg),Wind Direction (deg) at 120m,"
        "Horizontal Wind Speed (m/s) at 120m,Vertical Wind Speed (m/s) at 120m\n2,10,200,8,0.1"
    )
    assert [row[2:5] for row in imported(tmp_path, content, location=HERE)] == [(120, 8, 200)]
    found = imported(tmp_path, content, location=HERE, height=2)
    assert [row[2:5] for row in found] == [(2, 2, 10), (120, 8, 200)]


def record(speeds, directions, names=("speed", "direction")):
    times = np.datetime64("2019-01-01T00") + np.arange(len(speeds))
    return {"time_utc": times, "x": 0, "y": 0, names[0]: speeds, names[1]: directions}


def as_text(columns):
    rows = zip(*(np.broadcast_to(column, len(columns["time_utc"])) for column in columns.values()))
    return "".join(",".join(map(str, row)) + "\n" for row in [columns, *rows])


ROSE = np.random.default_rng(0).integers(1, 37, 600)
USUAL = np.round(1 + breezes(600), 1)


@pytest.fixture(params=["file", "columns"])
def warnings_of(request, tmp_path):
    def read(columns, **fields):
        (tmp_path / "mast.csv").write_text(as_text(columns))
        source = tmp_path / "mast.csv" if request.param == "file" else columns
        return " ".join(read_record(source, fields=StationFields(**fields)).warnings)

    return read


@pytest.mark.parametrize(
    ("speeds", "directions", "cause"),
    [
        (USUAL, ROSE, "tens of degrees"),
        (USUAL, np.radians(10 * ROSE), "radians"),
        (np.minimum(10 * USUAL, 79), 10 * ROSE, "which no site has"),
    ],
)
def test_a_record_that_makes_no_sense_is_refused(warnings_of, speeds, directions, cause):
    with pytest.raises(InputError, match=cause):
        warnings_of(record(speeds, directions))


@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (record(USUAL[:5], ROSE[:5]), "tens of degrees"),
        (record(USUAL, ROSE, ("speed", "direction_deg")), "tens of degrees"),
        (record(3.6 * USUAL, 10 * ROSE), "may be km/h"),
        (record(USUAL / 20, 10 * ROSE), "may be dead"),
    ],
)
def test_a_doubtful_record_is_warned_of_once(warnings_of, columns, cause):
    assert warnings_of(columns).count(cause) == 1


def test_a_sound_record_or_a_confirmed_unit_is_not_warned_of(warnings_of):
    assert "hardly" not in warnings_of(record(2 * USUAL, 10 * ROSE))
    assert "tens" not in warnings_of(record(USUAL, ROSE), direction_unit="degrees")


def test_roles_are_kept_from_the_file_or_from_its_positions(tmp_path):
    rows = "".join(f"{name},2019-07-05 10:00,5,200,{role}\n" for name, role in ("A1", "B0"))
    (tmp_path / "marked.csv").write_text(f"name,time_utc,ws,wd,role\n{rows}")
    (tmp_path / "plain.csv").write_text(f"name,time_utc,ws,wd,other\n{rows}")
    places = {"name": ["A", "B"], "lon": [1, 2], "lat": [3, 4]}
    for file, table, roles in (
        ("marked", places, ["1", "0"]),
        ("plain", places | {"role": ["input", "check"]}, ["input", "check"]),
    ):
        options = ImportOptions(positions=positions_in(point_table(table)))
        readings = import_stations(tmp_path / f"{file}.csv", options).readings
        assert [reading.extras["role"] for reading in readings] == roles
