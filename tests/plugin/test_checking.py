from pathlib import Path

import numpy as np
import pytest
from in_qgis import Feedback, run, write_points
from landscapes import flat, read_bands, write_dem
from osgeo import gdal
from qgis.core import (
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource as Source,
    QgsVectorLayer,
)

PLACES = {"A": -1450 + 950j, "<i>B</i> $x^$": 250 - 150j, "C": 1250 - 1350j}


def sparse_rows(speeds, **more):
    return [
        (
            place,
            {"name": name, "speed_ms": float(speed), "direction_deg": 270.0}
            | {k: v[n] for k, v in more.items()},
        )
        for n, ((name, place), speed) in enumerate(zip(PLACES.items(), speeds))
    ]


def given(tmp_path, rows, **dem):
    return {
        "DEM": write_dem(tmp_path / "dem.tif", pixel=200, **dem),
        "STATIONS": write_points(tmp_path / "stations.gpkg", rows),
        "LAYERS": 10,
    }


def test_leaving_one_out_gives_styled_points_and_a_page(tmp_path, project):
    outputs = {"OUTPUT": str(tmp_path / "e.gpkg"), "OUTPUT_REPORT": str(tmp_path / "e.html")}
    results = run("validate", given(tmp_path, sparse_rows([5, 8.4, 5])) | outputs, load=True)
    [layer] = project.mapLayersByName("Errors at the stations")
    assert layer.renderer().classAttribute() == "speed_bias"
    summit = list(layer.getFeatures())[1]
    assert summit["p_spd_bias"] == pytest.approx(-3.4, abs=0.01)
    assert summit["modelled"] - summit["measured"] == pytest.approx(summit["speed_bias"])
    assert results["SPEED_RMS"] < 0.5 * results["PLAIN_SPEED_RMS"]
    page = Path(outputs["OUTPUT_REPORT"]).read_text()
    assert "does better than plain" in page
    assert summit["p_spd_pc"] == pytest.approx(100 * (5 / 8.4 - 1), abs=0.2)
    assert "In this one moment, at 3 stations" in page
    assert "one moment, whose time is not given" in page
    assert "mean speed" not in page.lower()
    assert "<i>B" not in page
    assert "&lt;i&gt;B&lt;/i&gt; $x^$" in page


def test_the_errors_stay_in_sight_over_the_stations_and_later_maps(tmp_path, project):
    inputs = given(tmp_path, sparse_rows([5, 7.4, 5]))
    project.addMapLayer(QgsVectorLayer(inputs["STATIONS"], "Stations"))
    run("validate", inputs | {"OUTPUT": str(tmp_path / "e.gpkg")}, load=True)
    run("windfield", inputs | {"OUTPUT_SPEED": str(tmp_path / "s.tif")}, load=True)
    names = [layer.name() for layer in project.layerTreeRoot().checkedLayers()]
    assert names[:2] == ["Errors at the stations", "Stations"]
    assert names[-1] == "Wind speed 100 m"


def test_a_record_is_recognised_and_references_are_held_back(tmp_path):
    rows = [
        row
        for hour in range(6)
        for row in sparse_rows(
            [4 + hour, 4 + hour, 3 + hour],
            time_utc=[f"2021-01-01 0{hour}:00"] * 3,
            tower=["no", "no", "yes"],
        )
    ]
    parameters = given(tmp_path, rows, surface=flat) | {"REFERENCE_FIELD": "tower"}
    parameters["DEM"] = str(Path(parameters["DEM"]).rename(tmp_path / "<u>&.tif"))
    parameters |= {"RESOLUTION": 250, "OUTPUT_REPORT": str(tmp_path / "e.html")}
    [row] = run("validate", parameters | {"OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"].getFeatures()
    cubes = sum(v**3 for v in range(4, 10)) / sum(v**3 for v in range(3, 9))
    expected = [100 / 5.5, 100 * (cubes - 1)] * 2 + [1]
    fields = "spd_err_pc", "pow_err_pc", "p_spd_pc", "p_pow_pc", "counted"
    assert [row[name] for name in fields] == pytest.approx(expected, rel=0.02)
    assert max(map(len, row.fields().names())) <= 10
    page = (tmp_path / "e.html").read_text()
    top = page[: page.index("</table>")]
    for text in ("mean speed is off by 18.", "01 00:00 to 2021-01-01 05:00 UTC", "250 m"):
        assert text in top
    assert "&lt;u&gt;&amp;.tif" in top
    assert page.index("Mean speed, modelled against") < page.index("In single steps")
    assert (row["name"], row["steps"], row["speed_bias"]) == ("C", 6, pytest.approx(1, abs=0.01))


def test_a_model_feeds_the_calibrated_values_into_windfield(tmp_path):
    parameters = given(tmp_path, sparse_rows([5, 9, 4.7], reference=[0.0, 1.0, 1.0]))
    parameters["TERRAIN_EFFECTS"], feedback = False, Feedback()
    found = run("calibrate", parameters | {"OUTPUT": str(tmp_path / "c.html")}, feedback)
    assert found["ERROR_AFTER"] < found["ERROR_BEFORE"]
    assert "cannot determine ε" in feedback.warnings
    assert f"{found['OUTPUT_ALPHA']:.3g}" in (tmp_path / "c.html").read_text()

    model = QgsProcessingModelAlgorithm("calibrated", "")
    target = {"OUTPUT_SPEED": str(tmp_path / "s.tif")}
    for name, own in (("calibrate", {}), ("windfield", target)):
        child = QgsProcessingModelChildAlgorithm(f"windmass:{name}")
        child.setChildId(name)
        for key, value in (parameters | own).items():
            child.addParameterSources(key, [Source.fromStaticValue(value)])
        for key in ("ALPHA", "EPSILON", "GAMMA", "GAMMA_PRIME", "ROUGHNESS") if own else ():
            child.addParameterSources(key, [Source.fromChildOutput("calibrate", f"OUTPUT_{key}")])
        model.addChildAlgorithm(child)
    run(model, {})
    used = gdal.Open(target["OUTPUT_SPEED"]).GetMetadataItem("WINDMASS_ALPHA")
    assert float(used) == pytest.approx(found["OUTPUT_ALPHA"])
    assert np.isfinite(read_bands(target["OUTPUT_SPEED"])).all()


@pytest.mark.parametrize(
    ("more", "message"), [({"SEARCH": [2]}, "nothing to search"), ({"ALPHA_MIN": 20}, "ALPHA_MIN")]
)
def test_an_empty_search_is_refused(tmp_path, more, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("calibrate", given(tmp_path, sparse_rows([5, 9, 4])) | more)


def test_the_defaults_hold_on_askervein(data, tmp_path):
    """One of the cases of `make validate`, so that a change of the physics shows in the tests."""
    site = data / "askervein"
    masts = [line.split(",") for line in (site / "cases_measured.csv").read_text().splitlines()]
    lines = [f"{','.join(m[1:6])},208.3,check" for m in masts if m[0] == "TU03B"]
    head = "name,x,y,height_m,speed_ms,direction_deg,role\nRS,74300,820980,10,8.91,208.3,input\n"
    (tmp_path / "case.csv").write_text(head + "\n".join(lines))
    source = f"{(tmp_path / 'case.csv').as_uri()}?xField=x&yField=y&crs=EPSG:27700"
    parameters = {"DEM": str(site / "dem.tif"), "RESOLUTION": 50, "NORTH": 1}
    results = run(
        "validate", parameters | {"STATIONS": QgsVectorLayer(source, "", "delimitedtext")}
    )
    assert results["SPEED_RMS"] / 8.91 < 0.105
