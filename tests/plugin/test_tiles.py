import numpy as np
import pytest
from in_qgis import STATIONS, Feedback, files_in, run, write_points
from landscapes import mountains, read_bands, write_dem
from qgis.core import QgsProcessingException, QgsVectorLayer


@pytest.fixture
def region(tmp_path):
    return {"DEM": write_dem(tmp_path / "dem.tif", mountains, 16_000), "LAYERS": 6, "LEVELS": "50"}


def test_a_tiled_field_has_every_output(region, tmp_path):
    region["STATIONS"], feedback = write_points(tmp_path / "stations.gpkg"), Feedback()
    whole = run("windfield", region | files_in(tmp_path / "whole"))
    tiled = run("windfield", region | files_in(tmp_path / "tiled") | {"MEMORY": 0.05}, feedback)
    assert " tiles that overlap" in feedback.text
    for name in ("OUTPUT_SPEED", "OUTPUT_DIRECTION", "OUTPUT_POWER"):
        np.testing.assert_allclose(read_bands(tiled[name]), read_bands(whole[name]), rtol=0.03)
    assert (read_bands(tiled["OUTPUT_CLASS"]) == read_bands(whole["OUTPUT_CLASS"])).mean() > 0.99
    arrows = [
        [[f.geometry().asPoint().x(), *f.attributes()] for f in layer.getFeatures()]
        for layer in (QgsVectorLayer(each["OUTPUT_VECTORS"]) for each in (tiled, whole))
    ]
    np.testing.assert_allclose(*arrows, atol=0.5)
    assert not list(tmp_path.glob("*/*.tiles"))


def test_a_tiled_resource_gives_a_yield_and_refuses_a_wrg(region, tmp_path):
    place, cells = STATIONS[0]
    rows = [
        (place, cells | {"time_utc": f"2021-01-01T0{k}:00Z", "speed_ms": 5.0 + k}) for k in range(3)
    ]
    region |= {"STATIONS": write_points(tmp_path / "readings.gpkg", rows), "MEMORY": 0.06}
    outputs = {
        f"OUTPUT_{name}": str(tmp_path / f"{name}.tif")
        for name in ("RESOURCE", "MONTHLY_CLASS", "UNCERTAINTY")
    }
    feedback = Feedback()
    result = run("windresource", region | outputs, feedback)
    assert " tiles that overlap" in feedback.text
    assert read_bands(result["OUTPUT_MONTHLY_CLASS"]).max() > 3
    uncertainty = read_bands(result["OUTPUT_UNCERTAINTY"])
    stored = read_bands(result["OUTPUT_RESOURCE"])[66 * len(uncertainty) :]
    np.testing.assert_array_equal(stored, uncertainty)
    (tmp_path / "curve.csv").write_text("Wind speed (m/s),Power (kW)\n3,0\n10,1000\n25,1000\n")
    curve = {"POWER_CURVE": str(tmp_path / "curve.csv"), "OUTPUT": str(tmp_path / "energy.tif")}
    energy = run("energyyield", {"RESOURCE": result["OUTPUT_RESOURCE"], **curve})["OUTPUT"]
    mean_speeds = read_bands(result["OUTPUT_RESOURCE"])[0]
    assert np.corrcoef(read_bands(energy).ravel(), mean_speeds.ravel())[0, 1] > 0.8
    with pytest.raises(QgsProcessingException, match="cannot serve OUTPUT_WRG"):
        run("windresource", region | {"OUTPUT_WRG": str(tmp_path / "grid.wrg")})
