import numpy as np
import pytest
from in_qgis import run, write_points
from landscapes import CENTRE, CRS, flat, read_bands, write_dem
from osgeo import gdal
from qgis.core import QgsMeshLayer, QgsProcessingException, QgsVectorLayer

TAB = "Mast\n0 0 40\n2 1.0 0.0\n30 70\n4 500 100\n8 500 600\n12 0 300\n"


def test_a_forecast_gives_an_animation_and_series_whose_steps_windfield_gives(data, tmp_path):
    (tmp_path / "hrrr").mkdir()
    for path in (data / "gridded").glob("hrrr_t*"):
        (tmp_path / "hrrr" / path.name).symlink_to(path)
    dem = str(data / "gridded" / "hrrr_dem.tif")
    given = {"DEM": dem, "GRIDDED": str(tmp_path / "hrrr"), "RESOLUTION": 400, "LEVELS": "10"}
    one = str(tmp_path / "one.tif")
    run("windfield", given | {"TIME": "2019-10-01 10:00-07:00", "PROFILE": 4, "OUTPUT_SPEED": one})
    west, size, _, north, *_ = gdal.Open(one).GetGeoTransform()
    place = complex(west + 8.5 * size, north - 6.5 * size)
    points = write_points(
        tmp_path / "p.gpkg", [(0, {"name": "P"})], gdal.Open(one).GetProjection(), place
    )
    outputs = {
        "OUTPUT_ANIMATION": str(tmp_path / "all.nc"),
        "OUTPUT_SERIES": str(tmp_path / "s.gpkg"),
    }
    run("windresource", given | outputs | {"POINTS": points})
    mesh, series = (
        QgsMeshLayer(outputs["OUTPUT_ANIMATION"], "", "mdal"),
        QgsVectorLayer(outputs["OUTPUT_SERIES"]),
    )
    speeds = {row["time_utc"].toUTC().time().hour(): row["speed"] for row in series.getFeatures()}
    assert mesh.dataProvider().datasetCount(0) == len(speeds) == 4
    assert speeds[17] == pytest.approx(read_bands(one)[0, 6, 8], abs=0.05)


def test_a_climate_loads_its_maps_without_the_monthly_ones(project, tmp_path):
    (tmp_path / "mast.tab").write_text(TAB)
    given = {
        "DEM": write_dem(tmp_path / "dem.tif", flat, pixel=400),
        "CLIMATE": str(tmp_path / "mast.tab"),
        "LEVELS": "40",
        "OUTPUT_SPEED": str(tmp_path / "speed.tif"),
        "OUTPUT_MONTHLY_SPEED": "TEMPORARY_OUTPUT",
    }
    with pytest.raises(QgsProcessingException, match="CLIMATE_LOCATION"):
        run("windresource", given)
    run(
        "windresource",
        given | {"CLIMATE_LOCATION": f"{CENTRE.real},{CENTRE.imag} [{CRS}]"},
        load=True,
    )
    names = [node.name() for node in project.layerTreeRoot().findLayers()]
    assert names == ["Wind at the stations", "Hillshade", "Wind speed 40 m"]
    assert np.mean(read_bands(given["OUTPUT_SPEED"])) == pytest.approx(5.96, rel=0.02)
