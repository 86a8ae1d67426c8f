"""A made-up climate, and a site that follows it in a known way."""

from dataclasses import replace

import numpy as np
from scipy.signal import lfilter
from weather import HOUR, seconds

from windmass.windmass_plugin import Record, Station
from windmass.windmass_plugin.core.wind import wind_direction
from windmass.windmass_plugin.reading.records.readings import NO_STABILITY, Readings

YEAR, START = 8760, seconds("2015-01-01")


def times_of(count, step=HOUR):
    return START + step * np.arange(count)


def gusts(count, seed, memory=0.95):
    """u + iv of variance 1 each, which change over a day or so."""
    u, v = lfilter([1], [1, -memory], np.random.default_rng(seed).normal(size=(2, count)))
    return (u + 1j * v) * np.sqrt(1 - memory**2)


def climate(count, seed=0):
    return 2 + 4 * gusts(count, seed)


def daily_cycle(count, peak=13):
    return 1 + 0.2 * np.cos(2 * np.pi * (np.arange(count) - peak) / 24)


def site_winds(reference, noise=0.7, seed=1):
    """Faster in westerlies and in the afternoon, and turned by 20°."""
    gain = (1.2 + 0.3 * np.cos(np.angle(reference))) * daily_cycle(len(reference))
    return (reference + noise * gusts(len(reference), seed, 0.5)) * gain * np.exp(0.35j)


def sensor(winds, hours=np.s_[:], name="Mast", height=10, east=0.0, north=0.0, step=HOUR, late=0):
    """`east` and `north` are in degrees, and `late` is the clock's error in hours."""
    station = Station(name, east, 52 + north, 0, 0, height, "EPSG:4326")
    whole = Readings(
        station,
        times_of(len(winds), step),
        abs(winds),
        wind_direction(winds),
        np.full(len(winds), NO_STABILITY),
    )
    return replace(whole, times=whole.times + round(late * HOUR)).only(hours)


def record(*args, **options):
    return Record([sensor(*args, **options)])
