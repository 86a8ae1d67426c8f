"""Putting sensors with different intervals and clocks on common time steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..progress import Progress, listed
from ..settings import Stability
from ..stations.station import Station
from ..wind import wind_vector
from .omissions import Omissions
from .readings import HOUR_S, NO_STABILITY, Readings, labels_of, time_text

_ROUND_STEPS_S = 60 * np.array([1, 2, 5, 10, 15, 20, 30, 60])
_BORROWED_WITHIN_S = 3 * HOUR_S


@dataclass(frozen=True, eq=False)
class Record:
    """Only steps in which some sensor reports are kept."""

    stations: Sequence[Station]
    times: np.ndarray  # seconds since 1970, UTC
    winds: np.ndarray  # (steps, sensors) u + iv against the given north; NaN for no report
    stabilities: np.ndarray
    step: int  # seconds

    def of_sensors(self, kept: np.ndarray) -> Record:
        steps = np.isfinite(self.winds[:, kept]).any(axis=1)
        return replace(
            self,
            stations=[station for station, keep in zip(self.stations, kept) if keep],
            times=self.times[steps],
            winds=self.winds[steps][:, kept],
            stabilities=self.stabilities[steps],
        )

    def log(self, progress: Progress) -> None:
        shares = zip(labels_of(self.stations), np.isfinite(self.winds).mean(axis=0))
        progress.log(
            f"{len(self.times):,} steps of {self.step / 60:g} minutes, from "
            f"{time_text(self.times[0])} to {time_text(self.times[-1])} UTC. Steps in which each "
            f"sensor reports: {listed((f'{name} {share:.0%}' for name, share in shares), 50)}."
        )


def aligned(
    sensors: Sequence[Readings], step: int | None, left_out: Omissions, progress: Progress
) -> Record:
    """Each step takes each sensor's nearest reading. An average would lose power in the gusts."""
    step = step or _common_step(sensors)
    slots, chosen = zip(*(_nearest(sensor, step) for sensor in sensors))
    steps = np.unique(np.concatenate(slots))
    winds = np.full((len(steps), len(sensors)), np.nan, dtype=np.complex64)
    votes = np.zeros((len(steps), len(Stability)), dtype=np.int16)
    rows = [np.searchsorted(steps, own) for own in slots]
    for k, taken in enumerate(chosen):
        progress.check()
        winds[rows[k], k] = np.where(
            taken.speeds > 0, wind_vector(taken.speeds, taken.directions), 0
        )
        known = taken.stabilities != NO_STABILITY
        votes[rows[k][known], taken.stabilities[known]] += 1

    empty = np.isfinite(winds).sum(axis=1) == 0
    labels = labels_of([sensor.station for sensor in sensors])
    for k, (sensor, taken) in enumerate(zip(sensors, chosen)):
        # Winds without a direction are light, so losing their steps would raise the mean.
        needed = empty[rows[k]]
        directions = _borrowed_directions(sensor, taken.times[needed])
        winds[rows[k][needed], k] = wind_vector(taken.speeds[needed], directions)
        left_out.add("no steady direction", labels[k], np.isnan(winds[rows[k], k]).sum())
    between = sum(len(sensor.times) - len(taken.times) for sensor, taken in zip(sensors, chosen))
    if between:
        progress.log(f"{between:,} readings lie between the steps, and are not used.")
    stabilities = np.where(votes.any(axis=1), votes.argmax(axis=1), NO_STABILITY).astype(np.int8)
    record = Record([sensor.station for sensor in sensors], steps * step, winds, stabilities, step)
    reporting = np.isfinite(winds).sum(axis=0) > 0
    if not reporting.any():
        raise InputError("No reading has a direction. Check the direction field.")
    return record.of_sensors(reporting)


def _common_step(sensors: Sequence[Readings]) -> int:
    """The slowest sensor's interval, so that all can report in every step; at most an hour."""
    slowest = max(sensor.interval for sensor in sensors)
    return int(_ROUND_STEPS_S[np.argmin(abs(np.log(_ROUND_STEPS_S / slowest)))])


def _nearest(sensor: Readings, step: int) -> tuple[np.ndarray, Readings]:
    """The steps in which a sensor reports, counted from 1970, and its reading for each."""
    # The sensor's usual offset comes off first, or a clock near half past would skip steps.
    phase = np.exp(2j * np.pi * (sensor.times % step) / step).mean()
    offset = np.angle(phase) / (2 * np.pi) * step if abs(phase) > 0.5 else 0.0
    places = (sensor.times - offset) / step
    slots = np.floor(places + 0.5).astype(np.int64)
    order = np.lexsort((abs(places - slots), slots))
    slots, first = np.unique(slots[order], return_index=True)
    return slots, sensor.only(order[first])


def _borrowed_directions(sensor: Readings, times: np.ndarray) -> np.ndarray:
    """The sensor's own direction that is nearest in time; NaN if none is near."""
    known = sensor.only(np.isfinite(sensor.directions))
    if not len(known.times):
        return np.full(len(times), np.nan)
    nearest = np.rint(np.interp(times, known.times, np.arange(len(known.times)))).astype(int)
    near = abs(known.times[nearest] - times) <= _BORROWED_WITHIN_S
    return np.where(near, known.directions[nearest], np.nan)
