"""windmass:windfield through Processing."""

import os
import sys
from pathlib import Path

import numpy as np
import pytest
from headless import QGIS_PROCESS
from in_qgis import RASTERS, TEMPORARY, Feedback, files_in, run, write_points
from landscapes import flat, read_bands, write_dem
from package import ROOT
from programs import call
from qgis.core import (
    QgsApplication,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

from windmass.windmass_plugin import Settings, map_wind, read_stations


def test_every_parameter_has_help_and_the_main_form_is_short():
    algorithms = QgsApplication.processingRegistry().providerById("windmass").algorithms()
    assert algorithms
    for algorithm in algorithms:
        definitions = algorithm.parameterDefinitions()
        # QGIS keeps no help on the outputs of a model.
        assert [d.name() for d in definitions if len(d.help()) < 20 and ":" not in d.name()] == []
        main = [
            d for d in definitions if not d.flags() & d.Flag.FlagAdvanced and not d.isDestination()
        ]
        assert len(main) <= 16


def test_the_help_says_that_one_moment_is_no_assessment():
    algorithm = QgsApplication.processingRegistry().algorithmById("windmass:windfield")
    assert "single moment is no site assessment" in algorithm.shortHelpString()


def test_parameters_reach_the_engine(inputs, tmp_path):
    chosen = {
        "resolution": 200,
        "north": 1,
        "profile": 1,
        "shear": 0.2,
        "alpha": 0.4,
        "match_stations": False,
        "layers": 12,
        "lid_height": 2000,
        "weibull_k": 2,
        "density": 1,
    }
    parameters = {name.upper(): value for name, value in chosen.items()}
    results = run("windfield", {**inputs, **parameters, "LEVELS": "80,20", **files_in(tmp_path)})
    settings = Settings(levels=[20, 80], **chosen)
    maps = map_wind(inputs["DEM"], read_stations(inputs["STATIONS"]), settings)
    for name, expected in zip(RASTERS, (maps.speed, maps.direction, maps.power, maps.wind_class)):
        np.testing.assert_allclose(read_bands(results[name]), expected, rtol=1e-5)


def test_only_the_outputs_asked_for_are_made(inputs):
    assert list(run("windfield", {**inputs, "OUTPUT_POWER": "TEMPORARY_OUTPUT"})) == [
        "OUTPUT_POWER"
    ]


@pytest.mark.parametrize(("unit", "factor"), [(1, 1 / 3.6), (2, 0.44704), (3, 0.514444)])
def test_speed_units(inputs, tmp_path, unit, factor):
    rows = [(50 + 50j, {"Wind Speed": 10.0, "WD": 90.0})]
    inputs = {
        "DEM": write_dem(tmp_path / "flat.tif", flat),
        "STATIONS": write_points(tmp_path / "s.gpkg", rows),
    }
    feedback = Feedback()
    results = run("windfield", {**inputs, **TEMPORARY, "SPEED_UNIT": unit, "HEIGHT": 50}, feedback)
    np.testing.assert_allclose(read_bands(results["OUTPUT_SPEED"])[1], 10 * factor, rtol=1e-4)
    assert "speed 'Wind Speed'" in feedback.text


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"LEVELS": "10,high"}, "cannot be read"),
        ({"LEVELS": "9000"}, "above the lid"),
        ({"ALPHA": -1}, "α, is -1"),
        ({"SOLVER": 9}, "unknown"),
        ({"RESOLUTION": 0.1}, "too large"),
        ({"SPEED_FIELD": "name"}, "no usable station: 2 with no speed"),
        ({"SPEED_FIELD": "gust"}, "no field 'gust'"),
    ],
)
def test_errors_name_their_cause(inputs, tmp_path, change, message):
    with pytest.raises(QgsProcessingException, match=message):
        run("windfield", {**inputs, **change, **files_in(tmp_path / "out")})
    assert not (tmp_path / "out").exists()


def test_layers_without_a_crs_are_refused(inputs, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"DEM 'bare\.tif' has no CRS"):
        run("windfield", {**inputs, "DEM": write_dem(tmp_path / "bare.tif", crs=None)})
    with pytest.raises(QgsProcessingException, match="has no CRS"):
        run("windfield", {**inputs, "STATIONS": write_points(tmp_path / "bare.shp", crs=None)})


@pytest.mark.parametrize("target", ["{}", "ogr:dbname='{}' table=\"stations\" (geom)"])
def test_an_output_cannot_replace_the_stations(inputs, target):
    with pytest.raises(QgsProcessingException, match="also an input"):
        run("windfield", {**inputs, "OUTPUT_VECTORS": target.format(inputs["STATIONS"])})
    assert len(read_stations(inputs["STATIONS"])) == 2


def test_vectors_can_join_a_geopackage(inputs, tmp_path):
    package = write_points(tmp_path / "masts.gpkg")
    run("windfield", {**inputs, "OUTPUT_VECTORS": f"ogr:dbname='{package}' table=\"wind\" (geom)"})
    layers = [QgsVectorLayer(f"{package}|layername={name}") for name in ("masts", "wind")]
    assert [layer.featureCount() for layer in layers] == [2, 1200]


def test_cancel_stops_at_once_and_keeps_earlier_outputs(inputs, tmp_path):
    outputs = files_in(tmp_path)
    run("windfield", {**inputs, **outputs})
    before = [Path(path).read_bytes() for path in outputs.values()]
    feedback, seen = Feedback(), []
    feedback.progressChanged.connect(
        lambda percent: (seen.append(percent), percent > 30 and feedback.cancel())
    )
    assert run("windfield", {**inputs, **outputs, "LEVELS": "30"}, feedback) == {}
    assert sum(percent > 30 for percent in seen) == 1
    assert [Path(path).read_bytes() for path in outputs.values()] == before


def test_qgis_process(inputs, tmp_path, profile_environment):
    arguments = {**inputs, **files_in(tmp_path), "LEVELS": "10", "MATCH_STATIONS": "true"}
    pairs = [f"{name}={value}" for name, value in arguments.items()]
    environment = {**os.environ, **profile_environment}
    call(QGIS_PROCESS, "run", "windmass:windfield", "--", *pairs, env=environment, cwd=tmp_path)
    assert read_bands(arguments["OUTPUT_DIRECTION"])[0, 10, 5] == pytest.approx(250, abs=0.1)


def test_the_batch_dialog(inputs, tmp_path, profile_environment):
    script = Path(__file__).with_name("run_batch_dialog.py")
    environment = {**os.environ, **profile_environment, "PYTHONPATH": str(ROOT / "tools")}
    printed = call(sys.executable, script, *inputs.values(), 20, 60, env=environment, cwd=tmp_path)
    assert printed == "['Wind speed 20 m', 'Wind speed 60 m']\n"


def test_a_saved_model_chains_the_outputs(inputs, tmp_path, project):
    source = QgsProcessingModelChildParameterSource
    model = QgsProcessingModelAlgorithm("chain")
    wind = QgsProcessingModelChildAlgorithm("windmass:windfield")
    wind.setChildId("wind")
    for name, value in inputs.items():
        wind.addParameterSources(name, [source.fromStaticValue(value)])
    strong = QgsProcessingModelChildAlgorithm("native:extractbyexpression")
    strong.setChildId("strong")
    strong.addParameterSources("INPUT", [source.fromChildOutput("wind", "OUTPUT_VECTORS")])
    strong.addParameterSources("EXPRESSION", [source.fromStaticValue('"height_m" = 50')])
    for child, name in ((wind, "OUTPUT_CLASS"), (strong, "OUTPUT")):
        output = QgsProcessingModelOutput(child.childId(), child.childId())
        output.setChildId(child.childId())
        output.setChildOutputName(name)
        child.setModelOutputs({child.childId(): output})
        model.addChildAlgorithm(child)
    assert model.toFile(str(tmp_path / "chain.model3"))

    saved = QgsProcessingModelAlgorithm()
    assert saved.fromFile(str(tmp_path / "chain.model3"))
    run(
        saved,
        {d.name(): "TEMPORARY_OUTPUT" for d in saved.destinationParameterDefinitions()},
        load=True,
    )
    assert project.mapLayersByName("Wind class 50 m")[0].renderer().usesBands() == [2]
    assert project.mapLayersByName("strong")[0].featureCount() == 400
