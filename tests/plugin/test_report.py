import json
import os
import re
import shutil
import time
from pathlib import Path

import pytest
from headless import QGIS_PROCESS
from in_qgis import Feedback, run, write_points
from landscapes import CENTRE, CRS, write_dem
from osgeo import gdal
from programs import call
from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemPicture,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource as Source,
    QgsVectorLayer,
)

FILES = Path(__file__).parent.parent / "files"
NAME = "Wind resource report, 10 m"
TRICKY = "[% 6*7 %] <b>B</b> $CURRENT_DATE"
YIELD = {
    "height_m": 50.0,
    "speed_ms": 6.25,
    "energy_mwh": 5000.0,
    "p50_mwh": 4500.0,
    "p90_mwh": 3100.0,
}


def given(folder, version=1):
    return {
        "RESOURCE": shutil.copy(FILES / f"resource_format_{version}.tif", str(folder)),
        "DEM": write_dem(folder / "dem.tif"),
    }


def text_of(pdf):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")
    return " ".join(call("pdftotext", "-layout", pdf, "-").split())


def in_qgis_process(parameters, environment):
    arguments = [f"--{name}={value}" for name, value in parameters.items()]
    command = QGIS_PROCESS, "run", "windmass:report", *arguments
    return call(*command, env=os.environ | environment, cwd=Path(parameters["DEM"]).parent)


def items(layout, kind):
    return [item for item in layout.items() if isinstance(item, kind)]


def names(project):
    return sorted(layout.name() for layout in project.layoutManager().layouts())


def sites(*ranks):
    layer = QgsVectorLayer(f"Polygon?crs={CRS}&field=rank:int&field=speed_ms:double", "s", "memory")
    for rank in ranks:
        feature = QgsFeature(layer.fields())
        feature.setGeometry(
            QgsGeometry.fromWkt(f"POINT({CENTRE.real} {CENTRE.imag})").buffer(90, 2)
        )
        feature.setAttributes([rank, 7.5])
        layer.dataProvider().addFeature(feature)
    return layer


def test_the_pdf_holds_all_turbines_sites_and_credits_and_users_text_stays_text(project, tmp_path):
    turbines = [
        (60j, YIELD | {"name": name}) for name in (TRICKY[:9], *(f"W{k}" for k in range(59)))
    ]
    turbines[1] = 60j, turbines[1][1] | {"speed_ms": 9.0}
    parameters = given(tmp_path, 2) | {
        "TURBINES": write_points(tmp_path / "turbines.gpkg", turbines),
        "SITES": sites(2, 1),
        "TITLE": TRICKY,
        "CLIENT": "[% @user_account_name %]",
        "ADD_LAYOUT": False,
        "OUTPUT": str(tmp_path / "report.pdf"),
    }
    for name, credits in (("DEM", ["© Heights [% 1 %]"]), ("RESOURCE", ["Winds of a service"])):
        gdal.Open(parameters[name], gdal.GA_Update).SetMetadataItem(
            "WINDMASS_CREDITS", json.dumps(credits)
        )
    feedback = Feedback()
    text = text_of(run("report", parameters, feedback)["OUTPUT"])
    assert text.startswith(f"{TRICKY} Prepared for [% @user_account_name %]")
    for expected in (
        "Mean speed at 50 m",
        "± 0.5 m/s",
        "net of 10 % losses",
        "All 300,000 270,000 – 186,000",
        f"{TRICKY[:9]} 50 6.2",
        "© Heights [% 1 %]",
        "Winds of a service",
        "this resource's wind: W0.",
    ):
        assert expected in text
    assert re.findall(r"W(\d+) 50 ", text) == [str(k) for k in range(59)]
    assert re.findall(r"Site (\d) – 7.5", text) == ["1", "2"]
    assert "this resource's wind: W0." in feedback.warnings
    assert not project.mapLayers()
    assert not names(project)


def test_qgis_process_reports_on_format_1_and_says_what_it_lacks(tmp_path, profile_environment):
    in_qgis_process(given(tmp_path) | {"OUTPUT": tmp_path / "r.pdf"}, profile_environment)
    text = text_of(tmp_path / "r.pdf")
    assert "It holds no uncertainty, roses, or monthly and daily cycles" in text
    assert "Class 7 400 W/m² and over 0.16 100 %" in text
    assert "Less than half is covered of January 2021" in text


def test_the_layout_outlives_its_inputs_and_is_replaced_while_unedited(project, tmp_path):
    (tmp_path / "inputs").mkdir()
    run("report", given(tmp_path / "inputs"))
    shutil.rmtree(tmp_path / "inputs")
    for name in ("first", "second"):
        assert project.write(str(tmp_path / f"{name}.qgz"))
        project.clear()
        assert project.read(str(tmp_path / f"{name}.qgz"))
    layout, count = project.layoutManager().layoutByName(NAME), len(project.mapLayers())
    drawn = [layer for view in items(layout, QgsLayoutItemMap) for layer in view.layers()]
    assert [layer.isValid() for layer in drawn] == [True] * 6
    assert [each.isMissingImage() for each in items(layout, QgsLayoutItemPicture)] == [False] * 3
    page = QgsLayoutExporter(layout).renderPageToImage(0, dpi=20)
    # The purple of class 7 fills the map.
    assert page.pixelColor(60, 130).getRgb()[:3] == pytest.approx((84, 22, 102), abs=15)
    attached = len(project.attachedFiles())
    run("report", given(tmp_path))
    assert (names(project), len(project.mapLayers())) == ([NAME], count)
    assert len(project.attachedFiles()) == attached
    assert len(project.layerTreeRoot().children()) == 1


def test_a_later_start_of_qgis_knows_an_unedited_layout(project, tmp_path, profile_environment):
    parameters = given(tmp_path)
    run("report", parameters)
    assert project.write(str(tmp_path / "p.qgs"))
    log = in_qgis_process(parameters | {"PROJECT_PATH": tmp_path / "p.qgs"}, profile_environment)
    assert f"open '{NAME}' under" in log


@pytest.mark.parametrize("edit", ["text", "style", "copy"])
def test_an_edited_layout_is_kept_with_its_layers(project, tmp_path, edit):
    parameters, manager = given(tmp_path), project.layoutManager()
    run("report", parameters)
    layout, layers = manager.layoutByName(NAME), project.mapLayers()
    if edit == "text":
        items(layout, QgsLayoutItemLabel)[0].setText("Ours")
    elif edit == "style":
        project.mapLayersByName("Wind speed 10 m")[0].renderer().setOpacity(0.5)
    else:
        manager.duplicateLayout(layout, "Ours")
    for _ in range(1 + (edit == "text")):
        run("report", parameters)
    assert [name for name in names(project) if name != "Ours"] == [NAME, f"{NAME} (2)"]
    assert layers.keys() < project.mapLayers().keys()


def test_as_a_models_step_in_the_background_with_temporary_inputs(project, tmp_path):
    (tmp_path / "m.tab").write_text("M\n45.1535 9 40\n2 1.0 0.0\n30 70\n8 1000 1000\n")
    dem, model = write_dem(tmp_path / "dem.tif", pixel=400), QgsProcessingModelAlgorithm("m")
    steps = {
        "windresource": {"CLIMATE": str(tmp_path / "m.tab"), "LEVELS": "10", "LAYERS": 6},
        "report": {"SITES": project.addMapLayer(sites()).id()},
    }
    for name, values in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"windmass:{name}")
        child.setChildId(name)
        for key, value in (values | {"DEM": dem}).items():
            child.addParameterSources(key, [Source.fromStaticValue(value)])
        if name == "report":
            child.addParameterSources(
                "RESOURCE", [Source.fromChildOutput("windresource", "OUTPUT_RESOURCE")]
            )
        model.addChildAlgorithm(child)
    context, feedback, outcome = QgsProcessingContext(), Feedback(), []
    context.setProject(project)
    task = QgsProcessingAlgRunnerTask(model, {}, context, feedback)
    task.executed.connect(lambda succeeded, _: outcome.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    while not outcome:
        QgsApplication.processEvents()
        time.sleep(0.01)
    assert outcome == [True], feedback.warnings
    layout = project.layoutManager().layoutByName(NAME)
    assert {each.thread() for each in (layout, *project.mapLayers().values())} == {project.thread()}
    text = " ".join(label.currentText() for label in items(layout, QgsLayoutItemLabel))
    assert "no monthly or daily cycle" in text
    assert "candidate sites is empty" in text


def test_bad_inputs_are_named_and_leave_the_earlier_pdf(project, tmp_path):
    pdf = tmp_path / "report.pdf"
    pdf.write_text("earlier")
    parameters = given(tmp_path) | {"OUTPUT": str(pdf)}
    for change, message in (
        ({"HUB_HEIGHT": 80}, "outside the resource's levels"),
        ({"RESOURCE": parameters["DEM"]}, "holds no distribution"),
        ({"DEM": write_dem(tmp_path / "far.tif", centre=CENTRE + 50_000)}, "does not overlap"),
        ({"TURBINES": write_points(tmp_path / "points.gpkg")}, "no field 'energy_mwh'"),
        ({"SITES": sites(None)}, "no rank"),
        ({"OUTPUT": str(tmp_path / "report.docx")}, r"must end in \.pdf"),
        ({"OUTPUT": None, "ADD_LAYOUT": False}, "nowhere to put"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("report", parameters | change)
    assert (pdf.read_text(), names(project)) == ("earlier", [])
