"""The tutorial's sample, from the toolbox."""

from pathlib import Path

import pytest
from in_qgis import Feedback, run
from qgis.core import QgsProcessingException


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_sample_loads_as_four_layers_that_map_without_a_warning(project):
    sample = run("sample", {"OUTPUT": "TEMPORARY_OUTPUT"}, load=True)
    layers = {layer.name(): layer for layer in project.mapLayers().values()}
    assert sorted(layers) == sorted(path.stem for path in Path(sample["OUTPUT"]).glob("*"))
    assert layers["synthetic_dem"].crs().authid() == "EPSG:32612"
    assert 0.9 < layers["synthetic_records"].featureCount() / (3 * 8760) < 1
    assert layers["synthetic_power_curve"].featureCount() == 23
    given = {"DEM": sample["OUTPUT_DEM"], "STATIONS": sample["OUTPUT_STATIONS"], "RESOLUTION": 600}
    feedback = Feedback()
    run("windfield", given | {"LEVELS": "10", "OUTPUT_SPEED": "TEMPORARY_OUTPUT"}, feedback)
    assert "Station Synthetic mast at 40 m: measured 6.60 m/s, modelled 6.60" in feedback.text
    assert not feedback.warnings


def test_a_second_run_adds_what_is_missing_and_never_replaces_a_changed_file(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    sample = run("sample", {"OUTPUT": str(tmp_path)})
    first = contents(tmp_path)
    Path(sample["OUTPUT_STATIONS"]).unlink()
    run("sample", {"OUTPUT": str(tmp_path)})
    assert contents(tmp_path) == first

    Path(sample["OUTPUT_DEM"]).unlink()
    Path(sample["OUTPUT_STATIONS"]).write_text("my own stations")
    changed = contents(tmp_path)
    with pytest.raises(QgsProcessingException, match=r"synthetic_stations\.geojson' is already"):
        run("sample", {"OUTPUT": str(tmp_path)})
    assert contents(tmp_path) == changed


def test_a_file_is_no_folder(tmp_path):
    (tmp_path / "file").write_text("mine")
    with pytest.raises(QgsProcessingException, match="cannot be written"):
        run("sample", {"OUTPUT": str(tmp_path / "file")})
