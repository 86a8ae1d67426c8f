"""The layer that marks where hills beyond the DEM may change the wind."""

import pytest
from in_qgis import run, write_points
from landscapes import flat, mountains, write_dem
from qgis.core import QgsVectorLayer
from qgis.PyQt.QtCore import Qt

READING = {"speed_ms": 5.0, "direction_deg": 270.0, "time_utc": "2021-06-01T12:00:00Z"}


@pytest.mark.parametrize("algorithm", ["windfield", "windresource"])
def test_the_rim_is_hatched_over_the_maps(tmp_path, project, algorithm):
    later = READING | {"time_utc": "2021-06-01T13:00:00Z"}
    parameters = {
        "DEM": write_dem(tmp_path / "dem.tif", lambda places: 2 * mountains(places), 9000, 300),
        "STATIONS": write_points(tmp_path / "stations.gpkg", [(0j, READING), (2000j, later)]),
        "OUTPUT_SPEED": "TEMPORARY_OUTPUT",
        "OUTPUT_RIM": "TEMPORARY_OUTPUT",
    }
    run(algorithm, parameters, load=True)
    top = project.layerTreeRoot().checkedLayers()[1]
    assert top.name() == "Uncertain rim"
    assert top.renderer().symbol().symbolLayer(0).brushStyle() == Qt.BrushStyle.BDiagPattern
    [feature] = top.getFeatures()
    assert feature.geometry().area() == pytest.approx(9000**2 - 5000**2)


def test_flat_ground_has_an_empty_rim(tmp_path):
    parameters = {
        "DEM": write_dem(tmp_path / "dem.tif", flat, pixel=400),
        "STATIONS": write_points(tmp_path / "stations.gpkg", [(0j, READING)]),
        "OUTPUT_RIM": str(tmp_path / "rim.gpkg"),
    }
    layer = QgsVectorLayer(run("windfield", parameters)["OUTPUT_RIM"])
    assert layer.isValid()
    assert layer.featureCount() == 0
