"""The layers that a run leaves in the project."""

import gc

import numpy as np
import pytest
from in_qgis import STATIONS, TEMPORARY, Feedback, files_in, run, write_points
from landscapes import CENTRE, CRS, flat, read_bands, write_dem
from looking import drawn, layer, legend, names, ramp
from qgis.core import (
    QgsLayoutExporter,
    QgsLayoutItemMap,
    QgsPointXY,
    QgsPrintLayout,
    QgsProcessingException,
    QgsRasterLayer,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF, QSize

TITLES = ("Wind class", "Wind speed", "Power density", "Wind direction")
SMALL = {"RESOLUTION": 400, "LAYERS": 8, "LEVELS": "10,100"}


@pytest.mark.parametrize("temporary", [True, False])
def test_a_group_holds_one_layer_for_each_level_and_quantity(inputs, tmp_path, project, temporary):
    project.addMapLayer(QgsRasterLayer(inputs["DEM"], "dem"))
    project.addMapLayer(QgsVectorLayer(inputs["STATIONS"], "stations"))
    outputs = TEMPORARY if temporary else files_in(tmp_path)
    run("windfield", inputs | outputs | SMALL | {"TIME": "2021-06-01T12:00"}, load=True)
    gc.collect()
    root = project.layerTreeRoot()
    assert names(root) == ["stations", "dem, 2021-06-01 12:00", "dem"]
    group = root.children()[1]
    over = ["Wind at the stations", "Wind vectors 100 m", "Hillshade"]
    assert names(group) == [*over[:2], "Wind vectors at other levels", "Hillshade", "Maps"]
    assert [each.name() for each in group.checkedLayers()] == [*over, "Wind class 100 m"]
    assert names(group.findGroup("Maps")) == [*(f"{t} 100 m" for t in TITLES), "At 10 m"]
    assert not group.findGroup("At 10 m").isExpanded()
    for band, height in enumerate((10, 100), 1):
        maps = [layer(project, f"{title} {height} m") for title in TITLES]
        assert [each.renderer().usesBands() for each in maps] == [[band]] * 4
        assert all("WINDMASS_ALPHA=" in each.metadata().abstract() for each in maps)
        vectors = layer(project, f"Wind vectors {height} m")
        assert [feature["height_m"] for feature in vectors.getFeatures()] == [height] * 100
    group.findGroup("At 10 m").setItemVisibilityChecked(True)
    assert [each.name() for each in group.checkedLayers()] == [*over, "Wind class 10 m"]


def test_colours_fit_each_map_unless_the_user_fixes_them(inputs, project):
    results = run("windfield", inputs | TEMPORARY | SMALL | {"BREAKS": "power: 50,900"}, load=True)
    for speeds, height in zip(read_bands(results["OUTPUT_SPEED"]), (10, 100)):
        lowest, *_, highest = ramp(layer(project, f"Wind speed {height} m"))
        assert lowest <= speeds.min() < speeds.max() <= highest < lowest + 1.5 * np.ptp(speeds)
        fixed = legend(layer(project, f"Power density {height} m"))
        assert fixed == ["50 W/m² and under", "900 W/m² and over"]
    assert legend(layer(project, "Wind class 10 m"))[2] == "Class 3: 150–200 W/m²"
    feedback = Feedback()
    with pytest.raises(QgsProcessingException, match="rising"):
        run("windfield", inputs | TEMPORARY | {"BREAKS": "8, 4"}, feedback)
    assert "Grid" not in feedback.text


def test_one_class_is_named_and_shaded_and_the_project_keeps_it(inputs, tmp_path, project):
    name, feedback = """O'Neill "x" [% 1 %] &é""", Feedback()
    rows = [(300j, {"name": name, "speed_ms": 1.0, "direction_deg": 250.0})]
    given = {"STATIONS": write_points(tmp_path / "calm.gpkg", rows)}
    run(
        "windfield",
        inputs | given | SMALL | {"OUTPUT_CLASS": str(tmp_path / "c.tif")},
        feedback,
        True,
    )
    assert "Class 1 fills the whole map at 100 m" in feedback.text
    assert project.write(str(tmp_path / "p.qgz"))
    project.clear()
    assert project.read(str(tmp_path / "p.qgz"))
    classes, stations = layer(project, "Wind class 100 m"), layer(project, "Wind at the stations")
    assert legend(classes)[0] == "Class 1 (whole map): under 269 W/m²"
    (station,) = stations.getFeatures()
    assert station.attributes() == [name, "1.0 m/s from 250° at 10 m"]
    assert station.geometry().asPoint() == QgsPointXY(CENTRE.real, CENTRE.imag + 300)
    assert (stations.crs().authid(), stations.labelsEnabled()) == (CRS, True)

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    view = QgsLayoutItemMap(layout)
    view.attemptSetSceneRect(QRectF(0, 0, 210, 210))
    view.setCrs(classes.crs())
    view.zoomToExtent(classes.extent())
    layout.addLayoutItem(view)
    page = QgsLayoutExporter(layout).renderRegionToImage(QRectF(0, 0, 210, 210), QSize(100, 100))
    # The ridge runs north at x = 55, and the light comes from the north-west.
    plain, lit, shaded = (page.pixelColor(x, y) for x, y in ((92, 92), (45, 55), (66, 55)))
    assert plain.blue() > plain.red() + 50
    assert lit.blue() > plain.blue() > shaded.blue() + 20


# 18° east of the meridian of zone 29, at 45.15° N, north leans 12.97° to the left.
def test_arrows_point_where_the_wind_goes_and_grow_with_it(tmp_path, project):
    stations = write_points(tmp_path / "s.gpkg", [(0j, {"speed": 5.0, "direction": 300.0})])
    parameters = {"DEM": write_dem(tmp_path / "flat.tif", flat), "STATIONS": stations}
    run("windfield", parameters | TEMPORARY | SMALL | {"VECTOR_SPACING": 4000}, load=True)
    arrows = [layer(project, f"Wind vectors {z} m") for z in (10, 100)]
    assert legend(arrows[0]) == legend(arrows[1]) == [f"{k}–{k + 1} m/s" for k in range(7)]
    for crs, lean in ((CRS, 0), ("EPSG:32629", -12.97)):
        slow, fast = (ink(each, crs) for each in arrows)
        # The head holds more ink than the tail.
        heading = np.degrees(np.arctan2(fast.real.mean(), fast.imag.mean()))
        assert heading == pytest.approx(120 + lean, abs=3)
        assert abs(fast).max() > 1.08 * abs(slow).max()


def ink(vectors, crs):
    """Where the ink of the one arrow is, as x + iy from its middle."""
    (feature,) = vectors.getFeatures()
    box = QgsRectangle.fromCenterAndSize(feature.geometry().asPoint(), 6000, 6000)
    rows, columns = np.nonzero(drawn([vectors], box, crs, dpi=900)[..., 1])
    return (columns - 149.5) + 1j * (149.5 - rows)


def test_running_again_keeps_what_the_user_changed(inputs, tmp_path, project):
    parameters = inputs | files_in(tmp_path) | SMALL
    run("windfield", parameters, load=True)
    (group,) = project.layerTreeRoot().children()
    speed, power = layer(project, "Wind speed 100 m"), layer(project, "Power density 100 m")
    group.setName("Site A")
    speed.setName("Mine")
    speed.renderer().setOpacity(0.4)
    group.findLayer(speed.id()).setItemVisibilityChecked(True)
    shader = power.renderer().shader().rasterShaderFunction()
    shader.setColorRampItemList(shader.colorRampItemList()[:2])
    before, top, own = set(project.mapLayers()), ramp(speed)[-1], ramp(power)
    rows = [(place, cells | {"speed_ms": 2 * cells["speed_ms"]}) for place, cells in STATIONS]
    doubled = {"STATIONS": write_points(tmp_path / "doubled.gpkg", rows)}
    for load in (False, True):
        run("windfield", parameters | doubled, load=load)
        assert set(project.mapLayers()) == before
        assert names(project.layerTreeRoot()) == ["Site A"]
        assert (speed.name(), speed.renderer().opacity()) == ("Mine", 0.4)
        assert group.checkedLayers()[-1] is speed
        assert ramp(speed)[-1] == pytest.approx(2 * top, rel=0.1)
        assert ramp(power) == own
        winds = {row["wind"] for row in layer(project, "Wind at the stations").getFeatures()}
        assert winds == {"12.0 m/s from 250° at 10 m", "14.0 m/s from 280° at 50 m"}

    results = run("windfield", parameters | {"LEVELS": "100,200"}, load=True)
    assert (speed.name(), speed.renderer().usesBands()) == ("Mine", [1])
    assert not project.mapLayersByName("Wind speed 10 m")
    assert len(project.mapLayers()) == len(before)
    assert [each.name() for each in group.checkedLayers()][1:] == [
        "Wind vectors 100 m",
        "Hillshade",
        "Mine",
    ]
    shown = layer(project, "Wind speed 200 m")
    place = QgsPointXY(CENTRE.real + 50, CENTRE.imag - 50)
    value, _ = shown.dataProvider().sample(place, *shown.renderer().usesBands())
    assert value == pytest.approx(read_bands(results["OUTPUT_SPEED"])[1, 5, 5])


def test_a_table_that_is_written_again_is_shown_once(inputs, tmp_path, project):
    table = f"""ogr:dbname='{tmp_path / "all.gpkg"}' table="arrows" (geom)"""
    for level in (20, 60):
        run("windfield", inputs | SMALL | {"OUTPUT_VECTORS": table, "LEVELS": level}, load=True)
    (group,) = project.layerTreeRoot().children()
    assert names(group) == ["Wind at the stations", "Wind vectors 60 m"]


def test_an_earlier_runs_other_layers_do_not_pass_for_the_new_ones(inputs, tmp_path, project):
    outputs = {"OUTPUT_SPEED": str(tmp_path / "s.tif"), "OUTPUT_CLASS": "TEMPORARY_OUTPUT"}
    parameters = inputs | outputs | SMALL | {"LEVELS": "50"}
    first, second = (
        run("windfield", parameters | {"TIME": f"2021-06-0{day} 12:00"}, load=True)["OUTPUT_CLASS"]
        for day in (1, 2)
    )
    group, earlier = project.layerTreeRoot().children()
    assert group.checkedLayers()[-1].source() == second
    assert (earlier.name(), earlier.isVisible()) == ("dem, 2021-06-01 12:00 (earlier run)", False)
    assert group.name() == "dem, 2021-06-02 12:00"
    assert [node.layer().source() for node in earlier.children()] == [first]
