"""Putting sensors with different intervals and clocks on common time steps."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from ...core.choices import Stability
from ...core.progress import Progress, listed
from ...core.wind import wind_vector
from ..stations.station import Station
from ..stations.weather import WEATHER
from .directions import with_all_directions
from .readings import HOUR_S, NO_STABILITY, Readings, is_steady, labels_of, time_text

_ROUND_STEPS_S = 60 * np.array([1, 2, 5, 10, 15, 20, 30, 60])
_LOW_AVAILABILITY, _LEAST_HOURS_OF_DAY = 0.7, 4
_HELD_S = 3 * HOUR_S


@dataclass(frozen=True, eq=False)
class AlignedRecord:
    """All sensors' winds on common time steps. Steps in which none reports are left out."""

    stations: Sequence[Station]
    times: np.ndarray  # seconds since 1970, UTC
    winds: np.ndarray  # (steps, sensors) u + iv against the given north; NaN for no report
    stabilities: np.ndarray  # each step's Pasquill class, or NO_STABILITY
    step: int  # seconds
    rotations: np.ndarray | None = None  # turn each sensor's winds into the model's frame
    weather: np.ndarray | None = None  # (steps, `WEATHER`), NaN where unknown
    gridded: np.ndarray | None = None  # (steps, heights, nodes) of a weather model, in the frame
    is_dated: bool = True  # if not, the steps are drawn from a wind climate
    is_forecast: bool = False
    # (sensors,) shares by which the means may err, where they were carried over from a short record
    longterm_errors: np.ndarray | None = None

    @property
    def is_moment(self) -> bool:
        """Whether it is one moment that has no time."""
        return not self.times.any()

    def weather_columns(self) -> np.ndarray:
        """Return the (`WEATHER`, steps) values, all NaN for a record without any."""
        return (
            np.full((len(WEATHER), len(self.times)), np.nan)
            if self.weather is None
            else self.weather.T.astype(float)
        )

    def in_frame(self, steps: np.ndarray | slice | int = np.s_[:]) -> np.ndarray:
        """Return the measured u + iv of these steps in the model's frame; NaN for no report."""
        return self.winds[steps] * (1 if self.rotations is None else self.rotations)

    def of_steps(self, steps: np.ndarray) -> AlignedRecord:
        """Return the record with only these steps."""
        names = ("times", "winds", "stabilities", "weather", "gridded")
        columns = {name: getattr(self, name) for name in names}
        return replace(self, **{name: v[steps] for name, v in columns.items() if v is not None})

    def mean_speeds(self) -> np.ndarray:
        """Return each step's mean speed over the weather model's nodes, or else the sensors."""
        if self.gridded is None:
            return np.nanmean(abs(self.winds), axis=1)
        return abs(self.gridded[:, -1]).mean(axis=1)

    def without_gaps(self) -> AlignedRecord:
        """Return the record without the steps in which no sensor reports."""
        return self.of_steps(np.isfinite(self.winds).any(axis=1))

    def of_sensors(self, kept: np.ndarray) -> AlignedRecord:
        """Return the record of the sensors in a mask. All steps stay, even empty ones."""
        return replace(
            self,
            stations=list(compress(self.stations, kept)),
            winds=self.winds[:, kept],
            rotations=None if self.rotations is None else self.rotations[kept],
            longterm_errors=None if self.longterm_errors is None else self.longterm_errors[kept],
        )

    def report(self, progress: Progress) -> None:
        """Log the period and each sensor's availability, and warn if the record is sparse."""
        shares = dict(zip(labels_of(self.stations), np.isfinite(self.winds).mean(axis=0)))
        texts = {name: f"{name} {share:.0%}" for name, share in shares.items()}
        reports = f" Steps in which each sensor reports: {listed(texts.values(), 50)}."
        progress.log(
            f"{len(self.times):,} steps of {self.step / 60:g} minutes, from "
            f"{time_text(self.times[0])} to {time_text(self.times[-1])} UTC."
            + reports
            * (self.gridded is None)
        )
        seldom = [texts[name] for name, share in shares.items() if share < _LOW_AVAILABILITY]
        if seldom:
            progress.warn(
                f"Some sensors report in few of the steps ({listed(seldom)}). In the rest, their "
                "surroundings take the other stations' wind, so the mean there is not their own."
            )
        hours = np.unique(self.times // HOUR_S % 24)
        if len(hours) < _LEAST_HOURS_OF_DAY and np.ptp(self.times) > 48 * HOUR_S:
            progress.warn(
                "The record has only a few times of day. Single readings miss the wind's daily "
                "cycle, and daily means have far too little power."
            )


def one_moment(stations: Sequence[Station]) -> AlignedRecord:
    """Return the stations' own winds as a record of one step."""
    speeds, directions = np.array([(s.speed, s.direction) for s in stations], dtype=float).T
    winds = wind_vector(speeds, directions)[None]
    return AlignedRecord(stations, np.zeros(1, dtype=int), winds, np.full(1, NO_STABILITY), HOUR_S)


def aligned(sensors: Sequence[Readings], step: int | None, progress: Progress) -> AlignedRecord:
    """Put the sensors on common steps of `step` seconds; None follows the slowest sensor.

    Each step takes each sensor's nearest reading. An average would lose the power in the gusts.
    """
    step = step or _common_step(sensors)
    offsets = _clock_offsets(sensors, step)
    nearest = [_nearest(sensor, step, offset) for sensor, offset in zip(sensors, offsets)]
    between = sum(len(sensor.times) - len(own) for sensor, (own, _) in zip(sensors, nearest))
    if between:
        progress.log(f"{between:,} readings lie between the steps, and are not used.")
    steps = np.unique(np.concatenate([own for own, _ in nearest]))
    slots, chosen = zip(*(_held(*each, steps, step) for each in nearest))
    speeds, directions = np.full((2, len(steps), len(sensors)), np.nan, dtype=np.float32)
    votes = np.zeros((len(steps), len(Stability)), dtype=np.int16)
    rows = [np.searchsorted(steps, own) for own in slots]
    for k, taken in enumerate(chosen):
        progress.check()
        speeds[rows[k], k], directions[rows[k], k] = taken.speeds, taken.directions
        known = taken.stabilities != NO_STABILITY
        votes[rows[k][known], taken.stabilities[known]] += 1
    labels = labels_of([sensor.station for sensor in sensors])
    directions = with_all_directions(steps * step, speeds, directions, labels, progress)
    winds = np.where(
        speeds == 0, 0, wind_vector(speeds.astype(float), directions.astype(float))
    ).astype(np.complex64)
    stabilities = np.where(votes.any(axis=1), votes.argmax(axis=1), NO_STABILITY).astype(np.int8)
    return AlignedRecord(
        [sensor.station for sensor in sensors],
        steps * step,
        winds,
        stabilities,
        step,
        None,
        _weather(chosen, rows, len(steps)),
        longterm_errors=np.array([sensor.longterm_error or 0.0 for sensor in sensors]),
    )


def _weather(
    sensors: Sequence[Readings], rows: Sequence[np.ndarray], steps: int
) -> np.ndarray | None:
    """Return each step's `WEATHER`, every part from the first sensor that has it then."""
    if all(sensor.weather is None for sensor in sensors):
        return None
    weather = np.full((steps, len(WEATHER)), np.nan, np.float32)
    for sensor, own in zip(sensors[::-1], rows[::-1]):
        if sensor.weather is not None:
            # The thermometers' heights go with their difference.
            known = np.isfinite(sensor.weather[:, [0, 1, 2, 2, 2]])
            weather[own] = np.where(known, sensor.weather, weather[own])
    return weather


def _common_step(sensors: Sequence[Readings]) -> int:
    """The slowest sensor's interval, so that all can report in every step; at most an hour."""
    slowest = max(sensor.interval for sensor in sensors)
    return int(_ROUND_STEPS_S[np.argmin(abs(np.log(_ROUND_STEPS_S / slowest)))])


def evenly_spaced(sensor: Readings) -> Readings:
    """Thin a sensor's readings to its slowest interval, so that no period is over-weighted."""
    step = sensor.interval
    if step > HOUR_S or (np.diff(sensor.times) < 0.6 * step).mean() < 0.25:
        return sensor
    return _nearest(sensor, step, _clock_offsets([sensor], step)[0])[1]


def _clock_offsets(sensors: Sequence[Readings], step: int) -> np.ndarray:
    """Return when in a step each sensor reports, so that one near half past skips no steps."""
    phases = np.array([np.exp(2j * np.pi * (s.times % step) / step).mean() for s in sensors])
    regular = abs(phases) > 0.5
    common = np.angle(phases[regular].sum())
    return (common + regular * np.angle(phases * np.exp(-1j * common))) / (2 * np.pi) * step


def _held(
    slots: np.ndarray, taken: Readings, steps: np.ndarray, step: int
) -> tuple[np.ndarray, Readings]:
    """A sensor that is slower than the steps fills those within half its own interval."""
    reach = min(taken.interval / 2, _HELD_S) / step
    if reach < 0.9 or not is_steady(np.diff(taken.times)):
        return slots, taken
    nearest = np.rint(np.interp(steps, slots, np.arange(len(slots)))).astype(int)
    near = abs(slots[nearest] - steps) <= reach + 0.1
    return steps[near], taken.only(nearest[near])


def _nearest(sensor: Readings, step: int, offset: float) -> tuple[np.ndarray, Readings]:
    """The steps in which a sensor reports, counted from 1970, and its reading for each."""
    places = (sensor.times - offset) / step
    slots = np.floor(places + 0.5).astype(np.int64)
    order = np.lexsort((abs(places - slots), slots))
    slots, first = np.unique(slots[order], return_index=True)
    return slots, sensor.only(order[first])
