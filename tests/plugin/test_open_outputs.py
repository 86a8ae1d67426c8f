"""Running again onto outputs that the project has open, under Windows' rule for open files."""

import time

import pytest
from file_system import contents, follow_windows_rule, open_files
from in_qgis import STATIONS, Feedback, files_in, run, write_points
from landscapes import CENTRE, read_bands
from qgis.core import (
    QgsApplication,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsRasterLayer,
    QgsSingleSymbolRenderer,
    QgsVectorLayer,
)
from qgis.gui import QgsMapCanvas
from qgis.PyQt.QtCore import Qt

from windmass.processing import main_thread
from windmass.windmass_plugin.core import file_locks


@pytest.fixture
def first(inputs, tmp_path, monkeypatch):
    """The parameters of a run whose outputs are loaded."""
    follow_windows_rule(monkeypatch)
    parameters = {**inputs, **files_in(tmp_path), "RESOLUTION": 400, "LEVELS": "10,50"}
    run("windfield", parameters, load=True)
    assert {tmp_path / "OUTPUT_SPEED.tif", tmp_path / "vectors.gpkg"} <= open_files()
    return parameters


@pytest.fixture
def doubled(first, tmp_path):
    rows = [(place, cells | {"speed_ms": 2 * cells["speed_ms"]}) for place, cells in STATIONS]
    return first | {"STATIONS": write_points(tmp_path / "doubled.gpkg", rows)}


def shown(project, height=50):
    """The speed at one place of the raster layer, and the fastest of the vector layer."""
    (raster,), (arrows,) = (
        project.mapLayersByName(f"Wind {kind} {height} m") for kind in ("speed", "vectors")
    )
    place = QgsPointXY(CENTRE.real + 50, CENTRE.imag - 50)
    speed, _ = raster.dataProvider().sample(place, raster.renderer().usesBands()[0])
    assert {feature["height_m"] for feature in arrows.getFeatures()} == {height}
    return speed, max(feature["speed"] for feature in arrows.getFeatures())


def twice(speeds):
    return pytest.approx([2 * speed for speed in speeds], rel=0.02)


def in_background(parameters, project, wait):
    """Run as the dialog does, while this thread calls `wait`; return the success and the log."""
    context, feedback, outcome = QgsProcessingContext(), Feedback(), []
    context.setProject(project)
    algorithm = QgsApplication.processingRegistry().algorithmById("windmass:windfield")
    task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
    task.executed.connect(lambda succeeded, _: outcome.append(succeeded))
    QgsApplication.taskManager().addTask(task)
    deadline = time.monotonic() + 60
    while not outcome and time.monotonic() < deadline:
        QgsApplication.processEvents()
        wait(task, feedback)
    return outcome == [True], feedback.warnings


def test_loaded_outputs_are_replaced_and_show_the_new_wind(doubled, project, tmp_path):
    before, count = shown(project), len(project.mapLayers())
    run("windfield", doubled, load=True)
    assert shown(project) == twice(before)
    assert len(project.mapLayers()) == count
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


def test_from_a_background_thread_while_the_map_is_drawn(doubled, project):
    before, layers, threads = shown(project), project.mapLayers(), set()
    for layer in layers.values():
        layer.dataSourceChanged.connect(
            lambda: threads.add(main_thread.is_main_thread()), Qt.ConnectionType.DirectConnection
        )
    canvas = QgsMapCanvas()
    canvas.setLayers(list(layers.values()))
    canvas.zoomToFullExtent()

    def draw(*_):
        if not canvas.isDrawing():
            canvas.refreshAllLayers()
        time.sleep(0.01)

    succeeded, log = in_background(doubled, project, draw)
    canvas.waitWhileRendering()
    canvas.setLayers([])
    assert succeeded, log
    assert threads == {True}
    assert project.mapLayers() == layers
    assert shown(project) == twice(before)


def test_the_users_own_layers_keep_their_names_styles_and_filters(first, project, tmp_path):
    parameters = first | {"OUTPUT_VECTORS": str(tmp_path / "vectors.shp")}
    run("windfield", parameters)
    raster = QgsRasterLayer(first["OUTPUT_SPEED"], "mine")
    points = QgsVectorLayer(parameters["OUTPUT_VECTORS"], "my points")
    raster.renderer().setOpacity(0.3)
    points.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple({"size": "7"})))
    points.setSubsetString('"height_m" > 20')
    project.addMapLayers([raster, points])
    run("windfield", parameters | {"LEVELS": "15,80"})
    assert (raster.renderer().opacity(), points.renderer().symbol().size()) == (0.3, 7)
    assert {feature["height_m"] for feature in points.getFeatures()} == {80}
    speed, _ = raster.dataProvider().sample(QgsPointXY(CENTRE.real + 50, CENTRE.imag - 50), 2)
    assert speed == pytest.approx(read_bands(first["OUTPUT_SPEED"])[1, 5, 5])
    # Ours on the replaced rasters were named for 10 and 50 m, which these no longer hold.
    rasters = [k for k in project.mapLayers().values() if isinstance(k, QgsRasterLayer)]
    assert sorted(layer.name() for layer in rasters) == ["Hillshade", "mine"]


@pytest.mark.parametrize("load", [True, False])
def test_a_resource_with_its_months_and_animation(inputs, project, tmp_path, monkeypatch, load):
    follow_windows_rule(monkeypatch)
    rows = [
        (STATIONS[0][0], STATIONS[0][1] | {"time_utc": f"2021-01-01T0{hour}:00:00Z"})
        for hour in range(4)
    ]
    parameters = inputs | {
        "STATIONS": write_points(tmp_path / "record.gpkg", rows),
        "RESOLUTION": 400,
        "LEVELS": "50",
        "OUTPUT_MONTHLY_SPEED": str(tmp_path / "months.tif"),
        "OUTPUT_ANIMATION": str(tmp_path / "hours.nc"),
    }

    def layers():
        return sorted(
            (layer.name(), layer.isValid(), layer.temporalProperties().isActive())
            for layer in project.mapLayers().values()
        )

    run("windresource", parameters, load=True)
    before, old = layers(), (tmp_path / "hours.nc").stat().st_ino
    assert sorted(state for _, *state in before) == [[True, False]] * 2 + [[True, True]] * 2
    run("windresource", parameters, load=load)
    assert layers() == before
    assert (tmp_path / "hours.nc").stat().st_ino != old
    (mesh,) = (layer for layer in project.mapLayers().values() if layer.providerType() == "mdal")
    assert mesh.datasetGroupCount() == mesh.dataProvider().datasetGroupCount() > 0
    assert mesh.rendererSettings().activeVectorDatasetGroup() >= 0
    project.clear()
    run("windresource", parameters)


def test_a_file_that_another_program_holds_too(first, doubled, project, tmp_path, monkeypatch):
    monkeypatch.setattr(file_locks, "_PAUSES_S", ())
    before, speeds = shown(project), read_bands(first["OUTPUT_SPEED"])
    with open(first["OUTPUT_POWER"]), pytest.raises(QgsProcessingException, match="result 1"):
        run("windfield", doubled, load=True)
    assert shown(project) == before
    kept = read_bands(tmp_path / "WindMass result 1" / "OUTPUT_SPEED.tif")
    assert kept == pytest.approx(2 * speeds, rel=0.02)


def test_a_layer_being_edited_is_refused_before_the_work(first, project, tmp_path):
    (arrows,), feedback = project.mapLayersByName("Wind vectors 10 m"), Feedback()
    assert arrows.startEditing()
    before = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match="is being edited"):
        run("windfield", first, feedback)
    assert "Grid" not in feedback.text
    assert contents(tmp_path) == before
    arrows.rollBack()


def test_a_main_thread_that_waits_for_the_run_does_not_hang_it(doubled, project, monkeypatch):
    monkeypatch.setattr(main_thread, "_PATIENCE_S", 0.05)
    monkeypatch.setattr(file_locks, "_PAUSES_S", ())
    before = shown(project)

    def block(task, feedback):
        while feedback.text and not feedback.warnings:
            time.sleep(0.01)

    succeeded, log = in_background(doubled, project, block)
    assert not succeeded
    assert "The result is saved in" in log
    assert shown(project) == before
