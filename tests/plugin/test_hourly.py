"""The air by the hour, from a station file to the maps, in real QGIS."""

import pytest
from in_qgis import Feedback, run, write_points
from landscapes import flat, read_bands, write_dem

MAPS = {"LEVELS": "10,100", "RESOLUTION": 500, "ROUGHNESS": 0.1, "OUTPUT_SPEED": "TEMPORARY_OUTPUT"}


def lift(algorithm, parameters, feedback=None):
    low, hub = read_bands(run(algorithm, MAPS | parameters, feedback)["OUTPUT_SPEED"])
    return (hub / low).mean() / 1.5


def test_imported_temperatures_reach_the_resource_and_a_given_profile_stays(tmp_path):
    rows = [
        f"2021-06-01 {hour}:00,9,45.153,{4 + hour / 9},{hour * 9},10,11" for hour in range(10, 15)
    ]
    (tmp_path / "mast.csv").write_text(
        "\n".join(["time_utc,lon,lat,speed_ms,dir,t_2m,t_10m", *rows])
    )
    stations = run(
        "importstations",
        {"INPUT": str(tmp_path / "mast.csv"), "OUTPUT": str(tmp_path / "mast.shp")},
    )
    given, feedback = (
        {"DEM": write_dem(tmp_path / "dem.tif", flat), "STATIONS": stations["OUTPUT"]},
        Feedback(),
    )
    assert lift("windresource", given, feedback) > 1.2
    assert "follows the sun, temperatures and the wind" in feedback.text
    assert lift("windresource", given | {"PROFILE": 0}) == pytest.approx(1, rel=1e-3)


def test_a_moment_is_neutral_unless_its_time_is_asked_for(tmp_path):
    wind = {"speed_ms": 3.0, "direction_deg": 250.0}
    untimed = {
        "DEM": write_dem(tmp_path / "dem.tif", flat),
        "STATIONS": write_points(tmp_path / "a.gpkg", [(0j, wind)]),
    }
    timed = untimed | {
        "STATIONS": write_points(
            tmp_path / "b.gpkg", [(0j, wind | {"time_utc": "2021-06-01 23:00"})]
        )
    }
    assert lift("windfield", timed) == pytest.approx(1, rel=1e-3)
    assert lift("windfield", untimed | {"PROFILE": 4}) == pytest.approx(1, rel=1e-3)
    assert lift("windfield", timed | {"PROFILE": 4}) > 1.2
    assert lift("windfield", timed | {"PROFILE": 4, "TIME": "2021-06-01 11:00"}) < 0.95
