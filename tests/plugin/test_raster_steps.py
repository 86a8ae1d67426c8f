"""powerdensity and windclass, on WindMass's rasters and on others."""

import numpy as np
import pytest
from in_qgis import TEMPORARY, Feedback, run
from landscapes import CENTRE, CRS, read_bands, write_raster
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterLayer, QgsRasterRange

OUTPUT = {"OUTPUT": "TEMPORARY_OUTPUT"}
PLACED = (CENTRE.real, 100, 0, CENTRE.imag, 0, -100)


def test_they_reproduce_the_main_jobs_maps(inputs):
    whole = run("windfield", {**inputs, **TEMPORARY, "WEIBULL_K": 2})
    parameters = {"INPUT": whole["OUTPUT_SPEED"], "DEM": inputs["DEM"], "WEIBULL_K": 2, **OUTPUT}
    power = run("powerdensity", parameters)["OUTPUT"]
    np.testing.assert_allclose(read_bands(power), read_bands(whole["OUTPUT_POWER"]), rtol=1e-5)
    classes = run("windclass", {"INPUT": power, **OUTPUT})["OUTPUT"]
    np.testing.assert_array_equal(read_bands(classes), read_bands(whole["OUTPUT_CLASS"]))
    with pytest.raises(QgsProcessingException, match="holds wind speed"):
        run("windclass", {"INPUT": whole["OUTPUT_SPEED"], **OUTPUT})


def test_power_from_a_foreign_raster(tmp_path):
    """Scaled integers in km/h, with no CRS, a hole and an undeclared sentinel."""
    path = write_raster(
        tmp_path / "atlas.tif", np.array([[288, 0, -1, -9999]], np.int16), PLACED, None, -1
    )
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetScale(0.1)
    del dataset
    feedback = Feedback()
    parameters = {"INPUT": path, "SPEED_UNIT": 1, "HEIGHT": 10, "ALTITUDE": 2000, **OUTPUT}
    power = read_bands(run("powerdensity", parameters, feedback)["OUTPUT"])
    np.testing.assert_allclose(power[0, 0], [252.162, 0, np.nan, np.nan], atol=2e-3)
    assert "impossible values" in feedback.warnings


def test_what_is_assumed_is_said(tmp_path):
    path, feedback = write_raster(tmp_path / "s.tif", np.full((2, 2), 8.0), PLACED), Feedback()
    power = read_bands(run("powerdensity", {"INPUT": path, **OUTPUT}, feedback)["OUTPUT"])
    np.testing.assert_allclose(power, 312.072, atol=2e-3)
    assert "50 m is assumed" in feedback.warnings
    assert "sea level" in feedback.warnings


# At 60° N a Web Mercator metre is half a real one, and the ellipsoid adds 0.3 % to an area.
@pytest.mark.parametrize(
    ("crs", "corner", "cell_km2"), [(CRS, CENTRE, 0.01), ("EPSG:3857", 8_399_738j, 0.0025084)]
)
def test_polygons_are_dissolved_valid_and_have_true_areas(tmp_path, project, crs, corner, cell_km2):
    power = np.random.default_rng(2).choice([50.0, 160, 410, -1], size=(12, 12))
    path = write_raster(
        tmp_path / "p.tif", power, (corner.real, 100, 0, corner.imag + 600, 0, -100), crs, -1
    )
    run(
        "windclass",
        {"INPUT": path, "HEIGHT": 10, "OUTPUT_POLYGONS": str(tmp_path / "areas.gpkg")},
        load=True,
    )
    (layer,) = project.mapLayersByName("Wind class areas 10 m")
    areas = {feature["class"]: feature["area_km2"] for feature in layer.getFeatures()}
    expected = {k: (power == value).sum() * cell_km2 for k, value in ((1, 50), (3, 160), (7, 410))}
    assert areas == pytest.approx(expected, rel=1e-3)
    assert [feature.geometry().isGeosValid() for feature in layer.getFeatures()] == [True] * 3
    assert layer.renderer().legendSymbolItems()[2].label() == "Class 3: 150–200 W/m²"


@pytest.mark.parametrize("west", [-180, 0])
def test_a_global_raster_has_the_earths_area(tmp_path, west):
    path = write_raster(
        tmp_path / "p.tif", np.full((18, 36), 50.0), (west, 10, 0, 90, 0, -10), "EPSG:4326"
    )
    (earth,) = run("windclass", {"INPUT": path, "OUTPUT_POLYGONS": "memory:"})[
        "OUTPUT_POLYGONS"
    ].getFeatures()
    assert earth["area_km2"] == pytest.approx(510_065_622, rel=1e-6)


def test_no_data_set_in_qgis_counts_for_its_own_band(tmp_path):
    layer = QgsRasterLayer(write_raster(tmp_path / "p.tif", np.zeros((2, 1, 1)), PLACED))
    layer.dataProvider().setUserNoDataValue(2, [QgsRasterRange(0, 0)])
    np.testing.assert_array_equal(
        read_bands(run("windclass", {"INPUT": layer, **OUTPUT})["OUTPUT"]).ravel(), [1, np.nan]
    )
