import pytest
from headless import running_qgis
from landscapes import write_dem


@pytest.fixture(scope="session", autouse=True)
def qgis_application(profile_environment):
    with running_qgis(profile_environment):
        yield


@pytest.fixture(autouse=True)
def project(qgis_application):
    from qgis.core import QgsProject

    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def inputs(tmp_path):
    from in_qgis import write_points

    return {
        "DEM": write_dem(tmp_path / "dem.tif"),
        "STATIONS": write_points(tmp_path / "stations.gpkg"),
    }
