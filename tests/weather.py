"""Made-up records."""

import numpy as np
from landscapes import QUIET, station

from windmass.windmass_plugin.analysis.resource import RequestedOutputs, assess
from windmass.windmass_plugin.analysis.validation.holdout import Holdout
from windmass.windmass_plugin.execution.series.series import SeriesModel
from windmass.windmass_plugin.jobs.sites import read_site, record_on_site
from windmass.windmass_plugin.reading.inputs import Inputs
from windmass.windmass_plugin.reading.records.alignment import AlignedRecord
from windmass.windmass_plugin.reading.records.readings import NO_STABILITY, Readings

HOUR = 3600


def seconds(text):
    return int(np.datetime64(text, "s").astype(int))


def readings_of(speeds, directions=None, start="2021-01-01", interval=HOUR, name="A", **place):
    speeds = np.array(speeds, float)
    if directions is None:
        directions = np.arange(len(speeds)) * 37 % 360
    times = seconds(start) + interval * np.arange(len(speeds))
    directions = np.broadcast_to(directions, speeds.shape).astype(float)
    stabilities = np.full(len(speeds), NO_STABILITY)
    return Readings(station(name, **place), times, speeds, directions, stabilities)


def breezes(count, seed=0):
    """Speeds that change slowly, as real ones do."""
    noise = np.random.default_rng(seed).normal(size=(2, count + 11))
    return np.hypot(*(np.convolve(part, np.ones(12), "valid") for part in noise))


def random_winds(steps, sensors, seed=0, gaps=0.0):
    random = np.random.default_rng(seed)
    u, v = 4 * random.normal(size=(2, steps, 1)) + random.normal(size=(2, steps, sensors))
    missing = random.random((steps, sensors)) < gaps
    missing[np.arange(steps), random.integers(sensors, size=steps)] = False
    return np.where(missing, np.nan, u + 2 + 1j * v)


def record_of(stations, winds, times=None, stabilities=NO_STABILITY):
    times = seconds("2021-01-01") + HOUR * np.arange(len(winds)) if times is None else times
    stabilities = np.broadcast_to(stabilities, len(winds))
    return AlignedRecord(stations, np.array(times), np.array(winds, complex), stabilities, HOUR)


def on_site(dem, record, settings, progress=QUIET, budget=None):
    """The terrain, the site, the record on it, and the tiling."""
    steps = len(record.times) if budget else 0
    terrain, site, tiling = read_site(
        Inputs.of(dem, record.stations), settings, progress, budget, steps
    )
    return terrain, site, record_on_site(record, terrain, site, settings, progress), tiling


def holdout_on(dem, record, settings, references):
    return Holdout(*on_site(dem, record, settings)[1:3], references)


def assessed(dem, record, settings, progress=QUIET, **requested):
    terrain, site, record, _ = on_site(dem, record, settings, progress)
    series = SeriesModel(site, record, settings, progress)
    return assess(terrain, series, RequestedOutputs(**requested), progress)


def speed_and_direction(wind):
    return abs(wind), np.degrees(np.arctan2(-wind.real, -wind.imag)) % 360
