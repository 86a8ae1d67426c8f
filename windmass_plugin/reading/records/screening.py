"""Finding spikes and stuck sensors. Calms are wind too, and stay in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.progress import Progress
from .omissions import Omissions
from .readings import HOUR_S, Readings, labels_of, usual_interval

CALM_BELOW_MS = 0.5

_NEIGHBOURS, _NEAR_S = 3, 3.5 * HOUR_S
_LEAST_JUMP_MS, _JUMP_OF_USUAL = 15.0, 4.0
_LEAST_REPEATS = 6
# A value that the sensor seldom gives is suspect sooner than one of a coarse scale, or a calm.
_RARE_SHARE, _ENOUGH_TO_JUDGE = 0.01, 100
_STUCK_HOURS = {"rare speed": 6, "speed": 24, "calm": 72, "rare direction": 12, "direction": 72}


def screened(
    sensors: Sequence[Readings], left_out: Omissions, progress: Progress
) -> list[Readings]:
    """Return the readings without spikes and stuck values, which are counted in `left_out`."""
    speeds = [_stuck_speeds(sensor) for sensor in sensors]
    vanes = [_stuck_directions(sensor) for sensor in sensors]
    _keep_if_made_up("speed", speeds, [sensor.speeds for sensor in sensors], progress)
    _keep_if_made_up("direction", vanes, [sensor.directions for sensor in sensors], progress)
    labels, result = labels_of([sensor.station for sensor in sensors]), []
    for sensor, label, stuck, vane in zip(sensors, labels, speeds, vanes):
        progress.check()
        # A long record was screened before it was extended. Beside its predicted values the
        # measured ones are all rare, so every steady night would now pass for a stuck sensor.
        # A weather model has no sensor that could fail.
        if sensor.longterm_error is not None or sensor.model:
            result.append(sensor)
            continue
        left_out.add("a stuck anemometer", label, stuck.sum())
        left_out.add("a stuck vane; only the direction", label, (vane & ~stuck).sum())
        moving = replace(sensor, directions=np.where(vane, np.nan, sensor.directions)).only(~stuck)
        spikes = _spikes(moving)
        left_out.add("a spike", label, spikes.sum())
        result.append(moving.only(~spikes))
    return [sensor for sensor in result if len(sensor.times)]


def _keep_if_made_up(
    quantity: str, stuck: Sequence[np.ndarray], values: Sequence[np.ndarray], progress: Progress
) -> None:
    moving = (np.isfinite(each[~flags]).any() for flags, each in zip(stuck, values))
    if any(flags.any() for flags in stuck) and not any(moving):
        progress.warn(
            f"Every {quantity} of the record stays the same for hours on end. They are all kept, "
            "as in a made-up record; if they were measured, the sensors are stuck."
        )
        for flags in stuck:
            flags[:] = False


def _spikes(sensor: Readings) -> np.ndarray:
    """Flag speeds over twice their neighbours' median and far beyond the sensor's usual jumps."""
    count = len(sensor.times)
    around = np.arange(count)[:, None] + np.r_[-_NEIGHBOURS:0, 1 : _NEIGHBOURS + 1]
    inside = (around >= 0) & (around < count)
    around = np.clip(around, 0, count - 1)
    near = inside & (abs(sensor.times[around] - sensor.times[:, None]) <= _NEAR_S)
    known = near.sum(axis=1)
    ordered = np.sort(np.where(near, sensor.speeds[around], np.inf), axis=1)
    # The upper median, so that the first hour of a storm is compared with the storm.
    median = np.where(known >= 2, ordered[np.arange(count), known // 2], sensor.speeds)
    jumps = sensor.speeds - median
    usual = np.percentile(abs(jumps), 90) if count else 0.0
    return (jumps > max(_LEAST_JUMP_MS, _JUMP_OF_USUAL * usual)) & (jumps > median)


def _stuck_speeds(sensor: Readings) -> np.ndarray:
    hours, rare = _runs(sensor.times, sensor.speeds)
    may_be_calm = (sensor.speeds < CALM_BELOW_MS) & (np.ptp(sensor.speeds) > 0)
    common = np.where(may_be_calm, _STUCK_HOURS["calm"], _STUCK_HOURS["speed"])
    return hours >= np.where(rare, _STUCK_HOURS["rare speed"], common)


def _stuck_directions(sensor: Readings) -> np.ndarray:
    stuck, given = np.zeros(len(sensor.times), dtype=bool), np.isfinite(sensor.directions)
    # Too light a wind does not turn a sound vane either.
    turning = given & (sensor.speeds >= CALM_BELOW_MS)
    hours, rare = _runs(sensor.times[turning], sensor.directions[turning])
    stuck[turning] = hours >= np.where(
        rare, _STUCK_HOURS["rare direction"], _STUCK_HOURS["direction"]
    )
    if stuck.any() and stuck[turning].all():
        return given
    return stuck


def _runs(times: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each reading: how many hours its value lasted, and whether it is rare otherwise."""
    if not len(values):
        return np.zeros(0), np.zeros(0, dtype=bool)
    run = np.cumsum(np.diff(values, prepend=values[0]) != 0)
    repeats = np.bincount(run)[run]
    # Readings times their interval, since a gap in the record is no time spent stuck.
    hours = np.where(repeats >= _LEAST_REPEATS, repeats * usual_interval(times) / HOUR_S, 0)
    brief = hours < _STUCK_HOURS["rare speed"]
    which = np.unique(values, return_inverse=True)[1]
    rare = np.bincount(which, brief)[which] <= _RARE_SHARE * brief.sum()
    return hours, rare & (brief.sum() >= _ENOUGH_TO_JUDGE)
