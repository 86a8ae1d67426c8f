from dataclasses import replace

import numpy as np
import pytest
from landscapes import CENTRE, QUIET, UNIFORM, flat, hill, station, write_dem
from weather import holdout_on, random_winds, record_of, speed_and_direction

from windmass.windmass_plugin import InputError, Settings, map_wind
from windmass.windmass_plugin.analysis.validation.scores import Validation, compare
from windmass.windmass_plugin.reading.records.marks import references_among
from windmass.windmass_plugin.reading.stations.station import StationFields
from windmass.windmass_plugin.reading.stations.table import PointTable, Row
from windmass.windmass_plugin.writing.pages.validation_report import validation_page

COARSE = Settings(levels=(10,), resolution=200, layers=10, profile="logarithmic")
# On cell centres, with their rows and columns in the map.
SITES = {-1500 + 100j: (9, 2), 300 - 100j: (10, 11), 1100 + 1300j: (3, 15), -500 - 1500j: (17, 7)}
STATIONS = [station(f"S{k}", place) for k, place in enumerate(SITES)]


def holdout_of(dem, stations, winds, references=(), settings=COARSE):
    marked = np.isin(np.arange(len(stations)), references)
    holdout = holdout_on(dem, record_of(stations, winds), settings, marked)
    holdout.check(QUIET)
    return holdout


@pytest.mark.parametrize(("steps", "references"), [(1, ()), (1, (1, 3)), (4, ()), (4, (1,))])
def test_a_prediction_is_that_of_a_run_without_the_station(tmp_path, steps, references):
    dem = write_dem(tmp_path / "dem.tif", lambda places: 2 * hill(places))
    winds = random_winds(steps, 4, gaps=0.15 * (steps > 1))
    result = compare(holdout_of(dem, STATIONS, winds, references), COARSE, QUIET)
    sensors = references or range(4)
    assert result.stations == [STATIONS[k] for k in sensors]
    for step, k in np.argwhere(np.isfinite(result.modelled)):
        sensor = sensors[k]
        others = [
            replace(each, **dict(zip(("speed", "direction"), speed_and_direction(wind))))
            for j, (each, wind) in enumerate(zip(STATIONS, winds[step]))
            if np.isfinite(wind) and j not in (references or [sensor])
        ]
        maps, cell = map_wind(dem, others, COARSE), (0, *list(SITES.values())[sensor])
        assert result.modelled[step, k] == pytest.approx(maps.u[cell] + 1j * maps.v[cell], abs=0.03)


def test_the_errors_signs_and_sizes(tmp_path):
    dem, settings = write_dem(tmp_path / "dem.tif", flat), replace(UNIFORM, resolution=500)
    # From 350° and 4 m/s, against 10° and 5 m/s; then a calm against 3 m/s.
    north = -1j * np.exp(-1j * np.radians([10, 350]))
    winds = [[5, 4] * north, [3, 0]]
    result = compare(holdout_of(dem, STATIONS[:2], winds, [1], settings), settings, QUIET)
    score, half = result.score(), (1.225 - 1.194e-3) / 2
    expected = 2, 5**0.5, 20, 20, half * 44, half * ((61**2 + 27**2) / 2) ** 0.5
    assert score.model == pytest.approx(expected, rel=2e-3)
    assert score.plain == pytest.approx(expected, rel=2e-3)
    assert (score.compared, score.speed) == (2, pytest.approx(2))
    assert "about as well" in result.verdict()


def test_a_mast_is_left_out_whole_and_plain_interpolation_allows_for_height(tmp_path):
    stations = [station("M", 0j, height=h) for h in (20, 60)] + [
        station("A", 1000j),
        station("B", 2000),
    ]
    holdout = holdout_of(write_dem(tmp_path / "dem.tif", flat), stations, [[30, 30, 5, 10j]])
    result = compare(holdout, COARSE, QUIET)
    shape = np.log(np.array([20, 60]) / 0.03) / np.log(10 / 0.03)
    np.testing.assert_allclose(result.plain[0, :2], (4 + 2j) * shape, rtol=1e-3)
    assert abs(result.modelled[0, :2]).max() < 10


def test_two_booms_do_not_predict_each_other(tmp_path):
    stations = [station("north", 0j), station("south", 3 + 0j), station("far", 1500j)]
    holdout = holdout_of(write_dem(tmp_path / "dem.tif", flat), stations, [[9, 9, 5]])
    np.testing.assert_allclose(holdout.modelled(COARSE, QUIET)[0, :2], 5, rtol=1e-3)


@pytest.mark.parametrize(
    ("stations", "references", "message"),
    [
        (STATIONS[:1], (), "needs two stations"),
        (STATIONS[:2], (0, 1), "Leave some as inputs"),
        ([STATIONS[0], station("far", 9000)], (1,), "No reference lies on the DEM"),
    ],
)
def test_nothing_to_compare_is_refused(tmp_path, stations, references, message):
    with pytest.raises(InputError, match=message):
        holdout_of(
            write_dem(tmp_path / "dem.tif"), stations, np.ones((1, len(stations))), references
        )


def validation_of(measured, modelled):
    measured, modelled = np.array(measured, complex), np.array(modelled, complex)
    steps, count = measured.shape
    times, labels = 3600 * np.arange(1, steps + 1), list("ABCD"[:count])
    winds = measured, modelled, 1.5 * measured
    return Validation("", STATIONS[:count], labels, times, *winds, np.full(count, 1.2), "d", 50)


def test_means_are_over_the_compared_steps_and_power_is_the_mean_of_cubes():
    result = validation_of([[30, 30], [2, 5], [-6, 5]], [[np.nan, np.nan], [4, 4], [4j, 4]])
    first = result.means()[0]
    assert first.speed == pytest.approx((4, 4, 6, 0, 50))
    assert first.power[:2] == pytest.approx((0.6 * 112, 0.6 * 64))
    powers = 100 * np.array([64 / 112 - 1, 64 / 125 - 1])
    expected = -10, 200**0.5, powers.mean(), (powers**2).mean() ** 0.5
    assert result.mean_score().model == pytest.approx(expected)
    assert [str(time) for time in result.period()] == [f"1970-01-01T0{h}:00:00" for h in (2, 3)]


@pytest.mark.parametrize(
    ("steps", "own", "few"), [(40, 9, True), (40, 10, False), (2000, 199, True), (2000, 200, False)]
)
def test_a_station_with_very_few_steps_is_marked_and_left_out(steps, own, few):
    modelled = np.full((steps, 2), [5.5, 15])
    modelled[own:, 1] = np.nan
    result = validation_of(np.full((steps, 2), 5), modelled)
    assert result.means()[1].speed.error == pytest.approx(200)
    assert result.mean_score().model.speed_bias == pytest.approx(10 if few else 105)
    assert ("1 station with very few steps" in result.mean_verdict()) == few
    assert ("<th>B †</th>" in "".join(validation_page(result, []))) == few


def test_a_calm_has_no_error_in_per_cent():
    result = validation_of([[0, 5]], [[3, 6]])
    assert np.isnan(result.means()[0].speed.error)
    assert result.mean_score().model.speed_rms == pytest.approx(20)
    assert "1 station with next to no wind" in result.mean_verdict()
    page = "".join(validation_page(validation_of([[0, 0]], [[3, 6]]), []))
    assert "No error of the speed or power can be given" in page
    assert "one moment, 1970-01-01 01:00 UTC" in page


def test_speed_and_power_get_their_own_verdicts():
    verdict = validation_of(np.full((4, 1), 5), [[0], [0], [0], [20]]).mean_verdict()
    assert "better than plain interpolation (50.0 %) in speed, and WORSE than it" in verdict


def test_marks_as_people_write_them():
    def marked(*cells, chosen=None):
        stations = [station("M", 0j, height=10.0 * k) for k in range(1, len(cells) + 1)]
        rows = [Row(CENTRE, {"Role": c, "height_m": s.height}) for c, s in zip(cells, stations)]
        layer = PointTable(["Role", "height_m"], rows)
        return references_among(stations, layer, chosen, StationFields(), QUIET).tolist()

    assert marked(True, "Check", 1.0, " yes") == [True] * 4
    assert marked(False, "input", 0, None, "x") == [False] * 4 + [True]
    with pytest.raises(InputError, match="does not say whether"):
        marked("summit", chosen="Role")
    assert marked("yes", "airport") == [False, False]
    with pytest.raises(InputError, match="No usable station is marked"):
        marked(0, None, chosen="Role")
