"""Zipped rasters, and NetCDF without a CRS, through QGIS's raster parameters."""

import zipfile
from pathlib import Path

import numpy as np
import pytest
from in_qgis import STATIONS, run, write_points
from landscapes import flat, read_bands, write_dem, write_netcdf
from qgis.core import QgsRasterLayer

LATITUDES, LONGITUDES = np.linspace(45.1, 45.2, 11), np.linspace(8.9, 9.1, 21)
ONES = np.ones((11, 21))


def speeds(**parameters):
    wanted = {"OUTPUT_SPEED": "TEMPORARY_OUTPUT", "LEVELS": "10"}
    return read_bands(run("windfield", parameters | wanted)["OUTPUT_SPEED"])


@pytest.fixture
def one_station(tmp_path):
    """In UTM, so it must be converted to the DEM's CRS."""
    return write_points(tmp_path / "one.gpkg", STATIONS[:1])


@pytest.mark.parametrize("as_layer", [False, True])
def test_a_zipped_srtm_tile(tmp_path, project, as_layer):
    path = tmp_path / "N45E009.hgt.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("N45E009.hgt", np.full((1201, 1201), 200, ">i2").tobytes())
    dem = project.addMapLayer(QgsRasterLayer(str(path))) if as_layer else str(path)
    stations = write_points(tmp_path / "one.gpkg", [(20_000 + 20_000j, STATIONS[0][1])])
    before = path.read_bytes()
    assert speeds(DEM=dem, STATIONS=stations, RESOLUTION=8000) == pytest.approx(6, abs=0.02)
    assert path.read_bytes() == before


def test_a_zipped_geotiff(tmp_path, one_station):
    dem = write_dem(tmp_path / "dem.tif", pixel=400)
    with zipfile.ZipFile(tmp_path / "dem.zip", "w") as archive:
        archive.writestr("dem.tif", Path(dem).read_bytes())
    zipped = speeds(DEM=str(tmp_path / "dem.zip"), STATIONS=one_station)
    np.testing.assert_array_equal(zipped, speeds(DEM=dem, STATIONS=one_station))


def test_a_netcdf_dem_takes_stations_and_an_extent_in_another_crs(tmp_path, project, one_station):
    path = write_netcdf(tmp_path / "dem.nc", {"z": 200 * ONES}, LATITUDES, LONGITUDES)
    layer = project.addMapLayer(QgsRasterLayer(path))
    crs, extent = layer.crs(), "498000,502000,4998000,5002000 [EPSG:32632]"
    mapped = speeds(DEM=layer, STATIONS=one_station, EXTENT=extent, RESOLUTION=500)
    assert mapped == pytest.approx(6, abs=0.02)
    assert set(mapped.shape[1:]) <= {8, 9}
    assert layer.crs() == crs


def test_netcdf_winds(tmp_path):
    u, v = (
        write_netcdf(tmp_path / f"{name}.nc", {name: speed * ONES}, LATITUDES, LONGITUDES)
        for name, speed in (("u10", 3), ("v10", 4))
    )
    dem = write_dem(tmp_path / "dem.tif", flat, pixel=400)
    assert speeds(DEM=dem, U_RASTER=u, V_RASTER=v) == pytest.approx(5, abs=0.01)
