"""Layers as QGIS offers them, and the importer in Processing."""

import gzip

import numpy as np
import pytest
from in_qgis import STATIONS, Feedback, run, write_points
from landscapes import CENTRE, CRS, read_bands, write_raster
from osgeo import gdal
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsRasterRange,
    QgsVectorLayer,
)

SPEED = {"OUTPUT_SPEED": "TEMPORARY_OUTPUT", "RESOLUTION": 200}
STRAY = (500j, {"name": "Stray", "height_m": 10.0, "speed_ms": 20.0, "direction_deg": 10.0})


def speed(parameters, feedback=None):
    return read_bands(run("windfield", {**SPEED, **parameters}, feedback)["OUTPUT_SPEED"])


def converted(algorithm, layer, **parameters):
    return run(f"native:{algorithm}", {"INPUT": layer, "OUTPUT": "memory:", **parameters})["OUTPUT"]


@pytest.mark.parametrize("form", ["selection", "filter", "multipoint", "z", "degrees", "text"])
def test_any_point_source_gives_the_same_map(inputs, tmp_path, project, form):
    with_stray = project.addMapLayer(
        QgsVectorLayer(write_points(tmp_path / "more.gpkg", [*STATIONS, STRAY]))
    )
    if form == "selection":
        with_stray.selectByExpression("name != 'Stray'")
        stations = QgsProcessingFeatureSourceDefinition(with_stray.id(), True)
    elif form == "filter":
        with_stray.setSubsetString("name != 'Stray'")
        stations = with_stray
    elif form == "text":
        texts = [
            (place, {k: str(v).replace(".", ",") for k, v in cells.items()})
            for place, cells in STATIONS
        ]
        stations = write_points(tmp_path / "text.gpkg", texts)
    else:
        algorithm = {"multipoint": "promotetomulti", "z": "setzvalue", "degrees": "reprojectlayer"}[
            form
        ]
        stations = converted(algorithm, inputs["STATIONS"], Z_VALUE=340, TARGET_CRS="EPSG:4326")
    np.testing.assert_allclose(speed({**inputs, "STATIONS": stations}), speed(inputs), rtol=1e-5)


@pytest.mark.parametrize("crs", ["EPSG:4326", CRS])
def test_swapped_coordinates_are_suggested(inputs, crs):
    swapped = converted("swapxy", converted("reprojectlayer", inputs["STATIONS"], TARGET_CRS=crs))
    with pytest.raises(QgsProcessingException, match="swapped"):
        speed({**inputs, "STATIONS": swapped})


def test_a_crs_a_band_and_no_data_set_only_in_qgis(inputs, tmp_path):
    source = gdal.Open(inputs["DEM"])
    heights = source.ReadAsArray()
    heights[:4, :4] = 7
    path = write_raster(
        tmp_path / "bare.tif", np.stack([0 * heights, heights]), source.GetGeoTransform(), None
    )
    layer = QgsRasterLayer(path)
    layer.setCrs(QgsCoordinateReferenceSystem(CRS))
    layer.dataProvider().setUserNoDataValue(2, [QgsRasterRange(7, 7)])
    expected = speed(inputs)
    expected[:, :2, :2] = np.nan
    np.testing.assert_allclose(speed({**inputs, "DEM": layer, "DEM_BAND": 2}), expected, atol=0.02)


@pytest.mark.parametrize(
    "extent", ["499000,501000,4999200,5000400", "8.9875,9.0125,45.1465,45.157 [EPSG:4326]"]
)
def test_the_extent_in_any_crs(inputs, extent):
    result = gdal.Open(run("windfield", {**inputs, **SPEED, "EXTENT": extent})["OUTPUT_SPEED"])
    assert result.GetGeoTransform() == (499_000, 200, 0, 5_000_400, 0, -200)
    assert (result.RasterXSize, result.RasterYSize) == (10, 6)


def test_an_imported_file_maps_like_the_clean_layer(inputs, tmp_path):
    rows = []
    for offset, cells in STATIONS:
        (name, height, wind, direction), place = cells.values(), CENTRE + offset
        rows.append(f"{name};{place.real};{place.imag};{height / 0.3048};{wind * 3.6};{direction}")
    (tmp_path / "s.txt").write_text(
        "\n".join(["Name;X;Y;Height (ft);Wind km/h;Dir", *rows]).replace(".", ",")
    )
    parameters = {"INPUT": str(tmp_path / "s.txt"), "OUTPUT": "memory:"}
    with pytest.raises(QgsProcessingException, match="Set CRS"):
        run("importstations", parameters)
    layer = run("importstations", {**parameters, "CRS": CRS})["OUTPUT"]
    assert layer.fields().names() == ["name", "height_m", "speed_ms", "direction_deg"]
    assert layer.crs().authid() == CRS
    np.testing.assert_allclose(speed({**inputs, "STATIONS": layer}), speed(inputs), rtol=1e-5)


@pytest.mark.parametrize("location", ["9,45", "500000,4982950.4 [EPSG:32632]"])
def test_a_location_and_local_times(tmp_path, project, location):
    project.setCrs(QgsCoordinateReferenceSystem("EPSG:3857"))
    (tmp_path / "mast.csv").write_text("time,speed,dir\n2021-07-01 12:00,5,N\n")
    parameters = {
        "INPUT": str(tmp_path / "mast.csv"),
        "LOCATION": location,
        "HEIGHT": 40,
        "TIME_ZONE": "Europe/Rome",
    }
    layer = QgsVectorLayer(
        run("importstations", {**parameters, "OUTPUT": str(tmp_path / "out.gpkg")})["OUTPUT"]
    )
    (feature,) = converted("reprojectlayer", layer, TARGET_CRS="EPSG:4326").getFeatures()
    assert list(feature.geometry().asPoint()) == pytest.approx([9, 45], abs=1e-5)
    assert (feature["name"], feature["height_m"]) == ("mast", 40)
    assert feature["time_utc"].toString("yyyy-MM-dd HH:mm") == "2021-07-01 10:00"


def test_the_importer_never_replaces_its_input(tmp_path):
    (tmp_path / "s.csv").write_text("lon,lat,speed,dir\n9,45,5,N\n")
    with pytest.raises(QgsProcessingException, match="also an input"):
        run("importstations", dict.fromkeys(("INPUT", "OUTPUT"), str(tmp_path / "s.csv")))


def test_a_year_at_three_airports_with_a_table_of_positions(data):
    records, feedback = data / "records", Feedback()
    parameters = {
        "INPUT": str(records / "nyc_2013_hourly.csv"),
        "POSITIONS": str(records / "nyc_airports.csv"),
    }
    layer = run("importstations", {**parameters, "SPEED_UNIT": 2, "OUTPUT": "memory:"}, feedback)[
        "OUTPUT"
    ]
    first = next(layer.getFeatures())
    assert list(first.geometry().asPoint()) == [-74.168667, 40.6925]
    assert first["speed_ms"] == pytest.approx(4.63, abs=1e-3)
    assert first["time_utc"].toString("yyyy-MM-dd HH:mm") == "2013-01-01 06:00"
    assert layer.uniqueValues(0) == {"EWR", "JFK", "LGA"}
    assert "1 with an impossible speed" in feedback.warnings


def test_positions_are_joined_by_their_name_field(tmp_path):
    (tmp_path / "sites.csv").write_text("no,station,lat,lon\n1,2,47,11\n2,1,48,12\n")
    (tmp_path / "data.csv").write_text("station,speed,dir\n1,5,270\n")
    parameters = {"INPUT": str(tmp_path / "data.csv"), "POSITIONS": str(tmp_path / "sites.csv")}
    (feature,) = run("importstations", {**parameters, "OUTPUT": "memory:"})["OUTPUT"].getFeatures()
    assert list(feature.geometry().asPoint()) == [12, 48]


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_several_files_become_one_table_that_keeps_its_coordinates_and_roles(tmp_path, ending):
    for year in (2018, 2019):
        (tmp_path / f"{year}.csv.gz").write_bytes(
            gzip.compress(
                f"x,y,time_utc,ws,wd,role\n500000,5000000,{year}-07-05 10:00,45,27,check".encode()
            )
        )
    parameters = {
        "INPUT": str(tmp_path / "2018.csv.gz"),
        "MORE_FILES": [str(tmp_path / "2019.csv.gz")],
        "CRS": "EPSG:32632",
        "SPEED_UNIT": 6,
        "DIRECTION_UNIT": 2,
        "OUTPUT": str(tmp_path / f"all.{ending}"),
    }
    saved = run("importstations", parameters)["OUTPUT"]
    again = run("importstations", {"INPUT": saved, "OUTPUT": "memory:"})["OUTPUT"]
    assert [
        (f["speed_ms"], f["direction_deg"], f["role"], f["time_utc"].toUTC().toString("yyyy hh"))
        for f in again.getFeatures()
    ] == [(4.5, 270, "check", "2018 10"), (4.5, 270, "check", "2019 10")]
    assert again.extent().center().x() == pytest.approx(9)
    assert again.extent().center().y() == pytest.approx(45.1535, abs=1e-4)
