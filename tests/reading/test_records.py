import numpy as np
import pytest
from landscapes import CENTRE, QUIET, Log
from weather import HOUR, breezes, readings_of, seconds

from windmass.windmass_plugin import InputError, SpeedUnit, StationFields
from windmass.windmass_plugin.core.progress import Progress
from windmass.windmass_plugin.core.wind import wind_vector
from windmass.windmass_plugin.reading.records.alignment import aligned, evenly_spaced
from windmass.windmass_plugin.reading.records.months import (
    coverage_warnings,
    months_of,
    step_weights,
)
from windmass.windmass_plugin.reading.records.omissions import Omissions
from windmass.windmass_plugin.reading.records.rows import RecordFields
from windmass.windmass_plugin.reading.records.screening import screened
from windmass.windmass_plugin.reading.records.table import read_readings
from windmass.windmass_plugin.reading.stations.table import PointTable, Row

NOWHERE = complex(np.nan, np.nan)
COLUMNS = "name,time_utc,speed_ms,direction_deg"


def layer(header, *rows, places=None):
    names = header.split(",")
    places = places or [CENTRE] * len(rows)
    return PointTable(names, [Row(p, dict(zip(names, row))) for p, row in zip(places, rows)])


def read(stations, records=None, log=None, **fields):
    left_out = Omissions()
    sensors = read_readings(stations, records, RecordFields(**fields), left_out, Progress(log))
    return sensors, {reason: dict(counts) for reason, counts in left_out.by_reason.items()}


def screen(*sensors, log=None):
    left_out = Omissions()
    kept = screened(sensors, left_out, Progress(log))
    return kept, {reason: sum(counts.values()) for reason, counts in left_out.by_reason.items()}


def align(*sensors, step=None):
    return aligned(sensors, step, QUIET)


def test_rows_are_sorted_and_each_fault_is_counted():
    rows = [
        ("A", None, 1.0, 10.0),
        ("A", "2021-01-01 03:00", 3.0, "VRB"),
        ("A", "2021-01-01 01:00", 5.0, 90.0),
        ("A", "2021-01-01 01:00", 5.0, 90.0),
        ("A", "2021-01-01 01:00", 6.0, 90.0),
        ("A", "2021-01-01 02:00", None, 90.0),
        ("A", "2021-01-01 04:00", 468.0, 90.0),
        ("A", "2021-01-01 05:00", 0.0, None),
    ]
    [sensor], left_out = read(layer(COLUMNS, *rows))
    assert ((sensor.times - seconds("2021-01-01")) // HOUR).tolist() == [1, 3, 5]
    assert sensor.speeds.tolist() == [5, 3, 0]
    np.testing.assert_equal(sensor.directions, [90, np.nan, np.nan])
    assert len(left_out) == 5
    assert all(counts == {"A": 1} for counts in left_out.values())


def test_local_times_and_units_are_converted():
    rows = layer("time,speed,direction", ("2021-07-01 12:00", 10.0, 5.0))
    wind = StationFields(speed_unit=SpeedUnit.MILES_PER_HOUR)
    [sensor], _ = read(rows, zone="America/Denver", wind=wind)
    assert sensor.times[0] == seconds("2021-07-01T18")
    assert sensor.speeds[0] == pytest.approx(4.4704)


def test_records_join_the_field_that_holds_their_names():
    stations = layer(
        "name,code,height_m", ("Hill", 12.0, 30.0), ("Vale", 7.0, 2.0), places=[1 + 1j, 2 + 2j]
    )
    rows = [(code, "2021-01-01 00:00", 4.0, 10.0) for code in ("007", "12", "99")]
    log = Log()
    sensors, _ = read(stations, layer(COLUMNS, *rows, places=[NOWHERE] * 3), log)
    assert [(s.station.x, s.station.height) for s in sensors] == [(2, 2), (1, 30)]
    assert "The records of 99 are not used" in log.warnings


def test_a_mast_joins_by_name_and_keeps_the_records_heights():
    records = layer(f"{COLUMNS},height_m", *(("M", "2021-01-01", 4.0, 0.0, h) for h in (20, 40)))
    sensors, _ = read(layer("name,height_m", ("m", 20.0), ("m", 40.0)), records)
    assert [sensor.station.height for sensor in sensors] == [20, 40]


@pytest.mark.parametrize(
    ("stations", "records", "message"),
    [
        (layer("name,speed,direction", ("A", 1, 1)), None, "Choose TIME_FIELD"),
        (layer(COLUMNS), None, "no readings"),
        (layer(COLUMNS, ("A", "2021-01-01", -3, 1)), None, "1 with an impossible speed"),
        (layer(COLUMNS, *(("A", "2021-01-01", s, 1) for s in range(24))), None, "no time of day"),
        (
            layer("a,b", (1, 2), (2, 1), places=[1j, 2j]),
            layer(COLUMNS, ("1", "2021-01-01", 3, 1)),
            "could be the stations' a or b",
        ),
        (layer("name", ("B",)), layer(COLUMNS, ("A", "2021-01-01", 3, 1)), "No station has a name"),
        (
            layer("name", ("A",), ("A",), places=[1j, 2j]),
            layer(COLUMNS, ("A", "2021-01-01", 3, 1)),
            "Several stations are named A",
        ),
        (
            layer("name", ("A",), ("B",), places=[1j, 2j]),
            layer("time,speed,direction", ("2021-01-01", 3, 1)),
            "RECORD_NAME_FIELD",
        ),
    ],
)
def test_unusable_records_are_refused_with_the_fix(stations, records, message):
    with pytest.raises(InputError, match=message):
        read(stations, records)


@pytest.mark.parametrize("seed", range(4))
def test_sound_records_lose_nothing(seed):
    random = np.random.default_rng(seed)
    unrelated = 9 * random.weibull(2, 8760)
    knots = np.where(breezes(8760, seed) < 1.5, 0, np.round(breezes(8760, seed) * 2) / 2)
    storm = np.r_[breezes(50, seed), 30 + breezes(20, seed), breezes(50, seed)]
    assert screen(*map(readings_of, (unrelated, knots, storm)))[1] == {}


def test_spikes_and_stuck_sensors_are_left_out():
    speeds, directions = breezes(2000), np.random.default_rng(0).uniform(0, 360, 2000)
    speeds[[100, 300, 301]] = 38
    speeds[500:510], speeds[900:1000], directions[1500:1530] = 7.3, 0, 123
    [kept], left_out = screen(readings_of(speeds, directions))
    assert left_out["a spike"] == 3
    assert left_out["a stuck anemometer"] == 110
    assert 0 < kept.speeds.min() < kept.speeds.max() < 20
    assert not (kept.directions[kept.speeds > 0.5] == 123).any()


def test_a_dead_sensor_goes_but_a_wholly_made_up_record_stays():
    dead, log = readings_of(np.full(200, 5.0), name="dead"), Log()
    assert [s.station.name for s in screen(dead, readings_of(breezes(200)))[0]] == ["A"]
    [kept], left_out = screen(readings_of(np.repeat([4.0, 8.0], 100), 270), log=log)
    assert (len(kept.times), left_out) == (200, {})
    assert "made-up" in log.warnings


def test_a_calm_night_in_a_short_record_stays():
    sensors = readings_of(np.zeros(10)), readings_of(np.r_[breezes(12), np.zeros(30)], name="B")
    assert screen(*sensors)[1] == {}


def test_five_minutes_beside_hourly_at_59():
    fast = readings_of(np.arange(48.0) + 1, 270, "2021-01-01T01:00", 300)
    slow = readings_of([5, 6, 7, 8], 180, "2021-01-01T00:59", name="B")
    record = align(fast, slow)
    assert record.step == HOUR
    assert record.times[0] == seconds("2021-01-01T01")
    np.testing.assert_allclose(
        record.winds[:4], np.c_[[1, 13, 25, 37], [5j, 6j, 7j, 8j]], atol=1e-5
    )


@pytest.mark.parametrize("minute", [0, 15, 29, 30, 31, 53])
def test_a_wavering_clock_neither_skips_nor_doubles_a_step(minute):
    sensor = readings_of(breezes(200))
    sensor.times[:] += 60 * (minute + np.random.default_rng(minute).integers(-2, 3, 200))
    record = align(sensor)
    assert (np.diff(record.times) == HOUR).all()
    np.testing.assert_allclose(abs(record.winds[:, 0]), sensor.speeds, rtol=1e-6)


def test_scattered_hours_stay_apart_and_a_chosen_step_is_kept():
    assert len(align(readings_of(breezes(12), interval=78 * HOUR)).times) == 12
    assert align(readings_of(breezes(60), interval=600)).step == 600
    assert len(align(readings_of(breezes(57), interval=600), step=HOUR).times) == 10


def test_a_wind_without_direction_takes_that_of_another_vane_or_its_own_nearest():
    variable = readings_of([4, 2, 3, 0], [270, np.nan, np.nan, np.nan])
    winds = align(variable, readings_of([5, 5], [270, 180], name="B")).winds
    np.testing.assert_allclose(winds, [[4, 5], [2j, 5j], [3j, np.nan], [0, np.nan]], atol=1e-5)


def test_a_dead_vane_follows_the_likest_vane_with_their_usual_difference():
    random = np.random.default_rng(1)
    directions, speeds = random.uniform(0, 360, 300), 1 + breezes(300)
    dead = readings_of(speeds, np.where(np.arange(300) < 100, directions, np.nan))
    unrelated = readings_of(speeds, random.uniform(0, 360, 300), name="B")
    record = align(dead, unrelated, readings_of(speeds, (directions + 40) % 360, name="C"))
    np.testing.assert_allclose(record.winds[:, 0], wind_vector(speeds, directions), atol=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_a_lone_dead_vane_keeps_the_mean_and_the_rose(seed):
    speeds, log = 2 * breezes(4000, seed), Log()
    # The strong winds are westerly, and the vane fails in the windier half of the record.
    speeds[2000:] *= 1.2
    directions = np.where(speeds > 9, 270.0, 90.0)
    sensor = readings_of(speeds, np.where(np.arange(4000) < 2000, directions, np.nan))
    winds = aligned([sensor], None, Progress(log)).winds[:, 0]
    np.testing.assert_allclose(abs(winds), speeds, rtol=1e-5)
    assert ((winds.real > 0) == (directions == 270)).mean() > 0.97
    assert "No vane worked in many steps of A (50%)" in log.warnings


def test_a_record_with_no_direction_at_all_is_not_mapped_from_its_calms():
    with pytest.raises(InputError, match="No wind of the record has a direction"):
        align(readings_of([4, 0, 3], np.nan))


def hours(first, last):
    return np.arange(seconds(first), seconds(last), HOUR)


def test_months_are_pooled_over_years_in_the_records_order():
    months = months_of(hours("2019-11-16", "2020-12-01"))
    assert [m.label for m in months[:3]] == ["November 2019–2020", "December 2019", "January 2020"]
    assert [m.coverage for m in months] == pytest.approx([1] * 12)


def test_a_local_year_is_twelve_whole_months():
    months = months_of(hours("2020-12-31T23", "2021-12-31T23"))
    assert (months[0].label, months[-1].label) == ("January 2021", "December 2021")
    assert min(month.coverage for month in months) == 1


def test_the_field_named_as_in_the_records_joins_before_one_that_fits_by_chance():
    stations = layer("OBJECTID,station_id,height_m", (1, 2, 10), (2, 1, 10), places=[1j, 2j])
    records = layer("station_id,time_utc,ws_80m,wd", (1, "2021-01-01", 4.0, 0.0))
    [sensor], _ = read(stations, records)
    assert (sensor.station.y, sensor.station.height) == (2, 80)


def test_stability_is_read_only_where_it_is_needed():
    rows = [("A", f"2021-01-0{k}", 3, 1, cell) for k, cell in enumerate(["b", 6, None, "G"], 1)]
    [sensor], _ = read(layer(f"{COLUMNS},stability", *rows), stability="stability")
    assert sensor.stabilities.tolist() == [1, 5, -1, 5]
    unknown = layer(f"{COLUMNS},stability", ("A", "2021-01-01", 3, 1, 0))
    assert read(unknown)[0][0].stabilities.tolist() == [-1]
    with pytest.raises(InputError, match="A to F"):
        read(unknown, stability="stability")


def test_a_three_hourly_station_reports_in_every_hour_but_a_gap_stays_one():
    slow = readings_of(np.arange(1.0, 17), 270, interval=3 * HOUR, name="B")
    record = align(readings_of(breezes(46)), slow.only(np.arange(16) != 8))
    expected = np.rint(np.arange(46) / 3) + 1
    np.testing.assert_allclose(record.winds[:, 1].real, np.where(expected == 9, np.nan, expected))


def test_clocks_on_either_side_of_half_past_share_their_steps():
    early, late = (readings_of(breezes(9), 0, f"2021-01-01T00:{m}", name=m) for m in ("29", "31"))
    np.testing.assert_array_equal(*align(early, late).winds.T)


def test_a_logger_that_speeds_up_does_not_outweigh_its_slow_months():
    sensor = readings_of(breezes(6 * 1416), interval=600)
    sensor = sensor.only((sensor.times % HOUR == 0) | (sensor.times >= seconds("2021-02-01")))
    assert len(align(sensor).times) == len(evenly_spaced(sensor).times) == 1417


def test_a_seldom_sensor_and_one_time_of_day_are_warned_of():
    log, daily = Log(), readings_of(breezes(30), interval=24 * HOUR)
    align(daily, daily.only(np.arange(30) < 6)).report(Progress(log))
    assert "few of the steps (A at 10 m, place 2 20%)" in log.warnings
    assert "few times of day" in log.warnings


def test_coverage_warnings():
    year = hours("2021-01-01", "2022-01-01")
    assert coverage_warnings(months_of(year), by_month=False) == []
    [short] = coverage_warnings(months_of(hours("2021-06-01", "2021-09-01")), by_month=False)
    assert "shorter than a year" in short
    patchy = months_of(year[(np.arange(8760) % 5 < 3) | (year > seconds("2021-03-01"))])
    [uneven] = coverage_warnings(patchy, by_month=False)
    assert "WEIGHT_MONTHS" in uneven
    assert coverage_warnings(patchy, by_month=True) == []


def test_weighting_gives_months_their_days_but_not_a_stray_hour():
    times = np.r_[hours("2021-03-01", "2021-04-16"), seconds("2021-05-05")]
    march, april, may = step_weights(months_of(times), by_month=True) * [744, 360, 1]
    assert march + april + may == pytest.approx(1)
    assert april / march == pytest.approx(30 / 31)
    assert may < 0.01


def test_a_typical_year_has_whole_months():
    # Each month ends with the midnight that belongs to the next.
    times = np.r_[hours("2010-01-01", "2010-02-01"), hours("2020-02-01", "2020-03-01")] + HOUR
    january, february, _ = sorted(months_of(times), key=lambda month: month.number)
    assert (january.label, february.label) == ("January 2010", "February 2020")
    assert min(january.coverage, february.coverage) > 0.99
