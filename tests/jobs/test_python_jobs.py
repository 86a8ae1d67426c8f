"""The jobs on records as a Python user calls them, with paths and with plain arrays."""

import re
import sys
from dataclasses import replace

import numpy as np
import pytest
from landscapes import CENTRE, CRS, Log, flat, mountains, read_bands, station, write_dem
from package import ROOT
from weather import breezes

from windmass import windmass_plugin
from windmass.windmass_plugin import (
    Boundary,
    InputError,
    Method,
    OutputError,
    Outputs,
    Profile,
    Raster,
    Settings,
    SpeedUnit,
    StationFields,
    calibrate,
    energy_yield,
    map_resource,
    map_wind,
    read_record,
    station_report,
    validate,
)

COARSE = Settings(levels=(10, 80), resolution=400, layers=8, profile="logarithmic")
TIMES = np.datetime64("2021-01-30T00") + np.arange(96)
CURVE = [3, 13, 25], [0, 2000, 2000]
PLACES = {
    "name": ["A", "B", "C"],
    "x": CENTRE.real + np.array([-1400, 200, 1000]),
    "y": CENTRE.imag + np.array([200, -200, 1400]),
    "height": 10,
}
SPEEDS = (3 + breezes(96))[:, None] * [1, 1.3, 0.9]
DIRECTIONS = (200 + 1.5 * np.arange(96))[:, None] + np.zeros(3)
COLUMNS = {"time_utc": TIMES, "speed": SPEEDS, "direction": DIRECTIONS}


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif")


def write_csv(path, columns):
    cells = (each.ravel() for each in np.broadcast_arrays(*map(np.asarray, columns.values())))
    lines = [",".join(columns), *(",".join(map(str, row)) for row in zip(*cells))]
    path.write_text("\n".join(lines))
    return path


def readings_file(folder):
    times = np.datetime_as_string(TIMES, "m")[:, None]
    columns = {"time_utc": times, "name": PLACES["name"], "speed_ms": SPEEDS, "dir": DIRECTIONS}
    return write_csv(folder / "readings.csv", columns)


def test_the_examples_in_the_docs_run(dem, tmp_path, monkeypatch, capsys):
    hours = np.arange("2021-01-01", "2022-01-01", dtype="datetime64[h]")
    winds = {"ws_40m (m/s)": (2 + breezes(8760)).round(2), "wd": np.arange(8760) * 7 % 360}
    write_csv(tmp_path / "mast.csv", {"time": np.datetime_as_string(hours, "m"), **winds})
    write_csv(tmp_path / "turbine.csv", dict(zip(("Speed (m/s)", "Power (kW)"), CURVE)))
    monkeypatch.chdir(tmp_path)
    page = (ROOT / "docs" / "python.md").read_text("utf-8")
    for example in re.findall(r"```python\n(.*?)```", page, re.DOTALL):
        exec(example.replace("from windmass_plugin", "from windmass.windmass_plugin"), {})
    best, energy, fastest, shear = (
        float(re.findall(r"is ([\d.]+\d)|gives ([\d,]+)", line)[0][k].replace(",", ""))
        for line, k in zip(capsys.readouterr().out.splitlines(), (0, 1, 0, 0))
    )
    assert 1 < best / winds["ws_40m (m/s)"].mean() < 1.5
    assert 0.2 < energy / (2 * 8766) < 0.6
    assert 5 < fastest < 8
    assert shear == round(np.log(7 / 6) / np.log(2), 2)
    assert read_bands(tmp_path / "class.tif").shape == (2, 40, 40)
    assert (tmp_path / "sites.gpkg").is_file()
    assert [name for name in windmass_plugin.__all__ if f"`{name}" not in page] == []


def test_every_form_of_a_record_gives_the_same_readings(tmp_path):
    listed = [replace(station(name), x=x, y=y) for name, x, y in zip(*list(PLACES.values())[:3])]
    named = COLUMNS | {"name": PLACES["name"]}
    records = [
        read_record(COLUMNS | PLACES),
        read_record(named, PLACES),
        read_record(named, listed),
        read_record(readings_file(tmp_path), write_csv(tmp_path / "places.csv", PLACES)),
        read_record(readings_file(tmp_path), listed),
    ]
    for record in records:
        assert record.stations == [replace(each, speed=0, direction=0) for each in listed]
        np.testing.assert_allclose([each.speeds for each in record.sensors], SPEEDS.T)
        np.testing.assert_allclose([each.directions for each in record.sensors], DIRECTIONS.T)
        assert (record.sensors[2].times.astype("datetime64[s]") == TIMES).all()


def test_a_pandas_table_with_gaps_and_local_times():
    pandas = pytest.importorskip("pandas")
    times = pandas.date_range("2021-07-01", periods=3, freq="60min", tz="Europe/Berlin")
    table = pandas.DataFrame({"speed": [4, np.nan, 6], "direction": [10, 20, 30]}, times)
    record = read_record(table, fields=StationFields(speed_unit="mph"), location=(9, 45))
    assert record.sensors[0].speeds == pytest.approx([4 * 0.44704, 6 * 0.44704])
    assert str(record.sensors[0].times[0].astype("datetime64[s]")) == "2021-06-30T22:00:00"
    assert "1 with no speed" in record.warnings[0]


def test_flat_ground_gives_the_stations_own_means_series_and_energy(tmp_path):
    ground = Raster.from_array(np.zeros((8, 10)), (498e3, 400, 0, 5002e3, 0, -400), CRS)
    own = {name: np.asarray(values)[..., :1] for name, values in PLACES.items() if name != "height"}
    record = read_record(
        {"time_utc": TIMES, "speed": SPEEDS[:, :1], "direction": 270} | own, screen=False
    )
    points, outputs = [(500e3, 5e6, 10), (0, 0, 10)], Outputs(resource=tmp_path / "resource.tif")
    resource = map_resource(ground, record, COARSE, outputs, points=points)
    speeds, lift = SPEEDS[:, 0], np.log(80 / 0.03) / np.log(10 / 0.03)
    assert resource.speed[1] == pytest.approx(np.full((8, 10), lift * speeds.mean()), rel=1e-3)
    assert resource.power[0] == pytest.approx(0.5 * 1.2238 * (speeds**3).mean(), rel=2e-3)
    assert resource.months == ["January 2021", "February 2021"]
    assert resource.monthly_speed[0, :, 0, 0] == pytest.approx(speeds.reshape(2, -1).mean(1), 1e-3)
    assert resource.series.speed[0] == pytest.approx(speeds, rel=1e-3)
    assert np.isnan(resource.series.speed[1]).all()

    result = energy_yield(resource, CURVE, turbines=[(500e3, 5e6)], curve_density=1.2154)
    expected = np.interp(lift * speeds, *CURVE).mean() * 8.766
    assert result.energy == pytest.approx(expected, rel=0.01)
    assert result.turbines.energy == pytest.approx([expected], rel=0.01)
    with pytest.raises(InputError, match="hub height"):
        energy_yield(resource, CURVE, hub_height=0)
    saved = energy_yield(outputs.resource, CURVE, curve_density=1.2154)
    np.testing.assert_array_equal(saved.capacity_factor, result.capacity_factor)
    np.testing.assert_array_equal(saved.uncertainty, resource.uncertainty[1])
    assert 0 < result.farm.p90 < result.farm.p75 < result.farm.p50 == result.turbines.energy[0]


def test_a_tiled_resource_outlives_its_tiles(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", mountains, 16_000)
    record = read_record({name: values[:2] for name, values in COLUMNS.items()} | PLACES)
    settings = replace(COARSE, levels=50, resolution=100, layers=6)
    tiled = map_resource(dem, record, settings, memory=0.07)
    np.testing.assert_allclose(tiled.speed, map_resource(dem, record, settings).speed, rtol=0.03)
    with pytest.raises(InputError, match=r"solved in tiles.*Outputs\(resource"):
        energy_yield(tiled, CURVE)


def test_references_come_from_names_or_from_the_file(dem, tmp_path):
    places = write_csv(tmp_path / "places.csv", PLACES | {"role": ["input", "check", "input"]})
    record = read_record(readings_file(tmp_path), places)
    marked = validate(dem, record, COARSE, Outputs(report=tmp_path / "page.html"))
    named = validate(dem, COLUMNS | PLACES, COARSE, references=["B"])
    assert marked.labels == named.labels == ["B"]
    assert marked.score().model == pytest.approx(named.score().model, rel=1e-4)
    assert marked.verdict() in (tmp_path / "page.html").read_text("utf-8")
    assert validate(dem, record, COARSE, references=[]).labels == ["A", "B", "C"]
    moment = PLACES | {"speed": [5, 6, 7], "direction": 270, "role": [0, 0, 1]}
    assert validate(
        dem, write_csv(tmp_path / "now.csv", moment), COARSE
    ).score().speed == pytest.approx(7)


def test_calibration_finds_the_roughness_that_joins_two_heights(tmp_path):
    dem, top = write_dem(tmp_path / "dem.tif", flat), 5 * np.log(80 / 0.3) / np.log(10 / 0.3)
    mast = [station("low"), station("top", speed=top, height=80)]
    result = calibrate(
        dem, mast, COARSE, search=["roughness"], references=["top"], optimiser="genetic"
    )
    assert result.settings.roughness == pytest.approx(0.3, rel=0.1)
    assert result.after < 0.01 < 0.1 < result.before


def test_a_station_report_with_its_page_and_tab_files(dem, tmp_path):
    outputs = Outputs(report=tmp_path / "page.html", tab_folder=tmp_path / "tabs")
    report = station_report(COLUMNS | PLACES, dem, outputs=outputs)
    assert [each.summaries[0].mean for each in report.sensors] == pytest.approx(SPEEDS.mean(0))
    assert report.sensors[1].degrees == pytest.approx(9.0025 + 45.1517j, abs=1e-3)
    assert sorted(path.name for path in outputs.tab_folder.iterdir()) == ["A.tab", "B.tab", "C.tab"]
    assert "<svg" in outputs.report.read_text("utf-8")


def test_every_result_is_a_labelled_dataset(dem):
    pytest.importorskip("xarray")
    record = read_record(COLUMNS | PLACES)
    assert record.to_xarray().speed.sel(sensor="B").values == pytest.approx(SPEEDS[:, 1])
    maps = map_wind(dem, [station(offset=-1400 + 200j)], COARSE).to_xarray()
    assert float(maps.u.sel(height=10, x=498_600, y=5_000_200)) == pytest.approx(5, abs=0.01)
    resource = map_resource(dem, record, COARSE)
    at_mast = resource.to_xarray().sel(height=10, x=498_600, y=5_000_200, month="January 2021")
    assert float(at_mast.monthly_speed) == pytest.approx(SPEEDS[:48, 0].mean(), rel=0.01)
    energy = energy_yield(resource, CURVE, 80, turbines=[(498_600, 5_000_200)]).to_xarray()
    assert energy.turbine_energy.item() == pytest.approx(
        energy.energy.sel(x=498_600, y=5_000_200).item()
    )
    assert energy.energy.units == "MWh"
    report = station_report(record, dem).to_xarray()
    assert report["mean"].sel(sensor="C", month=2).item() == pytest.approx(SPEEDS[48:, 2].mean())
    errors = validate(dem, record, COARSE, references=["C"]).to_xarray()
    assert errors.measured_direction.values[:, 0] == pytest.approx(DIRECTIONS[:, 2], abs=0.01)
    found = calibrate(dem, record, COARSE, search={"epsilon": (0.2, 0.8)}, steps=1).to_xarray()
    assert found.tried.sel(setting="epsilon").values[[0, -1]].tolist() == [0.2, 0.8]


def test_without_xarray_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "xarray", None)
    with pytest.raises(ModuleNotFoundError, match="pip install xarray"):
        read_record(COLUMNS | PLACES).to_xarray()


def test_choices_by_name():
    settings = Settings(solver="meshless", profile="Power law", open_boundaries="west, EAST")
    assert (settings.solver, settings.profile) == (Method.MESHLESS, Profile.POWER_LAW)
    assert settings.open_boundaries == (Boundary.WEST, Boundary.EAST)
    assert StationFields(speed_unit="km/h").speed_unit is SpeedUnit.KILOMETRES_PER_HOUR
    with pytest.raises(InputError, match="quick is unknown") as refusal:
        Settings(solver="quick")
    offered = re.findall(r"\((.+?)\)", str(refusal.value))
    assert [Settings(solver=name).solver for name in offered] == list(Method)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda dem: read_record(COLUMNS | {"name": ["A", "B"]}), "differ in length"),
        (lambda dem: read_record(COLUMNS), "no valid position"),
        (lambda dem: read_record(SPEEDS), "no table"),
        (lambda dem: map_resource(SPEEDS, COLUMNS | PLACES), "Raster.from_array"),
        (lambda dem: map_resource(dem, COLUMNS | PLACES, points=[1, 2, 3, 4]), "rows of x, y"),
        (lambda dem: map_resource(dem, COLUMNS | PLACES, time_step=0), "from 1 to 180"),
        (lambda dem: validate(dem, COLUMNS | PLACES, references=["Z"]), "named 'Z'.*A, B, C"),
        (lambda dem: calibrate(dem, COLUMNS | PLACES, search=["beta"]), "knows no 'beta'"),
        (lambda dem: calibrate(dem, COLUMNS | PLACES, population=1), "from 8 to 2000"),
        (lambda dem: energy_yield(dem, ([3, 13], [0, 1])), "three or more"),
        (lambda dem: energy_yield(dem, CURVE), "no distribution of speeds"),
        (lambda dem: station_report(COLUMNS | PLACES, 300), "no CRS"),
    ],
)
def test_bad_input_is_refused_with_its_fix(dem, call, message):
    with pytest.raises(InputError, match=message):
        call(dem)


def test_an_output_that_the_job_lacks_or_that_is_its_input_is_refused(dem, tmp_path):
    log = Log()
    with pytest.raises(OutputError, match="gives no wrg"):
        map_wind(dem, [station()], outputs=Outputs(wrg=tmp_path / "grid.wrg"))
    with pytest.raises(OutputError, match="also an input"):
        map_resource(dem, COLUMNS | PLACES, outputs=Outputs(weibull_k=dem), callback=log)
    assert "Grid" not in log.text


def test_a_moment_may_be_a_file_or_columns_and_an_extent_an_array(dem, tmp_path):
    moment = PLACES | {"speed_ms": [5, 6, 7], "direction": 270}
    extent = np.array([498e3, 4999e3, 501e3, 5001e3])
    from_file = map_wind(dem, write_csv(tmp_path / "now.csv", moment), COARSE, extent=extent)
    np.testing.assert_array_equal(from_file.u, map_wind(dem, moment, COARSE, extent=extent).u)
    assert from_file.u.shape[1] < 10


def test_marks_that_cannot_be_read_are_warned_of():
    record = read_record(COLUMNS | PLACES | {"role": ["input", "summit", "check"]})
    assert not record.references
    assert "'summit' in 'role'" in record.warnings[0]
