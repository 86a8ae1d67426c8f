"""The two saved models, as the toolbox offers them."""

import numpy as np
import pytest
from in_qgis import STATIONS, TEMPORARY, Feedback, run, write_points
from landscapes import read_bands
from osgeo import gdal
from qgis.core import QgsApplication, QgsProcessingException

STEPS, SCREENING = "windmass:Wind maps in three steps", "windmass:Site screening"
SITES = {"sites:Candidate sites": "memory:"}


@pytest.mark.parametrize("name", [STEPS, SCREENING])
def test_the_model_is_in_the_toolbox_and_valid(name):
    model = QgsApplication.processingRegistry().algorithmById(name)
    assert model.validate() == (True, [])
    assert model.destinationParameterDefinitions()


def test_three_steps(inputs, project):
    parameters = {**inputs, "LEVELS": "20,80", "RESOLUTION": 200}
    model = QgsApplication.processingRegistry().algorithmById(STEPS)
    outputs = {d.name(): "TEMPORARY_OUTPUT" for d in model.destinationParameterDefinitions()}
    results = run(STEPS, parameters | outputs, load=True)
    whole = run("windfield", parameters | TEMPORARY)
    np.testing.assert_allclose(
        read_bands(results["extract:Wind speed"]), read_bands(whole["OUTPUT_SPEED"]), rtol=1e-4
    )
    assert len(project.layerTreeRoot().findGroup("dem, one moment").findLayers()) == 10 + 2


def test_site_screening_finds_class_3_and_better_on_gentle_ground(inputs, tmp_path):
    slower = [(place, {**cells, "speed_ms": 0.8 * cells["speed_ms"]}) for place, cells in STATIONS]
    inputs["STATIONS"] = write_points(tmp_path / "means.gpkg", slower)
    (sites,) = (
        v
        for k, v in run(SCREENING, {**inputs, "HUB_HEIGHT": 60, "MAX_SLOPE": 8, **SITES}).items()
        if k in SITES
    )
    classes = read_bands(
        run("windfield", {**inputs, "LEVELS": "60", "WEIBULL_K": 2, **TEMPORARY})["OUTPUT_CLASS"]
    )
    gentle = (
        read_bands(
            run("native:slope", {"INPUT": inputs["DEM"], "OUTPUT": "TEMPORARY_OUTPUT"})["OUTPUT"]
        )
        <= 8
    )
    assert (classes[gentle] < 3).any()
    assert (classes[~gentle] >= 3).any()
    kinds, cells = np.unique(classes[gentle & (classes >= 3)], return_counts=True)
    areas = {feature["class"]: feature["area_km2"] for feature in sites.getFeatures()}
    assert areas == pytest.approx(dict(zip(kinds, cells * 0.01)))


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857"])
def test_site_screening_refuses_a_dem_whose_slopes_would_be_wrong(inputs, tmp_path, crs):
    gdal.Warp(str(tmp_path / "other.tif"), inputs["DEM"], dstSRS=crs)
    feedback = Feedback()
    with pytest.raises(QgsProcessingException) as error:
        run(SCREENING, {**inputs, "DEM": str(tmp_path / "other.tif"), **SITES}, feedback)
    assert "not in true metres" in feedback.warnings + str(error.value)
