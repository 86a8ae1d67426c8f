import shutil
from pathlib import Path

import numpy as np
import pytest
from in_qgis import Feedback, run, write_points
from landscapes import read_bands
from osgeo import gdal
from qgis.core import QgsApplication, QgsProcessingException, QgsVectorLayer
from scipy import stats

FILES = Path(__file__).parent.parent / "files"
# The power is 100 kW for each m/s, so the energy is proportional to the mean speed.
CURVE = "Wind speed (m/s),Power (kW)\n0,0\n10,1000\n25,2500\n"
NET = ("p50", "p75", "p90")


def given(folder, version, turbines=((0, {"name": "A"}),)):
    """Format 2 has 6.25 ± 0.5 m/s at 50 m and 8.25 ± 1 m/s at 100 m, and no north-west cell."""
    (folder / "curve.csv").write_text(CURVE)
    return {
        "RESOURCE": shutil.copy(FILES / f"resource_format_{version}.tif", str(folder)),
        "POWER_CURVE": str(folder / "curve.csv"),
        "POINTS": write_points(folder / "turbines.gpkg", turbines),
        "OUTPUT_POINTS": str(folder / "yields.gpkg"),
    }


def rows(result):
    return list(QgsVectorLayer(result["OUTPUT_POINTS"]).getFeatures())


def test_format_2_gives_net_maps_on_one_scale_and_the_farms_totals(project, tmp_path):
    turbines = [(place, {"name": "A"}) for place in (0, -90 + 90j, 9000)]
    maps = {f"OUTPUT_{name.upper()}": str(tmp_path / f"{name}.tif") for name in NET}
    parameters = given(tmp_path, 2, turbines) | maps | {"OUTPUT": str(tmp_path / "gross.tif")}
    feedback = Feedback()
    result = run("energyyield", parameters | {"LOSSES": 20}, feedback, load=True)
    gross, (first, beside_hole, outside) = 876.6 * 8.25, rows(result)
    assert read_bands(result["OUTPUT"])[0, 2, 2] == pytest.approx(gross, rel=1e-4)
    assert first["energy_mwh"] == pytest.approx(gross, rel=1e-4)
    for name, below in zip(NET, (0.5, 0.25, 0.1)):
        net = 0.8 * stats.lognorm(1 / 8.25, scale=gross).ppf(below)
        found = read_bands(maps[f"OUTPUT_{name.upper()}"])[0, 2, 2]
        assert [found, first[f"{name}_mwh"], beside_hole[f"{name}_mwh"]] == pytest.approx(
            [net] * 3, rel=1e-4
        )
        assert result[f"FARM_{name.upper()}_MWH"] == pytest.approx(2 * net, rel=1e-4)
        assert not outside[f"{name}_mwh"]
    assert (result["FARM_TURBINES"], result["FARM_GROSS_MWH"]) == pytest.approx(
        (2, 2 * gross), 1e-4
    )
    assert f"P90 {result['FARM_P90_MWH']:,.0f}" in feedback.text
    assert "only 2 of its 3 turbines" in feedback.warnings
    assert "LOSSES is 0" not in feedback.warnings
    names = [f"{name.upper()} net annual energy 100 m, 20 % losses" for name in NET]
    layers = [project.mapLayersByName(name)[0] for name in (*names, "Gross annual energy 100 m")]
    assert {layer.renderer().classificationMax() for layer in layers} == {7400}


def test_format_1_gives_a_p50_and_says_how_to_get_the_rest(tmp_path):
    parameters, feedback = given(tmp_path, 1), Feedback()
    form = QgsApplication.processingRegistry().algorithmById("windmass:energyyield")
    ticked = [p.name() for p in form.destinationParameterDefinitions() if p.createByDefault()]
    defaults = {name: str(tmp_path / f"{name}.tif") for name in ticked}
    result = run("energyyield", defaults | parameters, feedback)
    np.testing.assert_array_equal(read_bands(result["OUTPUT_P50"]), read_bands(result["OUTPUT"]))
    [turbine] = rows(result)
    assert turbine["p50_mwh"] == turbine["energy_mwh"] == result["FARM_P50_MWH"] > 0
    assert [turbine[name].isNull() for name in ("p75_mwh", "p90_mwh")] == [True, True]
    assert result["FARM_P90_MWH"] is None
    assert "P75 and P90 stay empty" in feedback.warnings
    assert "LOSSES is 0" in feedback.warnings
    with pytest.raises(QgsProcessingException, match="Map the resource again"):
        run("energyyield", parameters | {"OUTPUT_P90": str(tmp_path / "p90.tif")})


@pytest.mark.parametrize(
    ("more", "height", "said"),
    [
        ({}, 50, "sampled at their 'height_m'"),
        ({"HUB_HEIGHT": 100}, 100, "'height_m' is not used"),
        ({"HUB_HEIGHT": 100, "POINT_HEIGHT_FIELD": "height_m"}, 50, "sampled at their 'height_m'"),
    ],
)
def test_a_typed_hub_height_gives_way_only_to_a_chosen_field(tmp_path, more, height, said):
    feedback = Feedback()
    [turbine] = rows(
        run("energyyield", given(tmp_path, 2, [(0, {"height_m": 50.0})]) | more, feedback)
    )
    found = [turbine[name] for name in ("height_m", "speed_ms", "uncertainty_ms")]
    assert found == pytest.approx({50: [50, 6.25, 0.5], 100: [100, 8.25, 1]}[height])
    assert said in feedback.text


def test_the_totals_need_no_layer_and_doubtful_losses_are_named(tmp_path):
    parameters, feedback = given(tmp_path, 2) | {"OUTPUT_POINTS": None}, Feedback()
    result = run("energyyield", parameters | {"LOSSES": 0.12}, feedback)
    assert result["FARM_P50_MWH"] == pytest.approx(0.9988 * result["FARM_GROSS_MWH"])
    assert "For 12 %, give 12" in feedback.warnings
    with pytest.raises(QgsProcessingException, match="from 0 to below 100"):
        run("energyyield", parameters | {"LOSSES": 100})


def test_a_changed_uncertainty_band_is_refused(tmp_path):
    parameters = given(tmp_path, 2)
    dataset = gdal.Open(parameters["RESOURCE"], gdal.GA_Update)
    dataset.GetRasterBand(134).Fill(-1)
    del dataset
    with pytest.raises(QgsProcessingException, match="missing or negative"):
        run("energyyield", parameters)
