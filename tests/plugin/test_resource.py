from html.parser import HTMLParser
from pathlib import Path

import numpy as np
import pytest
from in_qgis import Feedback, run, write_points
from landscapes import CENTRE, flat, read_bands, write_dem, write_raster
from looking import ramp
from osgeo import gdal
from qgis.core import (
    QgsDateTimeRange,
    QgsMeshDatasetIndex,
    QgsPointXY,
    QgsProcessingException,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDateTime, Qt
from scipy.special import gamma
from weather import random_winds, speed_and_direction

PLACES = {"A": -1450 + 950j, "<b>=B</b>": 1250 - 1350j}
WINDS = random_winds(96, 2, seed=3)
TIMES = np.datetime64("2021-01-30T00:00") + 60 * np.arange(96)
CURVE = "Wind speed (m/s),Power (kW)\n3,0\n6,300\n9,1100\n12,2000\n25,2000\n"
FILES = Path(__file__).parent.parent / "files"


def sparse_rows(winds):
    return [
        (place, {"name": name, "time_utc": f"{time}Z", "speed_ms": speed, "direction_deg": to})
        for (name, place), own in zip(PLACES.items(), winds.T)
        for time, speed, to in zip(TIMES, *(part.tolist() for part in speed_and_direction(own)))
    ]


@pytest.fixture
def record(tmp_path):
    return {
        "DEM": write_dem(tmp_path / "dem.tif"),
        "STATIONS": write_points(tmp_path / "readings.gpkg", sparse_rows(WINDS)),
        "RESOLUTION": 200,
        "LAYERS": 10,
        "LEVELS": "10,80",
    }


def to_files(folder, *names):
    return {f"OUTPUT_{name}": str(folder / f"{name}.tif") for name in names}


def features(layer):
    return list((QgsVectorLayer(layer) if isinstance(layer, str) else layer).getFeatures())


def at(text):
    return QDateTime.fromString(f"{text}Z", Qt.DateFormat.ISODate)


def test_the_uncertainty_its_chance_and_the_next_masts_are_styled_layers(record, project, tmp_path):
    outputs = to_files(tmp_path, "POWER", "UNCERTAINTY", "CHANCE") | {
        "OUTPUT_MASTS": "TEMPORARY_OUTPUT"
    }
    run("windresource", record | outputs | {"CHANCE_CLASS": 2, "MAST_COUNT": 2}, load=True)
    power, spread, chance = (
        read_bands(outputs[f"OUTPUT_{n}"]) for n in ("POWER", "UNCERTAINTY", "CHANCE")
    )
    assert spread.shape == power.shape
    assert (spread > 0).all()
    assert np.array_equal(chance[0] > 0.5, power[0] > 100)
    for name in ("Uncertainty of the speed 80 m", "Chance 80 m, class 2 or higher"):
        assert project.mapLayersByName(name)[0].renderer().type() == "singlebandpseudocolor"
    masts = project.mapLayersByName("Places for the next masts")[0]
    assert [(row["rank"], row["height_m"]) for row in features(masts)] == [(1, 80), (2, 80)]
    assert masts.labelsEnabled()


def test_a_table_of_records_gives_the_maps_of_a_point_for_each_reading(record, tmp_path):
    points = run("windresource", record | to_files(tmp_path, "POWER"))["OUTPUT_POWER"]
    expected = read_bands(points)
    lines = (
        f"{c['name']},{c['time_utc'][:-1]},{c['speed_ms'] * 3.6},{c['direction_deg']}\n"
        for _, c in sparse_rows(WINDS)
    )
    (tmp_path / "records.csv").write_text("who,when,how_fast,whence\n" + "".join(lines))
    joined = {
        "STATIONS": write_points(tmp_path / "s.gpkg", [(p, {"who": n}) for n, p in PLACES.items()]),
        "RECORDS": str(tmp_path / "records.csv"),
        "NAME_FIELD": "who",
        "TIME_FIELD": "when",
        "SPEED_FIELD": "how_fast",
        "RECORD_DIRECTION_FIELD": "whence",
        "SPEED_UNIT": 1,
    }
    run("windresource", record | joined | to_files(tmp_path, "POWER"))
    np.testing.assert_allclose(read_bands(points), expected, rtol=1e-3)


def test_months_are_layers_that_the_temporal_controller_steps_through(record, project, tmp_path):
    outputs, feedback = to_files(tmp_path, "SPEED", "MONTHLY_SPEED", "MONTHLY_CLASS"), Feedback()
    for _ in range(2):
        run("windresource", record | outputs, feedback, load=True)
    assert "shorter than a year" in feedback.warnings
    assert "January 2021 6%, February 2021 7%" in feedback.text
    [group] = project.layerTreeRoot().children()
    assert len(project.mapLayers()) == 2 + 2 + 4 + 4
    assert group.name() == "dem, 30 Jan–2 Feb 2021"
    stations, _, speed = group.checkedLayers()
    assert speed.name() == "Wind speed 80 m"
    means = {name: f"mean {abs(own).mean():.1f} m/s at 10 m" for name, own in zip(PLACES, WINDS.T)}
    assert dict(row.attributes() for row in features(stations)) == means
    january, february = (n.layer() for n in group.findGroup("Wind speed 80 m, by month").children())
    assert (february.name(), february.renderer().band()) == ("February 2021: Wind speed 80 m", 4)
    assert ramp(january) == ramp(february)
    frame = QgsDateTimeRange(at("2021-02-01T00:00:00"), at("2021-03-01T00:00:00"), True, False)
    shown = [m.temporalProperties().isVisibleInTemporalRange(frame) for m in (january, february)]
    assert shown == [False, True]
    months = read_bands(outputs["OUTPUT_MONTHLY_SPEED"]).reshape(2, 2, 20, 20)
    np.testing.assert_allclose(read_bands(outputs["OUTPUT_SPEED"]), months.mean(axis=1), rtol=1e-5)


def test_the_time_series_passes_through_the_readings(record, tmp_path):
    points = write_points(
        tmp_path / "points.gpkg",
        [(p, {"speed": "own", "height_m": 10.0}) for p in (PLACES["A"], 9000)],
    )
    feedback = Feedback()
    rows = features(
        run(
            "windresource",
            record | {"POINTS": points, "OUTPUT_SERIES": str(tmp_path / "t.gpkg")},
            feedback,
        )["OUTPUT_SERIES"]
    )
    assert "1 of 2 samples lie outside the map" in feedback.warnings
    assert [row["time_utc"].toString("yyyy-MM-ddThh:mm") for row in rows] == list(map(str, TIMES))
    np.testing.assert_allclose([row["u"] + 1j * row["v"] for row in rows], WINDS[:, 0], atol=0.01)
    assert rows[0]["in_speed"] == "own"


def test_the_animation_is_a_mesh_of_the_chosen_steps(record, project, tmp_path):
    chosen = {"ANIMATION_START": "2021-01-31 06:00", "ANIMATION_END": "2021-01-31 10:00"}
    outputs = {"OUTPUT_ANIMATION": str(tmp_path / "a.nc"), "OUTPUT_SPEED": "TEMPORARY_OUTPUT"}
    record |= {"DEM": write_dem(tmp_path / "flat.tif", flat), "RESOLUTION": 100, "LAYERS": 5}
    run("windresource", record | chosen | outputs, load=True)
    [mesh] = project.mapLayersByName("Wind animation")
    assert mesh.crs().authid() == "EPSG:32632"
    assert mesh.temporalProperties().timeExtent().begin() == at("2021-01-31T06:00:00")
    assert mesh.datasetGroupMetadata(QgsMeshDatasetIndex(0)).name() == "wind at 10 m"
    assert mesh.datasetCount(QgsMeshDatasetIndex(0)) == 5
    mesh.updateTriangularMesh()
    place = CENTRE + PLACES["A"]
    value = mesh.datasetValue(QgsMeshDatasetIndex(0, 2), QgsPointXY(place.real, place.imag))
    assert complex(value.x(), value.y()) == pytest.approx(WINDS[32, 0], abs=0.02)


def test_the_wrg_has_every_cell_in_fixed_widths(record, tmp_path):
    outputs = to_files(tmp_path, "SPEED", "POWER", "WEIBULL_A", "WEIBULL_K")
    run("windresource", record | outputs | {"OUTPUT_WRG": str(tmp_path / "a.wrg")})
    head, *lines = (tmp_path / "a.wrg").read_text().splitlines()
    assert list(map(float, head.split())) == [20, 20, 498_100, 4_998_100, 200]
    table = np.genfromtxt(lines, delimiter=[10, 10, 10, 8, 5, 5, 6, 15, 3] + [4, 4, 5] * 12)
    assert table[21, [1, 2, 4, 8]].tolist() == [498_300, 4_998_300, 80, 12]
    speed, power, a, k = (read_bands(path)[1, ::-1].ravel() for path in outputs.values())
    np.testing.assert_allclose(table[:, 5:8].T, [a, k, power], rtol=2e-3)
    shares, scales, shapes = table[:, 9:].reshape(-1, 12, 3).T / np.reshape(
        [1000, 10, 100], (3, 1, 1)
    )
    np.testing.assert_allclose(shares.sum(axis=0), 1)
    np.testing.assert_allclose((shares * scales * gamma(1 + 1 / shapes)).sum(0), speed, rtol=0.01)


def test_negative_coordinates_keep_the_wrgs_widths(record, tmp_path):
    centre, crs = -128_258 - 185_650j, "+proj=tmerc +lat_0=45 +lon_0=9 +datum=WGS84"
    record["DEM"] = write_dem(tmp_path / "local.tif", centre=centre, crs=crs)
    run("windresource", record | {"OUTPUT_WRG": str(tmp_path / "a.wrg")})
    assert set(map(len, (tmp_path / "a.wrg").read_text().splitlines()[1:])) == {72 + 12 * 13}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"OUTPUT_SERIES": "TEMPORARY_OUTPUT"}, "needs points"),
        ({"OUTPUT_WRG": "TEMPORARY_OUTPUT", "WRG_LEVEL": 33}, "one of LEVELS"),
        (
            {"OUTPUT_ANIMATION": "TEMPORARY_OUTPUT", "ANIMATION_START": "2030-01-01"},
            "holds no step",
        ),
        ({"ANIMATION_END": "soon"}, "Write it as"),
        ({"TIME_FIELD": "name"}, "unreadable time"),
    ],
)
def test_bad_wishes_are_refused_and_earlier_maps_kept(record, tmp_path, more, message):
    (tmp_path / "SPEED.tif").write_text("earlier")
    with pytest.raises(QgsProcessingException, match=message):
        run("windresource", record | more | to_files(tmp_path, "SPEED"))
    assert (tmp_path / "SPEED.tif").read_text() == "earlier"


def test_energy_is_that_of_the_time_series(record, project, tmp_path):
    turbines = write_points(
        tmp_path / "turbines.gpkg", [(300 - 100j, {"height": 121.0, "hub_height": 80.0})]
    )
    requested = {"POINTS": turbines, "OUTPUT_SERIES": "TEMPORARY_OUTPUT"}
    resource = run("windresource", record | requested | to_files(tmp_path, "RESOURCE"))
    (tmp_path / "curve.csv").write_text(CURVE)
    given = {"RESOURCE": resource["OUTPUT_RESOURCE"], "POWER_CURVE": str(tmp_path / "curve.csv")}
    outputs = {"OUTPUT": str(tmp_path / "e.tif"), "OUTPUT_POINTS": str(tmp_path / "e.gpkg")}
    feedback = Feedback()
    run("energyyield", given | outputs | {"POINTS": turbines}, feedback, load=True)
    assert "wakes" in feedback.warnings
    assert "shorter than a year" in feedback.warnings
    assert project.mapLayersByName("Gross annual energy 80 m")
    speeds, powers = np.array(
        [(f["speed"], f["power"]) for f in features(resource["OUTPUT_SERIES"])]
    ).T
    felt = np.cbrt(powers / (0.5 * 1.225))
    kilowatts = (np.interp(felt, [3, 6, 9, 12], [0, 300, 1100, 2000]) * (speeds <= 25)).mean()
    [turbine] = features(outputs["OUTPUT_POINTS"])
    assert turbine["energy_mwh"] == pytest.approx(8.766 * kilowatts, rel=0.015)
    assert turbine["capacity_factor"] == pytest.approx(kilowatts / 2000, rel=0.015)
    assert read_bands(outputs["OUTPUT"])[0, 10, 11] == pytest.approx(
        turbine["energy_mwh"], rel=1e-4
    )


def test_a_resource_file_of_format_1_opens_and_other_rasters_do_not(tmp_path):
    (tmp_path / "curve.csv").write_text(CURVE)
    given = {"POWER_CURVE": str(tmp_path / "curve.csv"), "OUTPUT_CAPACITY": str(tmp_path / "c.tif")}
    # Half the time calm, and half at 14 m/s.
    run("energyyield", given | {"RESOURCE": str(FILES / "resource_format_1.tif")})
    np.testing.assert_allclose(read_bands(tmp_path / "c.tif"), 0.5, rtol=1e-5)
    later = gdal.Translate(
        str(tmp_path / "later.tif"),
        str(FILES / "resource_format_1.tif"),
        metadataOptions=["WINDMASS_RESOURCE_FORMAT=3"],
    ).GetDescription()
    other = write_raster(tmp_path / "other.tif", np.ones((4, 4)), (0, 1, 0, 0, 0, -1))
    for raster, message in ((later, "Update the plugin"), (other, "OUTPUT_RESOURCE")):
        with pytest.raises(QgsProcessingException, match=message):
            run("energyyield", given | {"RESOURCE": raster})


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.texts, self.tags, self.links = [], [], []
        self.feed(Path(path).read_text())

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name.endswith(("href", "src"))]

    def handle_data(self, text):
        self.texts.append(text)


def test_the_station_report_is_self_contained_and_names_stay_text(record, tmp_path):
    outputs = {
        "OUTPUT": str(tmp_path / "report.html"),
        "OUTPUT_TABLE": str(tmp_path / "table.csv"),
        "OUTPUT_TAB": str(tmp_path / "tabs"),
    }
    run("stationreport", {name: record[name] for name in ("DEM", "STATIONS")} | outputs)
    page = Page(outputs["OUTPUT"])
    assert page.texts.count("<b>=B</b>") == 2
    assert page.tags.count("svg") == 2 * 3
    assert all(link.startswith("#") for link in page.links)
    assert sorted(path.name for path in (tmp_path / "tabs").iterdir()) == ["A.tab", "b_B_b.tab"]
    whole, january, *_ = features(outputs["OUTPUT_TABLE"])
    assert float(january["speed_ms"]) == pytest.approx(abs(WINDS[:48, 0]).mean())
    density = 1.225 - 1.194e-4 * 319
    assert float(whole["power_wm2"]) == pytest.approx(
        density / 2 * (abs(WINDS[:, 0]) ** 3).mean(), rel=1e-3
    )


def test_new_yorks_year(data):
    airports = f"{(data / 'records/nyc_airports.csv').as_uri()}?xField=lon&yField=lat&crs=EPSG:4326"
    given = {"STATIONS": QgsVectorLayer(airports, "airports", "delimitedtext"), "SPEED_UNIT": 2}
    given |= {"RECORDS": str(data / "records/nyc_2013_hourly.csv")}
    feedback = Feedback()
    table = run("stationreport", given | {"OUTPUT_TABLE": "TEMPORARY_OUTPUT"}, feedback)
    rows = features(table["OUTPUT_TABLE"])
    assert len(rows) == 3 * 13
    assert "1 with an impossible speed (EWR: 1)" in feedback.warnings
    assert (rows[0]["name"], rows[0]["speed_ms"]) == ("EWR", pytest.approx(4.18, abs=0.01))


def test_missoulas_day_has_hourly_steps_without_the_dead_sensor(data, tmp_path):
    listing = data / "missoula/windninja_stations/missoula_valley_stations_4.csv"
    readings = run("importstations", {"INPUT": str(listing), "OUTPUT": "TEMPORARY_OUTPUT"})[
        "OUTPUT"
    ]
    given = {"DEM": str(data / "missoula/dem.tif"), "STATIONS": readings, "RESOLUTION": 800}
    feedback = Feedback()
    run("windresource", given | to_files(tmp_path, "SPEED"), feedback)
    assert "steps of 60 minutes" in feedback.text
    shares = feedback.text.split("each sensor reports: ")[1].splitlines()[0].split(", ")
    assert [int(share.split()[1].strip("%.")) > 85 for share in shares] == [True] * 3
    assert "with a stuck anemometer (PNTM8: 26)" in feedback.warnings
