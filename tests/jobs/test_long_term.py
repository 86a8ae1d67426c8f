from dataclasses import replace

import numpy as np
import pytest
from landscapes import QUIET
from long_winds import YEAR, climate, daily_cycle, record, sensor, site_winds

from windmass.windmass_plugin import (
    CancelledError,
    InputError,
    Outputs,
    Record,
    long_term,
    read_record,
)
from windmass.windmass_plugin.analysis.longterm.drift import find_drift
from windmass.windmass_plugin.analysis.longterm.hourly import Hourly
from windmass.windmass_plugin.reading.gridded.reader import read_gridded

COUNT, HALF = 3 * YEAR, np.s_[YEAR : YEAR + YEAR // 2]
# The measured half year is a windy one.
WINDS = climate(COUNT)
WINDS[HALF] *= 1.1
SITE, AIRPORT = site_winds(WINDS), record(WINDS, name="Airport", east=0.1)


def test_a_windy_half_year_is_brought_to_the_long_term_and_stays_as_measured():
    result = long_term(record(SITE, HALF), AIRPORT)
    [long], [found] = result.record.sensors, result.sensors
    assert found.measured_speed > 1.05 * abs(SITE).mean()
    assert found.speed == pytest.approx(abs(SITE).mean(), rel=0.015)
    assert (long.speeds**3).mean() == pytest.approx((abs(SITE) ** 3).mean(), rel=0.04)
    assert long.speeds[HALF] == pytest.approx(abs(SITE[HALF]), abs=1e-4)
    assert found.is_measured.sum() == YEAR // 2
    assert 0.001 < found.error == long.longterm_error < 0.02
    assert (found.clock_offset, result.warnings) == (0, [])


@pytest.mark.parametrize("late", [1, 5.5, -14])
def test_a_wrong_clock_is_corrected(late):
    result = long_term(record(SITE, HALF, late=late), AIRPORT)
    assert result.sensors[0].clock_offset == late
    assert result.record.sensors[0].speeds[HALF] == pytest.approx(abs(SITE[HALF]), abs=1e-4)
    assert f"clock of Mast is {abs(late):g} hour" in result.warnings[0]


def test_the_weathers_travel_is_no_wrong_clock():
    later = site_winds(np.roll(WINDS, 3))
    assert long_term(record(later, HALF, east=3), AIRPORT).sensors[0].clock_offset == 0
    assert long_term(record(later, HALF, east=0.2), AIRPORT).sensors[0].clock_offset == 3
    # From the south too, if the daily cycles show that the clocks agree.
    sunny = record(WINDS * daily_cycle(COUNT), name="Airport")
    assert long_term(record(later, HALF, north=1), sunny).sensors[0].clock_offset == 0


def test_a_reference_in_local_time_is_moved_and_not_the_mast():
    result = long_term(record(SITE, HALF), record(WINDS * daily_cycle(COUNT), name="A", late=-7))
    assert "clock of the reference A is 7 hours behind" in result.warnings[0]
    assert result.record.sensors[0].speeds[HALF] == pytest.approx(abs(SITE[HALF]), abs=1e-4)


def test_ten_minute_readings_and_a_three_hourly_reference_give_hours_with_their_power():
    fine = np.repeat(SITE, 6) * np.random.default_rng(0).lognormal(0, 0.2, 6 * COUNT)
    short = record(fine, np.s_[6 * YEAR : 9 * YEAR], step=600)
    [long] = long_term(short, record(WINDS, np.s_[::3])).record.sensors
    assert set(np.diff(long.times)) == {3600}
    # An hour's average would have less power than its readings.
    assert long.speeds[HALF] == pytest.approx(abs(fine[::6][HALF]), abs=1e-4)
    assert long.speeds.mean() == pytest.approx(abs(fine).mean(), rel=0.03)


def test_a_height_that_failed_early_keeps_its_shear():
    noisy = site_winds(WINDS, noise=3)
    top = sensor(1.2 * noisy, np.s_[YEAR : YEAR + 500], height=80)
    low, high = long_term(Record([sensor(noisy, HALF, height=40), top]), AIRPORT).sensors
    assert high.speed / low.speed == pytest.approx(1.2, rel=0.002)
    assert high.is_measured.sum() == 500


def test_each_mast_takes_the_long_reference_that_it_follows_and_has_its_own_clock():
    other = climate(COUNT, seed=5)
    masts = [sensor(SITE, HALF), sensor(site_winds(other), HALF, name="B", east=0.1, late=2)]
    references = [sensor(other, name="Other"), sensor(SITE, HALF, name="Brief"), *AIRPORT.sensors]
    found = long_term(Record(masts), Record(references)).sensors
    assert [(each.reference, each.clock_offset) for each in found] == [("Airport", 0), ("Other", 2)]


def test_a_gap_in_the_reference_is_not_bridged_and_the_sky_is_kept():
    weather = np.tile([0.25, np.nan, 1, 2, 10], (COUNT, 1))
    reference = replace(sensor(WINDS), weather=weather).only(np.r_[:100, 200:COUNT])
    short = replace(sensor(SITE), weather=3 * weather).only(HALF)
    [found] = long_term(Record([short]), Record([reference])).sensors
    assert list(found.readings.times) == list(reference.times)
    assert (found.readings.weather[:, 0] == np.where(found.is_measured, 0.75, 0.25)).all()
    assert np.isnan(found.readings.weather[:, 1:]).all()


@pytest.mark.parametrize(
    ("short", "reference", "warning"),
    [
        (record(climate(COUNT, seed=9), HALF), AIRPORT, "correlation with the reference is weak"),
        (record(SITE, np.s_[:720]), AIRPORT, "is short at Mast (30 days)"),
        (record(SITE, np.flatnonzero(np.arange(YEAR) % 24 > 9)), AIRPORT, "Part of the day"),
        (record(SITE, HALF), record(WINDS, np.s_[: 2 * YEAR]), "only 2.0 years"),
        (record(SITE, HALF), record(WINDS * np.repeat([0.6, 1, 1], YEAR)), "near 2016-01"),
    ],
)
def test_a_doubtful_result_has_a_warning_and_no_clock_is_moved(short, reference, warning):
    result = long_term(short, reference)
    assert [warning in each for each in result.warnings] == [True]


def test_a_trend_is_found_and_steady_climates_seldom_seem_to_drift():
    winds = [climate(8 * YEAR, seed) for seed in range(20)]
    assert sum(find_drift(Hourly(0, each)) is not None for each in winds) <= 1
    drift = find_drift(Hourly(0, winds[0] * np.linspace(1, 0.6, 8 * YEAR)))
    assert drift == (pytest.approx(-0.4, abs=0.06), None)


@pytest.mark.parametrize(
    ("short", "given", "message"),
    [
        (record(SITE, HALF), {}, "no long reference"),
        (record(SITE, HALF), {"reference": AIRPORT, "gridded": "a.nc"}, "two long references"),
        (record(SITE, HALF), {"reference": record(WINDS, np.s_[:5000])}, "do not overlap in time"),
        (record(0 * SITE, HALF), {"reference": AIRPORT}, "calm throughout"),
        (record(SITE, np.s_[:100]), {"reference": AIRPORT}, "overlap in only 100 hours"),
        (record(SITE, HALF), {"reference": record(WINDS, np.s_[::24])}, "only every 24 hours"),
    ],
)
def test_what_cannot_be_corrected_is_refused(short, given, message):
    with pytest.raises(InputError, match=message):
        long_term(short, **given)


def test_a_long_record_is_not_screened_again(tmp_path):
    speeds = abs(WINDS[:400]).round(3)
    speeds[100:110] = 7
    times = np.datetime_as_string(AIRPORT.sensors[0].times.astype("datetime64[s]"))
    for column, count, error in (("longterm_error", 400, 0.02), ("note", 390, None)):
        rows = (f"{times[k]},{speed},{k * 7 % 360},0.02\n" for k, speed in enumerate(speeds))
        path = tmp_path / f"{column}.csv"
        path.write_text(f"time_utc,speed_ms,direction_deg,{column}\n{''.join(rows)}")
        [read] = read_record(path, location=(5, 52)).sensors
        assert (len(read.times), read.longterm_error) == (count, error)


def test_a_cancelled_run_leaves_the_old_page(tmp_path):
    page = tmp_path / "page.html"
    page.write_text("old")
    with pytest.raises(CancelledError):
        long_term(record(SITE, HALF), AIRPORT, Outputs(report=page), lambda r: r.fraction > 0.4)
    assert page.read_text() == "old"


def test_a_reanalysis_is_a_reference_at_its_best_height(data):
    path, place = data / "gridded" / "era5_north_sea.nc", 7.9 + 55.6j
    series = read_gridded(path, np.array([place]), QUIET)
    winds = site_winds(series.at(place)[:, -1])
    mast = replace(sensor(winds, east=7.9, north=3.6, height=90), times=series.times + 3600)
    result = long_term(Record([mast.only(HALF)]), gridded=path)
    [found] = result.sensors
    assert (found.reference, found.clock_offset) == ("era5_north_sea.nc at 100 m", 1)
    assert found.speed == pytest.approx(abs(winds).mean(), rel=0.01)
    assert len(result.warnings) == 1
