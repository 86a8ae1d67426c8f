"""The layers that a run leaves in the project."""

import gc

import numpy as np
import pytest
from in_qgis import TEMPORARY, files_in, run, write_points
from landscapes import CENTRE, CRS, flat, read_bands, write_dem
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsPointXY,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage

TITLES = ("Wind vectors", "Wind speed", "Power density", "Wind class", "Wind direction")


def layer(project, name):
    (found,) = project.mapLayersByName(name)
    return found


def ramp(raster):
    items = raster.renderer().shader().rasterShaderFunction().colorRampItemList()
    return [(item.value, item.color.name(), item.label) for item in items]


@pytest.mark.parametrize("temporary", [True, False])
def test_a_group_holds_one_layer_for_each_level_and_quantity(inputs, tmp_path, project, temporary):
    project.addMapLayer(QgsRasterLayer(inputs["DEM"], "dem"))
    project.addMapLayer(QgsVectorLayer(inputs["STATIONS"], "stations"))
    run("windfield", {**inputs, **(TEMPORARY if temporary else files_in(tmp_path))}, load=True)
    gc.collect()
    root = project.layerTreeRoot()
    assert [node.name() for node in root.children()] == ["stations", "WindMass", "dem"]
    nodes = root.findGroup("WindMass").children()
    assert [node.name() for node in nodes] == [f"{t} {z} m" for t in TITLES for z in (10, 50, 100)]
    assert [node.name() for node in nodes if node.isVisible()] == [
        "Wind vectors 10 m",
        "Wind speed 10 m",
    ]
    assert [node.layer().renderer().usesBands() for node in nodes[3:]] == [[1], [2], [3]] * 4
    for node, height in zip(nodes, (10, 50, 100)):
        assert [feature["height_m"] for feature in node.layer().getFeatures()] == [height] * 400
    assert all("WINDMASS_ALPHA=" in node.layer().metadata().abstract() for node in nodes)


def test_ramps_are_shared_and_classes_show_their_ranges(inputs, project):
    results = run("windfield", {**inputs, **TEMPORARY}, load=True)
    for title, output in (("Wind speed", "OUTPUT_SPEED"), ("Power density", "OUTPUT_POWER")):
        low, high = (ramp(layer(project, f"{title} {z} m")) for z in (10, 100))
        assert low == high
        assert 0.9 < low[-1][0] / read_bands(results[output]).max() < 2.5
    labels = [c.label for c in layer(project, "Wind class 10 m").renderer().classes()]
    assert labels[2] == "Class 3: 150–200 W/m²"


def rendered(vectors, crs):
    """Where the ink of the one arrow is, as x + iy from its middle."""
    settings = QgsMapSettings()
    settings.setLayers([vectors])
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
    settings.setEllipsoid("EPSG:7030")
    settings.setOutputSize(QSize(300, 300))
    settings.setBackgroundColor(QColor("red"))
    middle = settings.layerToMapCoordinates(
        vectors, next(vectors.getFeatures()).geometry().asPoint()
    )
    settings.setExtent(QgsRectangle.fromCenterAndSize(middle, 6000, 6000))
    context = QgsExpressionContext()
    context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
    settings.setExpressionContext(context)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage().convertToFormat(QImage.Format.Format_RGB32)
    rows, columns = np.nonzero(
        np.frombuffer(image.constBits().asstring(300 * 300 * 4), np.uint8)[1::4].reshape(300, 300)
    )
    return (columns - 149.5) + 1j * (149.5 - rows)


# 18° east of the meridian of zone 29, at 45.15° N, north leans 12.97° to the left.
@pytest.mark.parametrize(("crs", "lean"), [(CRS, 0), ("EPSG:32629", -12.97)])
def test_arrows_point_where_the_wind_goes_and_grow_with_it(tmp_path, project, crs, lean):
    stations = write_points(tmp_path / "s.gpkg", [(0j, {"speed": 5.0, "direction": 300.0})])
    parameters = {"DEM": write_dem(tmp_path / "flat.tif", flat), "STATIONS": stations}
    run("windfield", {**parameters, **TEMPORARY, "VECTOR_SPACING": 4000}, load=True)
    slow, fast = (rendered(layer(project, f"Wind vectors {z} m"), crs) for z in (10, 100))
    # The head holds more ink than the tail.
    assert np.degrees(np.arctan2(fast.real.mean(), fast.imag.mean())) == pytest.approx(
        120 + lean, abs=3
    )
    assert abs(fast).max() > 1.15 * abs(slow).max()


def test_running_again_to_the_same_files_replaces_the_layers(inputs, tmp_path, project):
    run("windfield", {**inputs, **files_in(tmp_path)}, load=True)
    results = run("windfield", {**inputs, **files_in(tmp_path), "LEVELS": "30,200"}, load=True)
    (group,) = project.layerTreeRoot().children()
    assert [node.name() for node in group.children()] == [
        f"{t} {z} m" for t in TITLES for z in (30, 200)
    ]
    assert len(project.mapLayers()) == 10
    for band, height in enumerate((30, 200), 1):
        shown = layer(project, f"Wind speed {height} m").dataProvider()
        value, _ = shown.sample(QgsPointXY(CENTRE.real + 50, CENTRE.imag - 50), band)
        assert value == pytest.approx(read_bands(results["OUTPUT_SPEED"])[band - 1, 20, 20])
        vectors = layer(project, f"Wind vectors {height} m")
        assert [feature["height_m"] for feature in vectors.getFeatures()] == [height] * 400
