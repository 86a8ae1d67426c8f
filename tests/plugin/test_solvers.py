import json

import numpy as np
import pytest
from in_qgis import run
from landscapes import CENTRE, read_bands


@pytest.fixture
def block(tmp_path):
    """In degrees and with altitudes, round the DEM's centre."""
    ring = [[8.995, 45.15], [9.005, 45.15], [9.005, 45.157], [8.995, 45.157], [8.995, 45.15]]
    ring = [[*corner, 300] for corner in ring]
    (tmp_path / "block.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return str(tmp_path / "block.geojson")


@pytest.mark.parametrize("solver", range(5))
def test_the_mesh_or_the_nodes_open_in_the_project(inputs, project, tmp_path, solver, block):
    given = {"SOLVER": solver, "RESOLUTION": 200, "OUTPUT_MESH": str(tmp_path / "mesh.gpkg")}
    run("windfield", inputs | given | ({"OBSTACLES": block} if solver > 2 else {}), load=True)
    [layer] = project.mapLayersByName("Solver's mesh")
    assert layer.extent().center().x() == pytest.approx(CENTRE.real)
    assert layer.extent().height() == pytest.approx(3800)
    if solver < 2:
        assert layer.minimumValue(layer.fields().lookupField("spacing_m")) == pytest.approx(
            200, rel=0.1
        )
        return
    assert layer.renderer().classAttribute() == "indicator"
    area = sum(feature.geometry().area() for feature in layer.getFeatures())
    assert area == pytest.approx(3800**2 - (786 * 777 if solver > 2 else 0), rel=1e-3)


def test_obstacles_pass_through_the_three_steps(inputs, tmp_path, block):
    model = {"SOLVER": 4, "OBSTACLES": block, "REFINEMENTS": 2}
    whole = run("windfield", inputs | model | {"OUTPUT_SPEED": str(tmp_path / "a.tif")})
    first = run("interpolate", inputs | {"OUTPUT_FIELD": str(tmp_path / "a.nc")})["OUTPUT_FIELD"]
    outputs = {"OUTPUT_FIELD": str(tmp_path / "b.nc"), "OUTPUT_MESH": "TEMPORARY_OUTPUT"}
    second = run("adjust", {"FIELD": first} | model | outputs)
    assert second["OUTPUT_MESH"].featureCount() > 100
    last = run(
        "extractlevels", {"FIELD": second["OUTPUT_FIELD"], "OUTPUT_SPEED": str(tmp_path / "b.tif")}
    )
    speeds = read_bands(last["OUTPUT_SPEED"])
    assert np.isnan(speeds[0]).sum() == 64
    np.testing.assert_allclose(speeds, read_bands(whole["OUTPUT_SPEED"]), atol=1e-4)


def test_validation_works_with_another_solver(inputs):
    errors = [run("validate", inputs | {"SOLVER": solver})["SPEED_RMS"] for solver in (0, 1)]
    assert errors[1] == pytest.approx(errors[0], rel=0.1)
    assert errors[1] != errors[0]
