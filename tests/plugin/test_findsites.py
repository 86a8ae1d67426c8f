"""Finding sites in real QGIS: the layers to keep away from, the result's look, and its report."""

import numpy as np
import pytest
from in_qgis import Feedback, run
from landscapes import CENTRE, CRS, write_dem
from looking import drawn, layer, legend, names
from made_up_resources import three_patches, write_resource
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsLayoutItemLabel,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)

RANKS = ["Sites 1 to 3", "Sites 4 to 10", "Other sites"]
MAP = QgsRectangle(CENTRE.real - 1000, CENTRE.imag - 1000, CENTRE.real + 1000, CENTRE.imag + 1000)


@pytest.fixture
def given(tmp_path):
    return {
        "RESOURCE": write_resource(tmp_path / "resource.tif", three_patches(), dem="dem.tif"),
        "DEM": write_dem(tmp_path / "dem.tif", lambda places: 300 + 0.01 * places.real, 2400, 25),
        "HUB_HEIGHT": 50,
        "OUTPUT": "TEMPORARY_OUTPUT",
    }


def at(offset):
    return QgsGeometry.fromWkt(f"POINT({(CENTRE + offset).real} {(CENTRE + offset).imag})")


def houses(*offsets, crs="EPSG:4326"):
    points = QgsVectorLayer(f"Point?crs={crs}", "houses", "memory")
    systems = map(QgsCoordinateReferenceSystem, (CRS, crs))
    transform = QgsCoordinateTransform(*systems, QgsProject.instance())
    for offset in offsets:
        feature, place = QgsFeature(), at(offset)
        place.transform(transform)
        feature.setGeometry(place)
        points.dataProvider().addFeature(feature)
    return QgsProject.instance().addMapLayer(points)


def report_text(project, given, sites, **more):
    run("report", given | {"SITES": sites, "OUTPUT": None, **more})
    (layout,) = project.layoutManager().layouts()
    labels = (item for item in layout.items() if isinstance(item, QgsLayoutItemLabel))
    return " ".join(" ".join(label.currentText() for label in labels).split())


@pytest.mark.parametrize("name", [None, "sites.gpkg", "sites.shp"])
def test_the_sites_arrive_styled_with_their_fields(given, project, tmp_path, name):
    output = {"OUTPUT": str(tmp_path / name)} if name else {}
    assert run("findsites", given | output, load=True)["SITE_COUNT"] == 2
    sites = layer(project, "Candidate sites")
    assert names(project.layerTreeRoot()) == ["Sites at 50 m, dem"]
    assert (sites.crs().authid(), legend(sites), sites.labelsEnabled()) == (CRS, RANKS, True)
    rows = [[each[k] for k in ("rank", "area_km2", "speed_ms")] for each in sites.getFeatures()]
    np.testing.assert_allclose(rows, [[1, 0.12, 8], [2, 0.24, 7.3]], rtol=2e-3)
    # The second site's western edge is drawn, and the red behind it shows between its dots.
    picture = drawn([sites], MAP, CRS)
    assert picture[230, 180, 2] < 50
    assert 0.7 < (picture[220:235, 186:234, 2] == 255).mean() < 1


@pytest.mark.parametrize("name", ["sites.gpkg", "sites.shp"])
def test_saved_sites_open_with_their_style(given, project, tmp_path, name):
    path = run("findsites", given | {"OUTPUT": str(tmp_path / name)})["OUTPUT"]
    assert legend(QgsVectorLayer(path)) == RANKS
    run("loadmaps", {"INPUT": [path]}, load=True)
    assert legend(layer(project, "Candidate sites")) == RANKS


def test_each_layer_is_kept_at_its_own_distance_and_only_its_selection_counts(given):
    near, far = houses(400 - 700j, -500 + 650j), houses(-1100 + 650j, crs="EPSG:3857")
    near.selectByIds([1])
    selected = QgsProcessingFeatureSourceDefinition(near.id(), True)
    layers = {"AVOID_1": selected, "DISTANCE_1": 250, "AVOID_7": far, "DISTANCE_7": 500}
    sites = run("findsites", given | layers | {"MIN_AREA": 0})["OUTPUT"]
    ground = QgsGeometry.unaryUnion([each.geometry() for each in sites.getFeatures()])
    assert 249.9 <= ground.distance(at(400 - 700j)) < 276
    assert 499.8 <= ground.distance(at(-1100 + 650j)) < 526
    assert ground.contains(at(-500 + 650j))


def test_a_power_curve_gives_the_capacity_factor(given, tmp_path):
    (tmp_path / "curve.csv").write_text("Speed (m/s),Power (kW)\n3,0\n12,3000\n25,3000\n")
    turbine = {"POWER_CURVE": str(tmp_path / "curve.csv"), "MIN_CAPACITY": 0.49}
    (site,) = run("findsites", given | turbine)["OUTPUT"].getFeatures()
    assert (site["speed_ms"], site["capacity_factor"]) == pytest.approx((8, 0.505), abs=0.006)


def test_layers_that_cannot_be_kept_away_from_are_refused(given):
    lost, feedback = houses(0), Feedback()
    lost.setCrs(QgsCoordinateReferenceSystem())
    for change, message in (
        ({"AVOID_2": houses(0)}, "Set DISTANCE_2"),
        ({"AVOID_1": lost, "DISTANCE_1": 100}, "has no CRS"),
        ({"AVOID_1": QgsVectorLayer("None", "table", "memory")}, "has no shapes"),
    ):
        with pytest.raises(QgsProcessingException, match=message):
            run("findsites", given | change)
    run("findsites", given | {"DISTANCE_3": 500}, feedback)
    assert "DISTANCE_3 is not used" in feedback.warnings


def test_the_report_gives_the_rules_and_notices_sites_that_are_not_its_own(
    given, project, tmp_path
):
    sites = run("findsites", given | {"OUTPUT": str(tmp_path / "sites.gpkg")})["OUTPUT"]
    text = report_text(project, given, sites)
    assert "2 candidate sites, of which the best has 8.0 m/s at 50 m" in text
    assert "of class 3 or better at 50 m, no steeper than 15°" in text
    assert "The resource file records no warnings" in text
    other = write_resource(tmp_path / "other.tif", 0.9 * three_patches())
    assert "resource's wind: 1, 2." in report_text(project, given, sites, RESOURCE=other)
    project.layoutManager().clear()
    assert "found for 50 m, but" in report_text(project, given, sites, HUB_HEIGHT=100)


@pytest.mark.parametrize("algorithm", ["findsites", "report", "windfield"])
def test_a_wind_map_is_refused_as_the_dem(inputs, given, algorithm):
    quick = {"RESOLUTION": 400, "LAYERS": 6, "LEVELS": "50", "OUTPUT_SPEED": "TEMPORARY_OUTPUT"}
    speed = run("windfield", inputs | quick)["OUTPUT_SPEED"]
    parameters = inputs | quick if algorithm == "windfield" else given
    with pytest.raises(QgsProcessingException, match="'Wind speed 50 m', and holds no heights"):
        run(algorithm, parameters | {"DEM": speed})
