"""Saved files: the styles that they carry, and loading them as a group."""

import os
import shutil
from pathlib import Path

import pytest
from file_system import contents
from headless import QGIS_PROCESS
from in_qgis import Feedback, files_in, run
from landscapes import CENTRE, CRS
from looking import drawn, layer, legend, names, ramp
from programs import call
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsVectorLayer

from windmass.windmass_plugin import Outputs, Settings, Station, map_wind

FILES = Path(__file__).parent.parent / "files"
SMALL = {"RESOLUTION": 400, "LAYERS": 8, "LEVELS": "10,50,100"}


def tree(group):
    return [(n.name(), n.itemVisibilityChecked(), tree(n)) for n in group.children()]


def test_files_from_the_command_line_open_with_their_style(inputs, tmp_path, profile_environment):
    given = inputs | files_in(tmp_path) | SMALL | {"BREAKS": "4,8,12"}
    options = (f"--{name}={value}" for name, value in given.items())
    environment = {**os.environ, **profile_environment}
    call(QGIS_PROCESS, "run", "windmass:windfield", *options, env=environment, cwd=tmp_path)
    speed, classes = (QgsRasterLayer(given[name]) for name in ("OUTPUT_SPEED", "OUTPUT_CLASS"))
    assert (speed.renderer().usesBands(), ramp(speed)) == ([3], [4, 8, 12])
    assert legend(classes)[0].endswith("under 269 W/m²")
    # The GeoPackage needs no other file.
    arrows = QgsVectorLayer(shutil.copy(given["OUTPUT_VECTORS"], str(tmp_path / "alone.gpkg")))
    levels = [(rule.label(), rule.active()) for rule in arrows.renderer().rootRule().children()]
    assert levels == [("100 m", True), ("50 m", False), ("10 m", False)]
    near, far = (drawn([arrows], arrows.extent().scaled(k), CRS)[..., 1] > 0 for k in (1, 3))
    # Fewer are drawn on a smaller map, where all of them would be one blot.
    assert 0 < far.sum() < 0.4 * near.sum()


def test_no_style_outlives_its_values_or_reaches_another_file(inputs, tmp_path, project):
    path, feedback = tmp_path / "wind.tif", Feedback()
    run("windfield", inputs | SMALL | {"OUTPUT_CLASS": str(path)})
    dragged = project.addMapLayer(QgsRasterLayer(str(path), "dragged"))
    run("windfield", inputs | SMALL | {"OUTPUT_SPEED": str(path), "LEVELS": "30"})
    assert legend(dragged) == legend(QgsRasterLayer(str(path)))
    assert legend(dragged)[0].endswith("m/s")
    mast = Station("A", CENTRE.real, CENTRE.imag, 5, 270)
    map_wind(inputs["DEM"], [mast], Settings(resolution=400, layers=8), Outputs(power=path))
    assert not (tmp_path / "wind.qml").exists()

    (tmp_path / "stations.qml").write_text("the user's own")
    run("windfield", inputs | SMALL | {"OUTPUT_SPEED": str(tmp_path / "stations.tif")}, feedback)
    assert (tmp_path / "stations.qml").read_text() == "the user's own"
    assert "without its style" in feedback.text


def test_a_folder_loads_as_the_group_that_its_run_gave(inputs, tmp_path, project):
    outputs = files_in(tmp_path) | {"OUTPUT_VECTORS": str(tmp_path / "arrows.shp")}
    run("windfield", inputs | outputs | SMALL, load=True)
    expected, colours = tree(project.layerTreeRoot()), ramp(layer(project, "Wind speed 50 m"))
    project.clear()
    before = contents(tmp_path)
    assert run("loadmaps", {"FOLDER": str(tmp_path)}, load=True) == {"FILES_LOADED": 5}
    assert tree(project.layerTreeRoot()) == expected
    assert ramp(layer(project, "Wind speed 50 m")) == colours
    run("loadmaps", {"INPUT": [outputs["OUTPUT_SPEED"]], "BREAKS": "2 9"}, load=True)
    assert tree(project.layerTreeRoot()) == expected
    assert ramp(layer(project, "Wind speed 50 m")) == [2, 9]
    assert contents(tmp_path) == before


def test_files_of_earlier_releases_load_as_a_group_for_each_run(tmp_path, project):
    files = [shutil.copy(FILES / f"resource_format_{k}.tif", tmp_path) for k in (1, 2)]
    run("loadmaps", {"INPUT": files}, load=True)
    shown = sorted(project.layerTreeRoot().children(), key=lambda group: len(names(group)))
    assert [names(group) for group in shown] == [["Maps"], ["Wind at the stations", "Maps"]]
    stations, speed = shown[1].checkedLayers()
    assert shown[1].name() == "dem, 1 Jan 2021"
    assert speed.name() == "Wind resource 10 m, mean speed (m/s)"
    assert legend(speed)[0].endswith(" m/s")
    assert [row.attributes() for row in stations.getFeatures()] == [["A", ""]]


def test_other_files_are_refused(inputs, tmp_path):
    for given, message in (
        ({"INPUT": [inputs["DEM"]]}, "'dem.tif' is no map"),
        ({"INPUT": [inputs["STATIONS"]]}, "'stations.gpkg' is no map"),
        ({"FOLDER": str(tmp_path)}, "no WindMass maps"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("loadmaps", given)
