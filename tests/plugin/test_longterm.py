from pathlib import Path

import numpy as np
import pytest
from in_qgis import Feedback, run, write_points
from landscapes import CENTRE, flat, read_bands, write_dem
from long_winds import climate, sensor, site_winds
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer

WINDS, NAME = climate(2000), "<i>Mast</i> $x^$"


def layer_of(path, readings, **more):
    times = np.datetime_as_string(readings.times.astype("datetime64[s]"))
    rows = [
        (
            0j,
            {"time_utc": str(time), "speed_ms": round(speed, 0), "direction_deg": direction} | more,
        )
        for time, speed, direction in zip(times, readings.speeds, readings.directions)
    ]
    return write_points(path, rows)


@pytest.fixture
def given(tmp_path):
    short = sensor(site_winds(WINDS), np.s_[500:1200])
    return {
        "STATIONS": layer_of(tmp_path / "mast.gpkg", short, name=NAME, height_m=50.0, cloud=0.5),
        "REFERENCE": layer_of(tmp_path / "airport.gpkg", sensor(WINDS), name="Airport"),
        "OUTPUT": str(tmp_path / "long.gpkg"),
    }


def test_the_long_record_is_mapped_as_it_is_and_has_a_page(given, tmp_path):
    results = run("longterm", given | {"OUTPUT_REPORT": str(tmp_path / "long.html")})
    rows = list(QgsVectorLayer(results["OUTPUT"]).getFeatures())
    assert (len(rows), sum(row["measured"] for row in rows)) == (2000, 700)
    assert (rows[600]["name"], rows[600]["height_m"], rows[600]["cloud"]) == (NAME, 50, 0.5)
    assert rows[0].geometry().asPoint().x() == pytest.approx(CENTRE.real)
    assert 0 < rows[0]["longterm_error"] < 0.1
    page = Path(results["OUTPUT_REPORT"]).read_text()
    assert ("<i>Mast" in page, "&lt;i&gt;Mast" in page, page.count("<svg")) == (False, True, 3)
    assert "overlap with the reference is short" in page

    feedback, dem = Feedback(), write_dem(tmp_path / "dem.tif", flat, pixel=400)
    mapped = {"DEM": dem, "STATIONS": results["OUTPUT"], "LEVELS": "50", "WEIGHT_MONTHS": False}
    speed = run("windresource", mapped | {"OUTPUT_SPEED": str(tmp_path / "s.tif")}, feedback)
    assert "2,000 steps" in feedback.text
    mean = np.mean([row["speed_ms"] for row in rows])
    assert np.nanmean(read_bands(speed["OUTPUT_SPEED"])) == pytest.approx(mean, rel=0.01)


def test_the_reference_is_needed_and_never_replaced(given):
    with pytest.raises(QgsProcessingException, match="no long reference"):
        run("longterm", given | {"REFERENCE": None})
    with pytest.raises(QgsProcessingException, match="also an input"):
        run("longterm", given | {"OUTPUT": given["REFERENCE"]})


def test_a_gridded_series_may_be_a_folder_or_a_file_of_any_name(tmp_path):
    algorithm = QgsApplication.processingRegistry().algorithmById("windmass:longterm")
    for value in (str(tmp_path), str(tmp_path / "gfs.f000"), None):
        assert algorithm.parameterDefinition("GRIDDED").checkValueIsAcceptable(value)
