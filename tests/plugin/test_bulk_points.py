"""Readings that are written in bulk are those that QGIS's own sink writes."""

import random
import sqlite3
from contextlib import closing

import pytest
from in_qgis import run
from osgeo import ogr

NAMES = ["Mast", "012", "=a;b", "Zürich 1", "-1.5", 'the "old", one', "1e5", "+x", "nan"]


@pytest.fixture
def source(tmp_path):
    draw, lines = random.Random(0), ["name|x|y|time_utc|speed_ms|direction|role|radius|temp_c"]
    for k in range(90):
        own = k % len(NAMES)
        cells = [
            draw.choice([draw.uniform(0, 30), 1e-5, 0, 7]),
            draw.choice([draw.uniform(0, 360), "", 90]),
            draw.choice([*NAMES, ""]),
            draw.choice([1e20, "", 500]),
            draw.choice([-0.0, "", 3.3]),
        ]
        place, time = f"{5e5 + own / 7}|{5e6 - own}", f"{1930 + k}-03-04 05:06:{k % 60:02}"
        lines.append("|".join([NAMES[own], place, time, *map(str, cells)]))
    path = tmp_path / "source.csv"
    path.write_text("\n".join(lines), encoding="utf-8")
    return {"INPUT": str(path), "CRS": "EPSG:32632"}


def contents(path):
    dataset = ogr.Open(str(path))
    layer = dataset.GetLayer(0)
    rows = [(each.GetFID(), each.items(), str(each.GetGeometryRef())) for each in layer]
    if path.suffix == ".csv":
        return rows
    with closing(sqlite3.connect(path)) as database:
        stored = database.execute(f'SELECT * FROM "{layer.GetName()}"').fetchall()
    return rows, stored, layer.GetFeatureCount(), [round(edge, 6) for edge in layer.GetExtent()]


@pytest.mark.parametrize("name", ["it's.gpkg", "out.csv"])
def test_bulk_writing_agrees_with_the_sink(tmp_path, monkeypatch, source, name):
    from windmass.processing.outputs import bulk_points, sinks
    from windmass.windmass_plugin.reading.importing import imported

    monkeypatch.setattr(bulk_points, "MOST_INDEXED", 10)
    monkeypatch.setattr(imported, "BLOCK_ROWS", 25)
    bulk, plain = tmp_path / f"bulk {name}", tmp_path / f"plain {name}"
    run("importstations", source | {"OUTPUT": str(bulk)})
    monkeypatch.setattr(bulk_points, "write_readings", lambda _, *a: sinks.write_through_sink(*a))
    run("importstations", source | {"OUTPUT": str(plain)})
    assert contents(bulk) == contents(plain)
    assert "Zürich 1" in str(contents(bulk))
    assert "2019" in str(contents(bulk))


def test_a_geopackage_written_in_bulk_can_be_searched_and_edited(tmp_path, monkeypatch, source):
    from qgis.core import QgsFeatureRequest, QgsRectangle, QgsVectorLayer

    from windmass.processing.outputs import bulk_points

    monkeypatch.setattr(bulk_points, "MOST_INDEXED", 10)
    path = run("importstations", source | {"OUTPUT": str(tmp_path / "out.gpkg")})["OUTPUT"]
    layer = QgsVectorLayer(path)
    request = QgsFeatureRequest(QgsRectangle(4e5, 5e6 - 1.5, 6e5, 5e6 - 0.5))
    found = list(layer.getFeatures(request))
    assert [each["name"] for each in found] == ["012"] * 10
    found[0]["fid"] = None
    assert layer.dataProvider().addFeatures(found[:1])[0]
    assert QgsVectorLayer(path).featureCount() == 91


def test_a_long_layer_is_read_from_its_table_only_while_it_shows_that(
    tmp_path, monkeypatch, source, project
):
    from qgis.core import (
        QgsApplication,
        QgsCoordinateReferenceSystem,
        QgsGeometry,
        QgsProcessingContext,
        QgsProcessingFeatureSourceDefinition,
        QgsVectorLayer,
    )

    from windmass.processing.call import Call
    from windmass.processing.outputs.sinks import field
    from windmass.processing.parameters import long_layers, stations

    path = run("importstations", source | {"OUTPUT": str(tmp_path / "out.gpkg")})["OUTPUT"]
    layer, context = project.addMapLayer(QgsVectorLayer(path)), QgsProcessingContext()
    context.setProject(project)
    layer.dataProvider().changeGeometryValues({3: QgsGeometry()})
    layer.dataProvider().changeAttributeValues({4: {layer.fields().indexOf("time_utc"): None}})
    algorithm = QgsApplication.processingRegistry().algorithmById("windmass:windresource")

    def rows(given=layer):
        call = Call(algorithm, {"STATIONS": given}, context)
        table = stations.station_table(call, QgsCoordinateReferenceSystem("EPSG:4326"))
        # Only later versions of QGIS store the Z.
        return [repr(row).replace("T05:", " 05:") for row in table.rows]

    by_features = rows()
    monkeypatch.setattr(long_layers, "BLOCK_ROWS", 7)
    assert long_layers.stored_table(layer, 90, lambda _: [0j])
    assert rows() == rows(path) == by_features

    layer.selectByIds(list(range(1, 21)))
    assert rows(QgsProcessingFeatureSourceDefinition(layer.id(), True)) == by_features[:20]
    assert rows(QgsProcessingFeatureSourceDefinition(layer.id(), False, 30)) == by_features[:30]
    layer.setSubsetString("fid > 50")
    assert rows() == by_features[50:]
    layer.setSubsetString("")
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("name"), "Renamed")
    assert "Renamed" in rows()[0]
    layer.rollBack()
    layer.addExpressionField("speed_ms * 0 + 4", field("gust", float))
    assert all("'gust': 4.0" in row for row in rows())
