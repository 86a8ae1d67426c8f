import re
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from landscapes import QUIET, UNIFORM, Log, flat, mountains, station, write_dem
from weather import HOUR, assessed, random_winds, record_of, seconds, speed_and_direction

from windmass.windmass_plugin import CancelledError, Settings, map_wind
from windmass.windmass_plugin.core.blas import product
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.execution.series import basis, series
from windmass.windmass_plugin.execution.series.condensing import condensed
from windmass.windmass_plugin.execution.series.snapshots import Fit, SnapshotSelector
from windmass.windmass_plugin.execution.series.summary import MapKey, level_cells

COARSE = Settings(levels=(10, 80), resolution=200, layers=10, profile="logarithmic")
STATIONS = [
    station("plain", -1450 + 50j),
    station("ridge", 230 - 90j, height=6),
    station("mast", 1200 + 1300j, height=20),
    station("mast", 1200 + 1300j, height=60),
    station("beyond", 5000 - 3000j),
]


def separate_powers(dem, record, settings):
    powers = []
    for winds, stability in zip(record.winds, record.stabilities):
        stations = [
            replace(each, **dict(zip(("speed", "direction"), speed_and_direction(wind))))
            for each, wind in zip(record.stations, winds)
            if np.isfinite(wind)
        ]
        own = replace(settings, stability=stability) if stability >= 0 else settings
        powers.append(map_wind(dem, stations, own).power)
    return np.array(powers)


def powers_of(resource, month=None):
    levels = range(len(resource.settings.levels))
    return np.array([resource.map(MapKey("power", level, month)) for level in levels])


@pytest.mark.parametrize(
    "options",
    [
        *({"profile": profile} for profile in range(4)),
        {"match_stations": False, "radius": 1500, "epsilon": 0.5},
        {"profile": 2, "top_speed": 14, "top_direction": 250, "north": 1},
        {"horizontal_smoothing": 2, "vertical_smoothing": 1, "w_from_continuity": True},
    ],
    ids=str,
)
def test_mean_power_is_that_of_separate_runs(tmp_path, options):
    # Far from the zone's middle, so that true north is not the grid's.
    centre = 700_000 + 6_500_000j
    dem, settings = write_dem(tmp_path / "dem.tif", centre=centre), replace(COARSE, **options)
    stations = [replace(s, x=s.x + 200_000, y=s.y + 1_500_000) for s in STATIONS]
    winds = random_winds(10, 5, seed=len(str(options)), gaps=0.3)
    winds[3], winds[4, :4] = 0, np.nan
    winds[4, 4] = 6j
    record = record_of(stations, winds)
    ours = powers_of(assessed(dem, record, settings))
    np.testing.assert_allclose(ours, separate_powers(dem, record, settings).mean(0), rtol=0.01)


def test_many_steps_need_few_solves_and_stay_within_one_percent(tmp_path):
    dem, log = write_dem(tmp_path / "dem.tif"), Log()
    record = record_of(STATIONS[:3], random_winds(60, 3, gaps=0.1))
    settings = replace(COARSE, resolution=250)
    ours = powers_of(assessed(dem, record, settings, Progress(log)))
    np.testing.assert_allclose(ours, separate_powers(dem, record, settings).mean(0), rtol=0.01)
    assert int(log.text.split("weighted sums of ")[1].split()[0]) < 60


def logged_count(log, pattern):
    return int(re.search(pattern, log.text)[1].replace(",", ""))


@pytest.mark.parametrize("options", [{"profile": "by_the_hour"}, {"vertical_smoothing": 1}])
def test_fields_of_less_effort_give_the_steps_of_full_solves(tmp_path, monkeypatch, options):
    dem, log = write_dem(tmp_path / "dem.tif", mountains), Log()
    record = record_of(STATIONS[:4], random_winds(300, 4, gaps=0.1))
    settings = replace(COARSE, layers=6, **options)
    ours = assessed(dem, record, settings, Progress(log), frames=range(300))
    monkeypatch.setattr(basis, "_LEAST_STEPS_TO_SAVE", 1000)
    monkeypatch.setattr(series, "_MOST_TOLERANCE", 2e-4)
    full = assessed(dem, record, settings, frames=range(300))
    assert logged_count(log, r"(\d+) were solved") < logged_count(log, r"(\d+) fields") / 3
    steps, exact = (each.detail.frames.reshape(2, 300, -1) for each in (ours, full))
    errors, sizes = (np.sqrt((each**2).sum(0).mean(1)) for each in (steps - exact, exact))
    assert (errors < 0.04 * np.maximum(sizes, sizes.mean())).all()
    assert np.quantile(abs(powers_of(ours) / powers_of(full) - 1), 0.99) < 0.01


def test_a_long_record_is_condensed_and_keeps_its_maps_and_wanted_steps(tmp_path, monkeypatch):
    dem, log, frames = write_dem(tmp_path / "dem.tif", mountains), Log(), range(700, 760)
    times = seconds("2021-01-01") + HOUR // 6 * np.arange(8000)
    record = record_of(STATIONS[:3], random_winds(8000, 3, gaps=0.1), times)
    settings = replace(COARSE, layers=6, resolution=300)
    ours = assessed(dem, record, settings, Progress(log), frames=frames)
    monkeypatch.setattr(series, "_LONG_RECORD", 10_000)
    monkeypatch.setattr(series, "_MOST_TOLERANCE", 1e-3)
    full = assessed(dem, record, settings, frames=frames)
    assert logged_count(log, r"([\d,]+) of the steps stand in") < 2000
    for month in (None, 0, 1):
        errors = powers_of(ours, month) / powers_of(full, month) - 1
        assert np.quantile(abs(errors), 0.99) < 0.01
    below, exact = (each.detail.climate.speed_shares.cumsum(axis=1) for each in (ours, full))
    np.testing.assert_allclose(below[:, -1], 1, rtol=1e-4)
    assert np.sqrt(np.mean((below - exact) ** 2)) < 0.01
    difference = ours.detail.frames - full.detail.frames
    assert np.linalg.norm(difference) < 0.02 * np.linalg.norm(full.detail.frames)


@pytest.mark.parametrize("seed", range(4))
def test_a_condensed_month_has_the_means_of_places_that_it_never_saw(seed):
    random, winds = np.random.default_rng(seed), random_winds(6000, 2, seed)
    winds[::7], winds[100] = 0, 40
    lee, share = 2 * np.pi * random.random(400), random.random(400)
    blended = winds[:, :1] * share + winds[:, 1:] * (1 - share)
    speeds = abs(blended) * (1 + 0.4 * np.cos(np.angle(blended) - lee))
    counts = condensed(speeds[:, :200].astype(np.float32), abs(winds), winds.mean(axis=1), QUIET)
    assert counts.min() == 0
    assert counts.sum() == pytest.approx(6000)
    assert np.count_nonzero(counts) < 1000
    # The one storm must be neither lost nor repeated.
    assert counts[100] == pytest.approx(1, abs=0.01)
    for power in (1, 3):
        unseen = speeds[:, 200:] ** power
        np.testing.assert_allclose(counts @ unseen, unseen.sum(axis=0), rtol=0.01)


def test_a_month_that_no_sample_can_stand_for_is_kept_whole():
    speeds = np.random.default_rng(0).weibull(2, (900, 300)).astype(np.float32)
    assert (condensed(speeds, speeds[:, :1], speeds[:, 0] + 0j, QUIET) == 1).all()


def test_each_step_takes_its_own_stability(tmp_path):
    dem, settings = write_dem(tmp_path / "dem.tif"), replace(COARSE, profile=2)
    record = record_of(STATIONS[:2], random_winds(6, 2), stabilities=[0, 5, 0, -1, 5, 5])
    ours = powers_of(assessed(dem, record, settings))
    np.testing.assert_allclose(ours, separate_powers(dem, record, settings).mean(0), rtol=0.01)


def test_near_rivals_are_reconciled_in_each_step(tmp_path):
    dem = write_dem(tmp_path / "dem.tif")
    record = record_of([station("A", 0j), station("B", 40 + 0j)], [[5, -4j], [3, 3], [np.nan, 6j]])
    ours = powers_of(assessed(dem, record, COARSE))
    np.testing.assert_allclose(ours, separate_powers(dem, record, COARSE).mean(0), rtol=0.01)


@pytest.fixture
def plain(tmp_path):
    """The resource of a record on flat ground at sea level, where the map is the station's wind."""
    dem, settings = (
        write_dem(tmp_path / "dem.tif", flat),
        replace(UNIFORM, levels=(10,), resolution=500),
    )

    def resource(winds, times=None, **requested):
        record = record_of([station()], np.reshape(winds, (-1, 1)), times)
        return assessed(dem, record, settings, **requested)

    return resource


DENSITY = 1.225 - 1.194e-3


def test_power_is_the_mean_of_cubes_for_each_month_and_for_all(plain):
    times = seconds("2021-01-31T22") + HOUR * np.arange(6)
    resource = plain([2, -10, 0, 4j, 4, 4], times)
    assert powers_of(resource, 0) == pytest.approx(0.5 * DENSITY * 504, rel=1e-4)
    assert powers_of(resource, 1) == pytest.approx(0.5 * DENSITY * 48, rel=1e-4)
    assert powers_of(resource) == pytest.approx(0.5 * DENSITY * 200, rel=1e-4)
    assert resource.detail.climate.moments(None, level_cells(0, resource.detail.pixels))[
        0
    ] == pytest.approx(4, rel=1e-4)
    weighted = plain([2, -10, 0, 4j, 4, 4], times, weight_months=True)
    expected = (31 * 504 + 28.25 * 48) / 59.25
    assert powers_of(weighted) == pytest.approx(0.5 * DENSITY * expected, rel=1e-4)


@pytest.mark.parametrize("direction", [0, 3, 47, 90, 164, 180, 250, 314, 358])
def test_the_prevailing_direction_and_its_sector(plain, direction):
    wind = -1j * np.exp(-1j * np.radians(direction))
    resource = plain([4 * wind, 6 * wind, -20 * wind, 0, 0, 0], sector_level=10)
    error = (
        resource.detail.climate.prevailing(level_cells(0, resource.detail.pixels)) - direction + 180
    ) % 360 - 180
    assert abs(error).max() <= 5
    shares, means, _ = resource.detail.climate.sectors()[:, 0]
    assert shares[round(direction / 30) % 12] == pytest.approx(2 / 3)
    assert np.nansum(shares * means) == pytest.approx(5, rel=1e-4)


@pytest.mark.parametrize("match", [True, False])
def test_a_dead_calm_has_no_power_and_no_direction(tmp_path, match):
    resource = assessed(
        write_dem(tmp_path / "dem.tif"),
        record_of([station()], np.zeros((3, 1))),
        replace(COARSE, match_stations=match),
    )
    assert not powers_of(resource).any()
    assert np.isnan(
        resource.detail.climate.prevailing(level_cells(0, resource.detail.pixels))
    ).all()


def test_progress_only_grows_and_cancel_stops(tmp_path):
    run = partial(
        assessed, write_dem(tmp_path / "dem.tif"), record_of(STATIONS, random_winds(900, 5)), COARSE
    )
    log = Log()
    run(Progress(log))
    assert (np.diff([report.fraction for report in log]) >= 0).all()
    with pytest.raises(CancelledError):
        run(Progress(lambda report: report.fraction > 0.5))


@pytest.mark.parametrize("seed", range(5))
def test_a_span_finds_the_rank_and_keeps_its_tolerance(seed):
    random = np.random.default_rng(seed)
    exact = random.normal(size=(80, 5)) @ random.normal(size=(5, 200))
    span = SnapshotSelector()
    picked = exact[span.cover(Fit(exact, 1, 1e-3), 1, QUIET)[0]]
    assert len(picked) == 5
    fading = (random.normal(size=(80, 60)) * 0.8 ** np.arange(60)) @ random.normal(size=(60, 200))
    picks, weights, squares = span.cover(Fit(fading, 1, 0.01), 1, QUIET)
    picked, misfits = np.vstack([picked, fading[picks]]), np.sqrt(squares)
    np.testing.assert_allclose(
        np.linalg.norm(weights @ picked - fading, axis=1), misfits, atol=1e-5
    )
    lengths = np.linalg.norm(fading, axis=1)
    assert np.linalg.norm(misfits * lengths) <= 0.01 * np.linalg.norm(lengths**2)
    assert len(picked) < 40


@pytest.mark.parametrize("orders", ["CC", "CF", "FC", "FF"])
def test_the_product_is_numpys_in_any_layout(orders):
    random = np.random.default_rng(0)
    a, b = (np.asarray(random.random(s), order=o) for s, o in zip([(4, 3), (3, 5)], orders))
    np.testing.assert_allclose(product(a, b), a @ b)
    np.testing.assert_allclose(product(a[::2], b[:, :1]), a[::2] @ b[:, :1])
