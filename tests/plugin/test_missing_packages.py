"""A package that is missing or too old gives advice, not a traceback."""

import sys

import pytest
from in_qgis import run
from qgis.core import QgsProcessingException
from scipy import ndimage


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda patch: patch.setitem(sys.modules, "osgeo", None), "apt install python3-gdal"),
        (lambda patch: patch.setitem(sys.modules, "scipy.ndimage", None), "'scipy' is too old"),
        (lambda patch: patch.delattr(ndimage, "uniform_filter"), "too old.*uniform_filter"),
    ],
)
def test_a_failed_import_names_the_package_and_the_fix(inputs, monkeypatch, damage, message):
    for module in ("jobs.wind", "jobs.sites", "reading.terrain.dem"):
        monkeypatch.delitem(sys.modules, f"windmass.windmass_plugin.{module}", raising=False)
    damage(monkeypatch)
    with pytest.raises(QgsProcessingException, match=message) as error:
        run("windfield", {**inputs, "OUTPUT_SPEED": "TEMPORARY_OUTPUT"})
    assert "Traceback" not in str(error.value)
