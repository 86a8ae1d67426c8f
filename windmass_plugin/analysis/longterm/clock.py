"""Finding a wrong clock, from how much later a sensor sees the weather than its reference."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...reading.gridded.series import offsets_m
from ...reading.records.readings import HOUR_S, Readings
from .hourly import DAY_HOURS, Hourly, correlation, means_by
from .reference import Reference

_GREATEST_OFFSET_H = 14
# The search goes further, so that a peak at the greatest offset is seen to be one.
_LAGS = np.arange(-_GREATEST_OFFSET_H - 3, _GREATEST_OFFSET_H + 4)
_LEAST_CORRELATION, _PARTS = 0.3, 8
_WEATHER_M_H, _SLOW_WEATHER_M_H, _WANDERING_DAYS = 50e3, 25e3, 40.0
# Between these latitudes, changes of the wind reach a place to the east later on average.
_WESTERLIES, _WESTERLIES_M_H = (35, 65), 120e3
# An hour's mean may be stamped at its start, middle or end, and that is no wrong clock.
_LEAST_SHARE_OF_OFFSET = 0.7
# Most time zones are whole hours, so a half must fit this much better, or more if in doubt.
_WHOLE_HOUR_LEAD_H = 0.25
# Near the ground on land, the wind peaks in the early afternoon.
_PEAK_HOUR, _LOW_M, _CLEAR_CYCLE = 13.5, 30.0, 0.05


class Lag(NamedTuple):
    """How a sensor's speeds follow those of a reference."""

    hours: float  # by which the sensor's times are later, at the best match
    offset: float  # the hours of that which are a wrong clock; mostly 0
    doubt: float  # the hours that the weather's travel and chance could explain
    correlation: float  # at the best match
    pairs: int


def find_lag(sensor: Readings, place: complex, reference: Reference) -> Lag:
    """Match the sensor at longitude + i latitude with the reference."""
    # The sensor is sampled at its own minutes, since interpolating would favour some lags.
    phase = int(np.bincount(sensor.times % HOUR_S // 60).argmax()) * 60
    own = Hourly.of(sensor.times - phase, sensor.speeds)
    hours = np.arange(own.first - _LAGS[-1], own.first + len(own.values) + _LAGS[-1] + 1)
    speeds = abs(reference.winds.at(hours))
    # Two sites can differ in their daily cycle by many hours, so only the weather is matched.
    given, wanted = _without_daily_cycle(hours, speeds), _without_daily_cycle(own.hours, own.values)
    rows = own.hours - hours[0]
    paired = np.flatnonzero(np.isfinite(wanted + given[rows]))
    if len(paired) < 2 * _PARTS:
        return Lag(0.0, 0.0, np.inf, 0.0, len(paired))
    lagged, wanted = given[rows[paired] - _LAGS[:, None]], wanted[paired]
    whole = np.array([correlation(wanted, each) for each in lagged])
    best = int(whole.argmax())
    strength = correlation(own.values, speeds[rows - _LAGS[best]])
    if whole[best] < _LEAST_CORRELATION or best in (0, len(_LAGS) - 1):
        return Lag(0.0, 0.0, np.inf, strength, len(paired))
    lag = _peak(whole) + phase / HOUR_S
    parts = np.arange(len(paired)) * _PARTS // len(paired)
    peaks = [
        _peak(np.array([correlation(wanted[kept], each) for each in lagged[:, kept]]))
        for kept in parts != np.arange(_PARTS)[:, None]
    ]
    chance = 2.5 * np.std(peaks) * np.sqrt(_PARTS - 1)  # the jackknife's standard error
    apart = complex(offsets_m(np.array(reference.place), place))
    doubt = float(
        np.hypot(_travel_hours(apart, len(np.unique(own.hours[paired] // DAY_HOURS))), chance)
    )
    usual = -apart.real / _WESTERLIES_M_H * (_WESTERLIES[0] < abs(place.imag) < _WESTERLIES[1])
    offset = _likely_offset(lag - usual, phase, doubt)
    is_wrong = abs(lag) > max(doubt, _LEAST_SHARE_OF_OFFSET * abs(offset))
    if is_wrong and abs(offset) > 1 and abs(lag) < abs(apart) / _SLOW_WEATHER_M_H:
        # Slow weather could still do this. But only a wrong clock moves the daily cycle too.
        later = _peak_hour(own, place) + phase / HOUR_S - _peak_hour(reference.winds, place)
        is_wrong = not _hours_apart(later, 0) < _hours_apart(later, offset)
    return Lag(lag, offset if is_wrong else 0.0, doubt, strength, len(paired))


def is_reference_wrong(reference: Reference, offset: float) -> bool:
    """Return whether the sun shows that an offset is the reference's, and not the sensor's."""
    if reference.station is None or reference.station.station.height > _LOW_M:
        return False
    peak = _peak_hour(reference.winds, reference.place)
    return _hours_apart(peak, _PEAK_HOUR) > 3 and _hours_apart(peak + offset, _PEAK_HOUR) < 2


def _travel_hours(apart: complex, days: int) -> float:
    """Return by how much the weather may reach one place before another, on average."""
    # Weather moves mostly along the parallels. Its other moves cancel, given enough days.
    wandering = abs(apart) / _WEATHER_M_H * min(_WANDERING_DAYS / days, 2) ** 0.75
    return float(np.hypot(apart.real / _WEATHER_M_H, wandering))


def _peak_hour(series: Hourly, place: complex) -> float:
    """Return the solar hour at which the speed peaks, or NaN if it has no clear daily cycle."""
    speeds, solar = abs(series.values), series.hours + place.real / 15
    mean = np.nanmean(speeds)
    cycle = 2 * np.nanmean((speeds - mean) * np.exp(2j * np.pi * solar / DAY_HOURS))
    return np.angle(cycle) / (2 * np.pi) * DAY_HOURS if abs(cycle) > _CLEAR_CYCLE * mean else np.nan


def _hours_apart(first: float, second: float) -> float:
    return float(abs((first - second + 12) % DAY_HOURS - 12))


def _without_daily_cycle(hours: np.ndarray, speeds: np.ndarray) -> np.ndarray:
    usual = np.zeros(DAY_HOURS)
    which, means, _ = means_by(hours % DAY_HOURS, speeds)
    usual[which] = means
    return speeds - usual[hours % DAY_HOURS]


def _peak(correlations: np.ndarray) -> float:
    """Return the lag at the top of a parabola through the best correlation and its neighbours."""
    best = 1 + int(correlations[1:-1].argmax())
    before, top, after = correlations[best - 1 : best + 2]
    shift = (after - before) / max(2 * (2 * top - before - after), 1e-12)
    return float(_LAGS[best] + np.clip(shift, -1, 1))


def _likely_offset(lag: float, phase: int, doubt: float) -> float:
    offsets = np.arange(-2 * _GREATEST_OFFSET_H, 2 * _GREATEST_OFFSET_H + 1) / 2
    # Readings at half past suggest a zone with a half hour, in which they were on the hour.
    at_half_past = abs(phase / HOUR_S - 0.5) < 0.1
    is_odd = ((offsets % 1 > 0) != at_half_past) & (offsets != 0)
    misfit = abs(offsets - lag) + max(_WHOLE_HOUR_LEAD_H, doubt / 1.5) * is_odd
    return float(offsets[np.where(is_odd & (abs(offsets) < 1), np.inf, misfit).argmin()])
