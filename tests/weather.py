"""Made-up records."""

import numpy as np
from landscapes import QUIET, station

from windmass.windmass_plugin import Raster
from windmass.windmass_plugin.records.alignment import Record
from windmass.windmass_plugin.records.readings import NO_STABILITY, Readings
from windmass.windmass_plugin.series.placed import place_record
from windmass.windmass_plugin.series.run import SeriesRun
from windmass.windmass_plugin.situation import Inputs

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
    return Record(stations, np.array(times), np.array(winds, complex), stabilities, HOUR)


def placed_on(dem, record, settings, progress=QUIET):
    return place_record(Inputs(Raster(dem), record.stations), record, settings, progress)


def run_of(dem, record, settings, progress=QUIET):
    return SeriesRun(placed_on(dem, record, settings, progress), settings, progress)


def speed_and_direction(wind):
    return abs(wind), np.degrees(np.arctan2(-wind.real, -wind.imag)) % 360
