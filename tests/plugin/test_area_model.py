"""The model 'Wind map of an area', against the imitations of the services on loopback."""

import shutil
from datetime import date

import numpy as np
import pytest
from in_qgis import Feedback, run
from looking import layer, names
from osgeo import gdal
from programs import call
from qgis.core import (
    QgsApplication,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingParameterDefinition,
)

from windmass.windmass_plugin.reading import inputs
from windmass.windmass_plugin.reading.services import rasters, years

MODEL = "windmass:Wind map of an area"
# A made-up hilltop.
HILL = "9.165,9.195,45.355,45.38 [EPSG:4326]"


@pytest.fixture
def model():
    return QgsApplication.processingRegistry().algorithmById(MODEL)


@pytest.fixture
def run_model(model, services, pauses, monkeypatch):
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext, of poppler-utils, is not installed")
    # The usual reach, period and number of cells would take minutes.
    monkeypatch.setattr(rasters, "FETCH_REACH_M", 9000)
    monkeypatch.setattr(years, "USUAL_YEARS", 1)
    monkeypatch.setattr(years, "today", lambda: date(2025, 6, 1))
    lay_out = inputs.lay_out
    monkeypatch.setattr(inputs, "lay_out", lambda *a, **k: lay_out(*a, **k | {"most_columns": 900}))

    def results_and_report(parameters, feedback=None):
        outputs = {d.name(): "TEMPORARY_OUTPUT" for d in model.destinationParameterDefinitions()}
        results = run(MODEL, parameters | outputs, feedback, load=True)
        return results, " ".join(
            call("pdftotext", "-layout", results["report:Report"], "-").split()
        )

    return results_and_report


def test_it_asks_only_for_the_outline_and_the_hub_height(model):
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    asked = [
        d for d in model.parameterDefinitions() if not (d.isDestination() or d.flags() & advanced)
    ]
    assert [each.name() for each in asked] == ["EXTENT", "HUB_HEIGHT"]
    assert model.validate() == (True, [])


def test_an_outline_gives_maps_sites_and_a_report(run_model, project):
    results, text = run_model({"EXTENT": HILL, "HUB_HEIGHT": 187.5})
    sites, maps, *downloads = names(project.layerTreeRoot())[:4]
    assert sites == f"Sites at 187.5 m, {maps}"
    assert maps == "downloaded terrain, Jan–Dec 2024"
    assert downloads == ["Land cover", "Terrain"]
    shown = [each.name() for each in project.layerTreeRoot().checkedLayers()]
    assert shown[:3] == ["Candidate sites", "Hillshade", "Wind class 187.5 m"]

    (best, *_) = project.layerTreeRoot().findGroup(sites).findLayers()[0].layer().getFeatures()
    speed = gdal.Open(results["resource:Mean speed"])
    assert "WINDMASS_RIM" not in speed.GetMetadata()
    assert speed.GetMetadataItem("WINDMASS_STEPS") == str(366 * 24)
    west, cell, _, north, *_ = speed.GetGeoTransform()
    inside = [
        value
        for (row, column), value in np.ndenumerate(speed.ReadAsArray()[1])
        if best.geometry().contains(
            QgsPointXY(west + (column + 0.5) * cell, north - (row + 0.5) * cell)
        )
    ]
    assert best["speed_ms"] == pytest.approx(np.mean(inside), rel=2e-3)
    for expected in (
        f"has {best['speed_ms']:.1f} m/s at 187.5 m",
        "on land, of class 3 or better at 187.5 m",
        "Copernicus WorldDEM-30",
        "ESA WorldCover",
        "commercial use only",
    ):
        assert expected in text


def test_without_a_site_it_says_why_and_still_gives_its_report(run_model, project):
    feedback = Feedback()
    quick = {"WIND_SOURCE": 1, "FIRST_YEAR": 2021, "LAST_YEAR": 2021, "RESOLUTION": 600}
    results, text = run_model({"EXTENT": HILL, "HUB_HEIGHT": 50, "MIN_CLASS": 7, **quick}, feedback)
    assert "set MIN_CLASS to" in feedback.warnings
    assert "no ground of class 7 or better at 50 m is left" in text
    assert "NASA" in text
    assert layer(project, "Terrain").isValid()
    mistaken = {"RESOURCE": results["resource:Wind resource"], "DEM": layer(project, "Land cover")}
    with pytest.raises(QgsProcessingException, match="is the downloaded land cover"):
        run("findsites", mistaken)
