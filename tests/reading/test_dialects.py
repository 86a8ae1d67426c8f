"""The weather services' own layouts, with made-up values."""

import gzip
import zipfile
from contextlib import suppress

import numpy as np
import pytest
from landscapes import Log
from osgeo import ogr
from station_files import HERE, imported

from windmass.windmass_plugin import StationFields, read_record
from windmass.windmass_plugin.core.errors import InputError

KNOT, MPH = 1852 / 3600, 0.44704
PLACE = 7.25 + 51.5j


def raw_isd(time, wind, place="+51500+007250", kind="FM-12"):
    return f"000010999099999{time}4{place}{kind}+010099999V020{wind}99999999N999999999\n"


def epw(per_hour, *rows):
    return (
        "LOCATION,Birch,-,XXX,Made up,1,51.5,7.25,2.0,100\nCOMMENTS 1,wind speed, direction\n"
        f"DATA PERIODS,1,{per_hour},Data,Sunday, 1/ 1,12/31\n"
    ) + "".join(f"2019,7,5,{time},?{',0' * 14},{wind},3,3\n" for time, wind in rows)


# For each layout: its text, the station's name and place, and each reading's height, speed,
# direction and time in UTC on 5 July 2019.
LAYOUTS = {
    "ISD": (
        '"STATION","DATE","LATITUDE","LONGITUDE","NAME","REPORT_TYPE","WND","TMP"\n'
        + "".join(
            f'"1","2019-07-05T{hour}:00:00","51.5","7.25","BIRCH, GM","{kind}","{wind}","+0100,1"\n'
            for hour, kind, wind in (
                (10, "FM-12", "360,1,N,0057,1"),
                (11, "FM-15", "999,9,V,0010,5"),
                (12, "FM-15", "999,9,C,9999,9"),
                (13, "FM-15", "120,1,N,0300,3"),
                (14, "FM-15", "120,2,N,0031,1"),
                (15, "FM-15", "999,9,9,9999,9"),
                (23, "SOD  ", "120,1,N,0040,1"),
            )
        ),
        ("BIRCH, GM", PLACE),
        [
            (10, 5.7, 0, "10:00"),
            (10, 1, None, "11:00"),
            (10, 0, None, "12:00"),
            (10, 3.1, None, "14:00"),
        ],
    ),
    "raw ISD": (
        raw_isd("201907051020", "2301N01231")
        + raw_isd("201907051120", "2401N00211", "+51501+007249")
        + raw_isd("201907051220", "2501N00316")
        + raw_isd("201907051320", "2501N00311")
        + raw_isd("201907051420", "2501N0")[:67],
        ("10999099999", PLACE),
        [(10, 12.3, 230, "10:20"), (10, 2.1, 240, "11:20"), (10, 3.1, 250, "13:20")],
    ),
    "ISD-Lite": (
        "2019 07 05 10   150    80 10132   230    41     4 -9999 -9999\n"
        "2019 07 05 11   150    80 10132 -9999 -9999     4 -9999 -9999\n"
        "2019 07 05 12   150    80 10132     0     0     4 -9999 -9999\n",
        ("stations", None),
        [(10, 4.1, 230, "10:00"), (10, 0, None, "12:00")],
    ),
    "GHCNh": (
        "STATION|Station_name|DATE|LATITUDE|LONGITUDE|wind_direction|wind_direction_Quality_Code|"
        "wind_speed|wind_speed_Quality_Code|wind_speed_Source_Code|wind_gust\n"
        "GM1|BIRCH|2019-07-05T10:50:00|51.5|7.25|80|5|3.6|5|343|9\n"
        "GM1|BIRCH|2019-07-05T11:50:00|51.5|7.25|80|1|4.6|5|220|\n"
        "GM1|BIRCH|2019-07-05T12:50:00|51.5|7.25|80|1|5.6|s|220|\n"
        "GM1|BIRCH|2019-07-05T13:50:00|51.5|7.25|999|9|1.5|1|220|\n",
        ("BIRCH", PLACE),
        [(10, 3.6, 80, "10:50"), (10, 1.5, None, "13:50")],
    ),
    "LCD 1": (
        "STATION,DATE,REPORT_TYPE,DailyAverageWindSpeed,HourlyWindDirection,HourlyWindSpeed,REM,REPORT_TYPE\n"
        "10999099999,2019-07-05T00:00:00,SOD  ,7.1,,,,SOD\n"
        "10999099999,2019-07-04T20:51:00,FM-15,,140,13,METAR KXYZ 050251Z 14011KT,FM-15\n"
        "10999099999,2019-07-04T21:51:00,FM-15,,140,90s,,FM-15\n"
        "10999099999,2019-07-04T22:51:00,FM-15,,VRB,3,,FM-15\n",
        ("10999099999", None),
        [(10, 13 * MPH, 140, "02:51"), (10, 3 * MPH, None, "04:51")],
    ),
    "LCD 2": (
        "STATION,DATE,LATITUDE,LONGITUDE,NAME,HourlyWindDirection,HourlyWindSpeed,REM\n"
        "GMW1,2019-07-05T11:20:00,51.5,7.25,BIRCH,140.0,5.7,METAR EXYZ 051020Z 14011KT\n",
        ("BIRCH", PLACE),
        [(10, 5.7, 140, "10:20")],
    ),
    "Iowa Mesonet": (
        "#DEBUG: Format Typ    -> comma\n#DEBUG: Time Zone     -> America/Chicago\n"
        "station,valid,lon,lat,drct,sknt,sped,gust,peak_wind_drct,peak_wind_time\n"
        "BIR,2019-07-05 05:53,7.25,51.5,200.00,10.00,11.50,M,210,2019-07-05 05:20\n"
        "BIR,2019-07-05 06:53,7.25,51.5,M,3.00,3.45,M,M,M\n",
        ("BIR", PLACE),
        [(10, 10 * KNOT, 200, "10:53"), (10, 3 * KNOT, None, "11:53")],
    ),
    "Iowa Mesonet by the minute": (
        "station,station_name,lat,lon,valid(UTC),sknt,drct,gust_sknt,gust_drct\n"
        "BIR,BIRCH,51.5,7.25,2019-07-05 10:01,8,203,12,210\n",
        ("BIR", PLACE),
        [(10, 8 * KNOT, 203, "10:01")],
    ),
    "Synoptic": (
        "# STATION: BIRCH\n# STATION NAME: Long Birch Station\n# LATITUDE: 51.5\n# LONGITUDE: "
        "7.25\n"
        "# ELEVATION [ft]: 300\nStation_ID,Date_Time,peak_wind_speed_set_1,wind_speed_set_1,"
        "wind_direction_set_1,wind_cardinal_direction_set_1d\n,,Miles/hour,Miles/hour,Degrees,code\n"
        "BIRCH,07/05/2019 04:10 MDT,20,10,315.0,NW\n",
        ("BIRCH", PLACE),
        [(10, 10 * MPH, 315, "10:10")],
    ),
    "RAWS from the WRCC": (
        " Birch  Idaho\n:       LST\t mm  \t mph \t Deg \t Deg \t mph\n"
        ": Date/Time\t Precip\t  Wind \t Wind  \t   Dir \tMx Gust\n"
        ":YYMMDDhhmm\t       \t  Speed\t Direc \t MxGust\t Speed\n"
        "1907051100\t0\t5\t123\t140\t11\n",
        ("Birch Idaho", None),
        [(6.096, 5 * MPH, 123, "10:00")],
    ),
    "RAWS as FW13": (
        "".join(
            f"W13101010201907051{hour}00{kind}  72 36123  5{' ' * 27}{units}\n"
            for hour, kind, units in ((1, "R", 1), (2, "R", 2), (3, "F", 1))
        ),
        ("101010", None),
        [(6.096, 5 * MPH, 123, "10:00"), (6.096, 5 / 3.6, 123, "11:00")],
    ),
    "RAWS from FEMS": (
        "StationName,DateTime,WindSpeed(mph),WindAzimuth(degrees),GustAzimuth(degrees),StationId\n"
        "BIRCH,2019-07-05T10:00:00Z,5,123,140,1\n,,,,,1\n",
        ("BIRCH", None),
        [(6.096, 5 * MPH, 123, "10:00")],
    ),
    "DWD by the hour": (
        "STATIONS_ID;MESS_DATUM;QN_8;  FF;  DD;eor\n   77;2019070510;   10;   3.4; 120;eor\n"
        "   77;2019070511;   10;   0.8;   0;eor\n   77;2019070512;   10;-999;-999;eor\n",
        ("77", None),
        [(10, 3.4, 120, "10:00"), (10, 0.8, None, "11:00")],
    ),
    "KNMI": (
        "# STN  LON(east)  LAT(north)  ALT(m)  NAME\n# 777   7.250  51.500  -3.30  DEN BERK\n"
        "# STN,YYYYMMDD,    H,   DD,   FH,   FF,   FX,    T\n#\n"
        "  777,20190704,   24,  360,   52,   60,   90,   50\n"
        "  777,20190705,    1,    0,   10,    0,   20,   50\n"
        "  777,20190705,    2,  990,   12,   10,   20,   50\n"
        "  777,20190705,    3,     ,     ,     ,     ,   50\n",
        ("DEN BERK", PLACE),
        [(10, 5.2, 0, "00:00"), (10, 1, None, "01:00"), (10, 1.2, None, "02:00")],
    ),
    "Météo-France": (
        "NUM_POSTE;NOM_USUEL;LAT;LON;AAAAMMJJHH;FF;QFF;DD;QDD;FF2;DD2;DIR\n"
        "1001001;BOULEAU;51.5;7.25;2019070510;3.4;1;120;1;;;77\n"
        "1001001;BOULEAU;51.5;7.25;2019070511;33.4;2;120;1;;;88\n",
        ("BOULEAU", PLACE),
        [(10, 3.4, 120, "10:00")],
    ),
    "Météo-France overseas, from the API": (
        "POSTE;DATE;FF;QFF;DD;QDD\n97401001;2019070514;3,4;1;120;1\n",
        ("97401001", None),
        [(10, 3.4, 120, "10:00")],
    ),
    "Environment Canada": (
        '\ufeff"Longitude (x)","Latitude (y)","Station Name","Date/Time (UTC)","Year",'
        '"Wind Dir (10s deg)","Wind Dir Flag","Wind Spd (km/h)"\n'
        '"7.25","51.5","BIRCH A","2019-07-05 10:00","2019","12","","18"\n'
        '"7.25","51.5","BIRCH A","2019-07-05 11:00","2019"\n',
        ("BIRCH A", PLACE),
        [(10, 5, 120, "10:00")],
    ),
    "Environment Canada in French, as it used to be": (
        '"Nom de la Station","BOULEAU A"\n"Latitude","51,5"\n"Longitude","-61,25"\n\n'
        '"Date/Heure","Dir. du vent (10s deg)","Vit. du vent (km/h)"\n'
        '"2019-07-05 06:00","12","18"\n',
        ("BOULEAU A", -61.25 + 51.5j),
        [(10, 5, 120, "10:00")],
    ),
    "GeoMet": (
        "x,y,WIND_SPEED,LOCAL_DATE,CLIMATE_IDENTIFIER,STATION_NAME,WIND_DIRECTION,UTC_DATE\n"
        "7.25,51.5,18,2019-07-05 06:00:00,1,BIRCH A,36,2019-07-05T10:00:00\n",
        ("BIRCH A", PLACE),
        [(10, 5, 0, "10:00")],
    ),
    "BoM": (
        "aw,Station Number,"
        + "".join(
            f"Year Month Day Hours Minutes in YYYY,MM,DD,HH24,MI format in {clock},"
            for clock in ("Local time", "Universal coordinated time")
        )
        + "Minimum wind speed (over 1 minute) in km/h,Wind (1 minute) speed in km/h,"
        "Wind (1 minute) speed quality,Wind (1 minute) direction in degrees true,#\n"
        "aw, 16999,2019,07,05,19,31,2019,07,05,10,01,  9, 18,Y,134,#\n"
        "aw, 16999,2019,07,05,19,32,2019,07,05,10,02,  9, 99,W,134,#\n",
        ("16999", None),
        [(10, 5, 134, "10:01")],
    ),
    "Open-Meteo": (
        "latitude,longitude,elevation,utc_offset_seconds,timezone\n51.5,7.25,NaN,19800,Asia/Kolkata\n\n"
        "time,wind_speed_10m (kn)\n2019-07-05T09:15,1\n\n"
        "time,wind_speed_10m (kn),wind_speed_100m (kn),wind_direction_100m (°),wind_gusts_10m "
        "(kn)\n"
        "2019-07-05T15:30,10,20,0,30\n\ntime,wind_speed_10m_max (kn)\n2019-07-05,33\n",
        ("7.25 51.5", PLACE),
        [(10, 10 * KNOT, 0, "10:00"), (100, 20 * KNOT, 0, "10:00")],
    ),
    "NASA POWER": (
        "-BEGIN HEADER-\nDates (month/day/year): 07/05/2019 through 07/05/2019 in LST\n"
        "Location: Latitude  51.5   Longitude -44.0 \n"
        "Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 30.1 meters\n"
        "-END HEADER-\nYEAR,MO,DY,HR,WS50M,WD50M,WS50M_MAX\n2019,7,5,7,8.5,199.5,12\n"
        "2019,7,5,8,-999.0,-999.0,-999.0\n",
        ("stations", -44 + 51.5j),
        [(50, 8.5, 199.5, "10:00")],
    ),
    "PVGIS": (
        "Latitude (decimal degrees): 51.500\nLongitude (decimal degrees): "
        "7.250\nmonth,year\n1,2018\n"
        "time(UTC),G(h),WS10m,WD10m\n20190705:1000,600,2.5,88.0\n\nWS10m: 10-m total wind "
        "speed (m/s)\n",
        ("stations", PLACE),
        [(10, 2.5, 88, "10:00")],
    ),
    "PVGIS without a direction": (
        "Latitude (decimal degrees):\t51.500\nLongitude (decimal degrees):\t7.250\n\n"
        "time,G(i),WS10m,Int\n20190705:1010,600,2.5,0.0\n",
        ("stations", PLACE),
        [(10, 2.5, None, "10:10")],
    ),
    "WIND Toolkit": (
        "SiteID,4242,Site Timezone,-6,Data Timezone,0,Longitude,7.25,Latitude,51.5\n"
        "Year,Month,Day,Hour,Minute,wind speed at 80m (m/s),wind direction at 80m (deg),power "
        "(MW)\n"
        "2019,7,5,10,30,9.25,181.5,2\n",
        ("4242", PLACE),
        [(80, 9.25, 181.5, "10:30")],
    ),
    "solar database": (
        "Source,Location ID,Latitude,Longitude,Time Zone,Local Time "
        "Zone\nNSRDB,42,51.5,7.25,-7,-6\n"
        "Year,Month,Day,Hour,Minute,Wind Direction,Wind Speed\n2019,7,5,3,0,196,3\n",
        ("42", PLACE),
        [(2, 3, 196, "10:00")],
    ),
    "TMY3": (
        '109990,"BIRCH FIELD",XX,2.0,51.500,7.250,100\n'
        "Date (MM/DD/YYYY),Time (HH:MM),Wdir (degrees),Wdir source,Wspd (m/s)\n"
        "07/05/2019,12:00,200,A,6.2\n07/05/2019,13:00,-9900,?,-9900\n07/05/2019,24:00,0,A,0.0\n",
        ("BIRCH FIELD", PLACE),
        [(10, 6.2, 200, "10:00"), (10, 0, None, "22:00")],
    ),
    "EPW": (
        epw(1, ("12,60", "200,6.2"), ("13,0", "210,7.2"), ("14,0", "999,999")),
        ("Birch", PLACE),
        [(10, 6.2, 200, "10:00"), (10, 7.2, 210, "11:00")],
    ),
    "EPW by the half hour": (
        epw(2, ("12,30", "200,6.2"), ("12,60", "210,7.2")),
        ("Birch", PLACE),
        [(10, 6.2, 200, "09:30"), (10, 7.2, 210, "10:00")],
    ),
}


@pytest.mark.parametrize("ends", ["\n", "\r\n"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_its_documented_values(tmp_path, layout, ends):
    content, (name, place), winds = LAYOUTS[layout]
    log, options = Log(), {} if place else {"location": HERE}
    assert imported(tmp_path, content.replace("\n", ends), log, **options) == [
        (name, place or HERE.place, height, round(speed, 4), direction, f"2019-07-05 {time}")
        for height, speed, direction, time in winds
    ]
    assert "is in the layout of" in log.text
    assert "taken as UTC" not in log.warnings


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_cut_short_anywhere_gives_readings_or_a_plain_error(tmp_path, layout):
    content, read = LAYOUTS[layout][0], 0
    for length in [*np.random.default_rng(0).integers(1, len(content), 12), len(content)]:
        with suppress(InputError):
            read += len(imported(tmp_path, content[:length], location=HERE))
    assert read


def test_an_srw_file_runs_through_a_year_of_365_days(tmp_path):
    content = (
        "7,city??,XX,country??,2012,51.5,-97.25,Not Available,1,8760\nMade up\n"
        "Temperature,Speed,Direction,Speed,\nC,m/s,Degrees,m/s,\n80,80,80,100,\n"
    ) + "".join(f"5,{4 + k % 7},{k % 360},{5 + k % 7}\n" for k in range(8760))
    found = imported(tmp_path, content)
    assert found[:2] == [
        ("7", -97.25 + 51.5j, z, s, 0, "2012-01-01 07:00") for z, s in ((80, 4), (100, 5))
    ]
    assert found[-1][5] == "2013-01-01 06:00"
    assert not any(row[5].startswith("2012-02-29 12") for row in found)


def test_several_places_of_open_meteo_keep_their_own_zones(tmp_path):
    content = (
        "location_id,latitude,longitude,utc_offset_seconds\n0,51.5,7.25,7200\n1,52.5,-1.5,3600\n\n"
        "location_id,time,wind_speed_10m (m/s),wind_direction_10m (°)\n"
        "0,2019-07-05T12:00,4,100\n1,2019-07-05T12:00,5,110\n"
    )
    found = imported(tmp_path, content)
    assert [(row[1], row[5][-5:]) for row in found] == [(PLACE, "10:00"), (-1.5 + 52.5j, "11:00")]


def test_local_standard_time_ignores_the_zones_daylight_saving(tmp_path):
    content, log = LAYOUTS["RAWS from the WRCC"][0], Log()
    assert (
        imported(tmp_path, content, location=HERE, time_zone="America/Boise")[0][5][-5:] == "18:00"
    )
    imported(tmp_path, content, log, location=HERE)
    assert "taken from the longitude as UTC+01:00" in log.warnings


def test_the_services_own_zone_beats_the_users(tmp_path):
    assert imported(tmp_path, LAYOUTS["GHCNh"][0], time_zone="Europe/Berlin")[0][5][-5:] == "10:50"


def test_a_named_column_keeps_the_layouts_units(tmp_path):
    assert imported(tmp_path, LAYOUTS["KNMI"][0], fields=StationFields("ff"))[0][3] == 6
    fields = StationFields("wind_speed_100m")
    assert [row[2] for row in imported(tmp_path, LAYOUTS["Open-Meteo"][0], fields=fields)] == [100]


def test_a_table_of_positions_may_list_a_station_by_its_number(tmp_path):
    positions = {"00077": HERE._replace(height=18)}
    found = imported(tmp_path, LAYOUTS["DWD by the hour"][0], positions=positions)
    assert found[0][1:3] == (HERE.place, 18)


def archive(path, **members):
    with zipfile.ZipFile(path, "w") as file:
        for name, text in members.items():
            file.writestr(f"{name}.txt", text.encode("latin-1"))
    return path


def test_the_dwds_archive_gives_position_height_and_old_times(tmp_path):
    log, path = (
        Log(),
        archive(
            tmp_path / "wind.zip",
            produkt_zehn_min_ff_00077="STATIONS_ID;MESS_DATUM;  QN;FF_10;DD_10;eor\n"
            "  77;199907051110;  3;  3.4; 120;eor\n  77;201907051010;  3;  4.4;   0;eor\n",
            Metadaten_Geographie_00077="Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;"
            "bis_datum;Stationsname\n 77; 100; 51.5000;  7.2500;19500101;        ;Birkenhöhe\n",
            Metadaten_Geraete_Windgeschwindigkeit_00077="Stations_ID;Geberhoehe ueber Grund [m];"
            "Von_Datum;Bis_Datum;eor;\n77;12;19500101;20091231;eor;\n77;16;20100101;20300101;eor;\n"
            "generiert: 01.01.2020 --  Deutscher Wetterdienst  --\n",
        ),
    )
    assert imported(path, log=log) == [
        ("Birkenhöhe", PLACE, 12, 3.4, 120, "1999-07-05 10:10"),
        ("Birkenhöhe", PLACE, 16, 4.4, 0, "2019-07-05 10:10"),
    ]
    assert not log.warnings


def test_the_boms_site_details_give_the_position(tmp_path):
    details = "st,016999,16  ,BIRCH WELL ,01/1950,  ,-31.1500, 136.8000,GPS,SA ,#\n"
    path = archive(
        tmp_path / "order.zip", HD01D_Data_016999=LAYOUTS["BoM"][0], HD01D_StnDet_1=details
    )
    assert imported(path)[0][:2] == ("BIRCH WELL", 136.8 - 31.15j)


def test_several_files_of_one_station_are_one_record(tmp_path):
    (tmp_path / "109990-99999-2018.gz").write_bytes(
        gzip.compress((2 * raw_isd("201807051020", "2301N00501", "+51502+007251")).encode())
    )
    (tmp_path / "109990-99999-2019").write_text(LAYOUTS["raw ISD"][0])
    (tmp_path / "remarks.txt").write_text("Downloaded for the project.")
    for source in (tmp_path, sorted(tmp_path.iterdir())):
        record = read_record(source)
        (sensor,) = record.sensors
        assert sensor.speeds == pytest.approx([5, 12.3, 2.1, 3.1])
        assert any("'remarks.txt' has no header" in warning for warning in record.warnings)


def test_nameless_files_at_one_place_are_one_station(tmp_path):
    years = {f"mast_{y}": f"time_utc,speed_ms,dir\n{y}-01-01 10:00,5,90\n" for y in (2018, 2019)}
    assert {row[0] for row in imported(archive(tmp_path / "mast.zip", **years), location=HERE)} == {
        "mast_2018"
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (gzip.compress(b"speed,dir\n" * 999)[:-20], "cut short"),
        (b"PK\x03\x04 and no more", "damaged"),
        (
            (LAYOUTS["Synoptic"][0] + "Station_ID,Date_Time,wind_speed_set_1\n").encode(),
            "other columns",
        ),
    ],
    ids=["gzip", "zip", "two tables"],
)
def test_a_broken_download_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        imported(tmp_path, content, location=HERE)


@pytest.mark.parametrize(
    ("name", "count", "first"),
    [
        ("noaa_isd_720538-00164-2020.gz", 24_060, (10, 0, None, "2020-01-01 00:15")),
        ("dwd_produkt_ff_stunde_02667.txt", 13_196, (10, 4.2, 150, "2019-11-27 00:00")),
        ("ghcnh.psv", 4, (10, 0, None, "1931-04-06 15:00")),
        ("open_meteo.csv", 17_616, (10, 5.46, 139, "2022-12-31 00:00")),
    ],
)
def test_real_downloads(data, name, count, first):
    found = imported(data / "services" / name, location=HERE)
    assert (len(found), found[0][2:]) == (count, first)


@pytest.mark.parametrize(
    ("header", "time"),
    [
        ("Year Month Day in YYYY,MM,DD,HH24,MI format in Local Standard Time", "2019,01,05,20,00"),
        (
            "Day/Month/Year in DD/MM/YYYY format,Hour24:Minutes in HH24:MI format in Local "
            "standard time",
            "05/01/2019,20:00",
        ),
        ("Time in YYYY MM DD HH24 MI format in Local standard time", "2019 01 05 20 00"),
    ],
)
def test_each_form_of_the_australian_times_ignores_daylight_saving(tmp_path, header, time):
    text = (
        "Station Number,Latitude to four decimal places,Longitude to four decimal places,"
        f"{header},Wind speed in km/h,Wind direction in degrees\n1,-35.5,149.25,{time},18,200"
    )
    assert imported(tmp_path, text, time_zone="Australia/Sydney") == [
        ("1", 149.25 - 35.5j, 10, 5, 200, "2019-01-05 10:00")
    ]


_GEOMET = "x,y,CLIMATE_IDENTIFIER,UTC_DATE,WIND_DIRECTION,WIND_SPEED"
_OPEN_METEO = (
    "latitude,longitude,utc_offset_seconds\n51.5,7.25,7200\n\n"
    "time,wind_speed_10m (km/h),wind_direction_10m (°)\n"
)


@pytest.mark.parametrize(
    "text",
    [
        f"{_GEOMET.lower()}\n7.25,51.5,1,2019-07-05 10:00,20,18",
        f"{_GEOMET.replace('_', ' ').title()}\n7.25,51.5,1,2019-07-05 10:00,20,18",
        'date,latitude,longitude,wnd\n2019-07-05T10:00:00,51.5,7.25,"200,1,N,0050,1"',
        "NUM_POSTE;LAT;LON;AAAAMMJJHH;FF;DD\n97400001;51,5;7,25;2.019.070.514;5;200",
        f"{_OPEN_METEO}43651.5,18,200",
        f"{_OPEN_METEO.upper()}2019-07-05T12:00,18,200",
        "My copy\n1;Birch;XX;2,0;51,5;7,25;100\n"
        "Date (MM/DD/YYYY);Time (HH:MM);Wdir (degrees);Wspd (m/s)\n07/05/2019;12:00;200;5",
    ],
)
def test_a_download_reads_the_same_after_another_program_saved_it(tmp_path, text):
    assert imported(tmp_path, text)[0][1:] == (PLACE, 10, 5, 200, "2019-07-05 10:00")


@pytest.mark.parametrize(
    "text",
    [
        f"{_GEOMET}\n7.25,51.5,1,2019-07-05 10:00,20,18",
        f"{_OPEN_METEO}2019-07-05T12:00,18,200",
    ],
)
def test_a_download_saved_as_a_workbook_keeps_its_units(tmp_path, text):
    book = ogr.GetDriverByName("XLSX").CreateDataSource(str(tmp_path / "saved.xlsx"))
    sheet = book.CreateLayer("data")
    for index in range(1, 7):
        # GDAL writes no header for fields with these names.
        sheet.CreateField(ogr.FieldDefn(f"Field{index}"))
    for line in text.splitlines():
        row = ogr.Feature(sheet.GetLayerDefn())
        for index, cell in enumerate(line.split(",") if line else ()):
            row.SetField(index, cell)
        sheet.CreateFeature(row)
    del sheet, book
    assert imported(tmp_path / "saved.xlsx")[0][1:] == (PLACE, 10, 5, 200, "2019-07-05 10:00")


def test_the_german_daily_mean_is_not_the_gust(tmp_path):
    text = "STATIONS_ID;MESS_DATUM;QN_3;  FX;  FM;eor\n  7;20190705; 3; 14.0; 5.0;eor"
    assert imported(tmp_path, text, location=HERE)[0][3:] == (5, None, "2019-07-05 00:00")
