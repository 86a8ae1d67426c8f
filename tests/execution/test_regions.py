"""Tiled maps against whole ones, and runs that are interrupted."""

import re
from dataclasses import replace

import numpy as np
import pytest
from landscapes import CENTRE, QUIET, Log, mountains, read_bands, station, write_dem, write_raster
from osgeo import gdal
from weather import assessed, on_site, random_winds, record_of, seconds

from windmass.windmass_plugin import (
    CancelledError,
    InputError,
    Outputs,
    Settings,
    UniformWind,
    map_wind,
)
from windmass.windmass_plugin.analysis.resource import RequestedOutputs, assess
from windmass.windmass_plugin.core.geometry.lattice import Lattice
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.execution import memory
from windmass.windmass_plugin.execution.memory import Budget, MemoryNeed, plan_memory
from windmass.windmass_plugin.execution.series.series import SeriesModel
from windmass.windmass_plugin.execution.series.summary import MapKey
from windmass.windmass_plugin.execution.tiles.executor import tile_executor

SETTINGS, SMALL_GB = Settings(levels=(10, 80), layers=10, resolution=100), 0.06
STATIONS = [
    station("west", -5450 + 2050j),
    station("seam", 10 - 20j, 6, 250),
    station("mast", 4200 - 5300j, 5, 290, 20),
    station("mast", 4200 - 5300j, 7, 295, 60),
    station("beyond", 12_000 + 3000j, 4, 240),
]


@pytest.fixture(scope="module")
def dem(tmp_path_factory):
    return write_dem(tmp_path_factory.mktemp("region") / "dem.tif", mountains, 16_000)


def assert_alike(tiled, whole):
    assert (np.isnan(tiled) == np.isnan(whole)).all()
    error = (tiled - whole) / whole
    assert 0 < np.sqrt(np.nanmean(error**2)) < 0.005
    assert np.nanmax(abs(error)) < 0.03


@pytest.mark.parametrize(
    "change",
    [
        {},
        {"alpha": 0.5, "open_boundaries": (0, 1, 4), "epsilon": 0.5, "horizontal_smoothing": 3},
        {
            "profile": 2,
            "stability": 4,
            "top_speed": 12,
            "top_direction": 280,
            "match_stations": False,
        },
    ],
)
def test_tiles_give_the_whole_map_and_meet_the_stations(dem, change):
    settings, log = replace(SETTINGS, **change), Log()
    tiled = map_wind(dem, STATIONS, settings, callback=log, memory=SMALL_GB)
    assert_alike(tiled.speed, map_wind(dem, STATIONS, settings).speed)
    assert int(re.search(r"in (\d+) tiles", log.text)[1]) >= 9
    assert float(re.search(r"differ by at most ([\d.]+)%", log.text)[1]) < 2
    misfits = list(map(float, re.findall(r"misfit ([\d.]+)", log.text)))
    assert len(misfits) == 4
    assert (max(misfits) < 0.01) == settings.match_stations


def test_tiles_serve_degrees_holes_roughness_an_extent_and_a_wind_for_the_area(tmp_path):
    along = np.linspace(-9000, 9000, 180)
    ground, georeference = mountains(along + 1j * along[:, None]), (9, 0.0013, 0, 46, 0, -0.0009)
    forest = np.where(ground > 1050, 1.0, 0.03)
    ground[:70, :70] = np.nan
    dem = write_raster(tmp_path / "dem.tif", ground, georeference, "EPSG:4326")
    options = {
        "background": UniformWind(6, 200),
        "roughness": write_raster(tmp_path / "z0.tif", forest, georeference, "EPSG:4326"),
        "extent": (9, 45.86, 9.2, 46),
    }
    stations = [replace(station(speed=8, direction=220), x=9.15, y=45.9, radius=5000)]
    tiled = map_wind(dem, stations, SETTINGS, memory=0.07, **options)
    whole = map_wind(dem, stations, SETTINGS, **options)
    assert_alike(tiled.speed, whole.speed)
    assert np.nanmax(abs(tiled.u - whole.u) + abs(tiled.v - whole.v)) < 0.2
    assert tiled.geotransform == whole.geotransform


def test_a_tiled_record_gives_the_whole_resource(dem):
    settings = replace(SETTINGS, profile=2, layers=6, levels=(50,))
    times = seconds("2021-01-31T22") + 3600 * np.arange(4)
    record = record_of(STATIONS[:2], random_winds(4, 2, gaps=0.3), times, [3, 3, 4, 3])
    whole, budget = assessed(dem, record, settings), Budget(0.065)
    terrain, site, record, tiling = on_site(dem, record, settings, budget=budget)
    series = SeriesModel(site, record, settings, QUIET, is_tiled=True)
    with tile_executor(tiling._replace(core=60), budget, QUIET) as executor:
        tiled = assess(terrain, series, RequestedOutputs(), QUIET, executor)
        for month in (None, 0, 1):
            assert_alike(*(each.map(MapKey("speed", 0, month)) for each in (tiled, whole)))
        assert_alike(*(each.map(MapKey("power", 0)) ** (1 / 3) for each in (tiled, whole)))
        assert sum(tiled.map(MapKey("share", 0, k)) for k in range(64)) == pytest.approx(1)


def test_tiles_take_a_long_records_sample_and_its_fields_of_less_effort(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif", mountains, 12_000), Log()
    settings = replace(SETTINGS, layers=6, levels=(50,))
    times = seconds("2021-01-01") + 600 * np.arange(2000)
    # One quarter of the compass keeps the fields few.
    winds = random_winds(2000, 1) / 3 + 5
    record, budget = record_of(STATIONS[:1], winds, times), Budget(0.075)
    whole = assessed(dem, record, settings)
    terrain, site, record, tiling = on_site(dem, record, settings, budget=budget)
    series = SeriesModel(site, record, settings, QUIET, is_tiled=True)
    with tile_executor(tiling._replace(core=60), budget, QUIET) as executor:
        tiled = assess(terrain, series, RequestedOutputs(), Progress(log), executor)
        assert "stand in for all" in log.text
        assert_alike(*(each.map(MapKey("power", 0)) ** (1 / 3) for each in (tiled, whole)))


def interrupted(dem, target, stations=STATIONS[:1]):
    folder = target.with_name("speed.tif.tiles")
    with pytest.raises(CancelledError):
        map_wind(
            dem,
            stations,
            SETTINGS,
            Outputs(target),
            lambda _: len(list(folder.glob("*.npz"))) > 2,
            memory=SMALL_GB,
        )
    return sorted(folder.glob("*.npz"))


def test_an_interrupted_run_goes_on_from_its_sound_tiles(dem, tmp_path):
    target, log = tmp_path / "speed.tif", Log()
    target.write_text("an earlier map")
    finished = interrupted(dem, target)
    assert target.read_text() == "an earlier map"
    finished[0].write_bytes(finished[0].read_bytes()[:-5000])
    map_wind(dem, STATIONS[:1], SETTINGS, Outputs(target), log, memory=SMALL_GB)
    assert f"Resuming: {len(finished) - 1} of" in log.text
    assert [path.name for path in tmp_path.iterdir()] == ["speed.tif"]
    fresh = map_wind(dem, STATIONS[:1], SETTINGS, memory=SMALL_GB)
    np.testing.assert_array_equal(read_bands(target), fresh.speed)
    dataset = gdal.Open(str(target))
    assert dataset.GetRasterBand(2).GetOverviewCount() == 1
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"


@pytest.mark.parametrize("changed", ["dem", "station", "setting"])
def test_tiles_of_other_inputs_are_not_used(dem, tmp_path, changed):
    target, log, stations, settings = tmp_path / "speed.tif", Log(), STATIONS[:1], SETTINGS
    old = interrupted(dem, target)
    (old[0].parent / "notes.txt").write_text("the user's")
    if changed == "dem":
        dem = write_dem(tmp_path / "dem.tif", lambda p: mountains(p) + (p == 50 + 50j), 16_000)
    elif changed == "station":
        stations = [replace(stations[0], speed=5.01)]
    else:
        settings = replace(settings, roughness=0.031)

    def until_solving(report):
        return log(report) or report.fraction > 0.05

    with pytest.raises(CancelledError):
        map_wind(dem, stations, settings, Outputs(target), until_solving, memory=SMALL_GB)
    assert "have changed" in log.text
    assert [path.name for path in old[0].parent.iterdir()] == ["notes.txt"]


def test_what_tiles_cannot_give_is_refused_at_once(dem, tmp_path):
    with pytest.raises(InputError, match="cannot serve a field file"):
        map_wind(dem, STATIONS, SETTINGS, Outputs(field=tmp_path / "f.nc"), memory=SMALL_GB)
    with pytest.raises(InputError, match="cannot serve this solver"):
        map_wind(dem, STATIONS, replace(SETTINGS, solver=1), memory=SMALL_GB)
    with pytest.raises(InputError, match=r"Tiles do not fit.*to (\d+) m") as refusal:
        map_wind(dem, STATIONS, SETTINGS, memory=0.01)
    fitting = float(re.search(r"to (\d+) m", str(refusal.value))[1])
    assert map_wind(dem, STATIONS, replace(SETTINGS, resolution=fitting), memory=0.01).speed.size


def test_any_plan_keeps_to_its_budget(monkeypatch):
    random, tiled = np.random.default_rng(0), 0
    for _ in range(300):
        free, given = 10 ** random.uniform(8.5, 11), 10 ** random.uniform(-1.5, 1.5)
        monkeypatch.setattr(memory, "available_bytes", lambda free=free: free)
        lattice = Lattice(
            CENTRE.real, 0, 100, *(10 ** random.uniform(1, 4, 2)).astype(int).tolist()
        )
        need = MemoryNeed(lattice, Settings(), 1, 5, int(random.choice([0, 8760])))
        try:
            plan = plan_memory(need, Budget(given))
        except InputError:
            assert need.whole > 0.8 * min(free, given * 1e9)
            continue
        used = (
            plan.at_once * (plan.core + 2 * plan.overlap) ** 2 * need.bytes_per_column
            if plan
            else need.whole
        )
        assert used <= min(free, given * 1e9)
        tiled += plan is not None
    assert tiled > 30


@pytest.mark.parametrize("change", [{"alpha": 0.1}, {"horizontal_smoothing": 1000}])
def test_settings_that_reach_far_widen_the_overlap_or_are_marked(change):
    def plan(gigabytes, **own):
        return plan_memory(
            MemoryNeed(Lattice(0, 0, 100, 1200, 1200), Settings(**own)), Budget(gigabytes)
        )

    assert plan(2, **change).overlap > 2 * plan(2).overlap
    assert not plan(2, **change).lacks_overlap
    assert not plan(0.5).lacks_overlap
    small = MemoryNeed(Lattice(0, 0, 100, 300, 300), Settings(layers=4, **change))
    assert plan_memory(small, Budget(0.06)).lacks_overlap
