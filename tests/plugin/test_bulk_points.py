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
    assert "Zürich 1" in str(contents(bulk)) and "2019" in str(contents(bulk))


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
