"""Extending each sensor's readings over its reference's whole period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wind import wind_direction
from ...reading.gridded.series import offsets_m
from ...reading.importing.options import MAX_READINGS
from ...reading.records.alignment import aligned
from ...reading.records.readings import HOUR_S, NO_STABILITY, Readings, labels_of
from ...reading.stations.weather import WEATHER
from .holdout import HeldOut, hold_months_out
from .hourly import DAY_HOURS, correlation, means_by
from .masts import Mast, too_little_overlap
from .reference import Reference
from .relation import Relation

_LEAST_DAYS, _LEAST_PAIRS, _LEAST_MEAN_MS = 7, 28, 0.15
# A height is filled from another if they share this many hours, and the other adds this share.
_LEAST_SHARED_HOURS, _LEAST_GAIN = 14 * DAY_HOURS, 0.02
_SAME_SKY_M = 100e3
_SKY = [WEATHER.index("cloud"), WEATHER.index("radiation")]


@dataclass(frozen=True, eq=False)
class LongSensor:
    """One sensor's long record, and how far to trust it. Speeds are means in m/s."""

    label: str
    reference: str
    clock_offset: float  # the hours that were taken off its times
    overlap_days: int
    correlation: float  # of the hourly speeds with the reference's
    daily_correlation: float
    measured_speed: float
    speed: float
    power_change: float  # the long record's mean cube over the measured one, less 1
    error: float  # one standard deviation of `speed`, as a share of it
    readings: Readings = field(repr=False)
    is_measured: np.ndarray = field(repr=False)  # for each of the readings
    reference_speeds: np.ndarray = field(repr=False)
    held_out: HeldOut = field(repr=False)


def extend(
    sensors: Sequence[Readings], masts: Sequence[Mast], progress: Progress
) -> list[LongSensor]:
    """Return each sensor's hourly long record. Its own readings stay where it has them."""
    if sum(len(mast.sensors) * mast.reference.winds.count for mast in masts) > MAX_READINGS:
        raise InputError(
            f"The long record would have over {MAX_READINGS:,} readings, which is more than can "
            "be mapped. Select fewer sensors, or a shorter reference."
        )
    offsets = {k: round(mast.offset * HOUR_S) for mast in masts for k in mast.sensors}
    sensors = [replace(each, times=each.times - offsets[k]) for k, each in enumerate(sensors)]
    labels, results = labels_of([each.station for each in sensors]), {}
    record = aligned(sensors, HOUR_S, progress)
    for mast in masts:
        own = record.of_sensors(np.isin(np.arange(len(sensors)), mast.sensors))
        hours = np.union1d(own.times // HOUR_S, mast.reference.winds.hours)
        winds = np.full((len(mast.sensors), len(hours)), np.nan, complex)
        winds[:, np.searchsorted(hours, own.times // HOUR_S)] = own.winds.T
        given = mast.reference.winds.at(hours)
        leader = winds[np.isfinite(winds + given).sum(axis=1).argmax()]
        for k, measured in zip(mast.sensors, winds):
            results[k] = _extended(sensors[k], labels[k], mast, hours, measured, leader, progress)
            progress.advance(len(results) / len(sensors))
    return [results[k] for k in range(len(sensors))]


def _extended(
    sensor: Readings,
    label: str,
    mast: Mast,
    hours: np.ndarray,
    measured: np.ndarray,
    leader: np.ndarray,
    progress: Progress,
) -> LongSensor:
    times, given, longitude = hours * HOUR_S, mast.reference.winds.at(hours), mast.place.real
    filled, fill_error = _filled_from(leader, measured, hours, longitude, progress)
    paired = np.isfinite(filled + given)
    days = hours[paired] // DAY_HOURS
    if len(np.unique(days)) < _LEAST_DAYS or paired.sum() < _LEAST_PAIRS:
        raise too_little_overlap(label, sensor, [mast.reference], int(paired.sum()))
    if min(abs(filled[paired]).mean(), abs(given[paired]).mean()) < _LEAST_MEAN_MS:
        raise InputError(
            f"{label} or its reference is calm throughout their overlap, as if its anemometer were "
            "dead. Leave that sensor out, or choose another reference."
        )
    winds = Relation.fit(times, given, filled, longitude).predict(times, given)
    winds = np.where(np.isfinite(filled), filled, winds)
    held_out = hold_months_out(hours[paired], given[paired], filled[paired], longitude, progress)
    kept, is_measured = np.isfinite(winds), np.isfinite(measured)
    # The measured hours have no error of this kind.
    error = np.hypot(
        held_out.error * np.isnan(filled[kept]).mean(), fill_error * (~is_measured[kept]).mean()
    )
    # The steps hold single precision, whose last digits were never measured.
    directions, own = wind_direction(winds[kept]).round(2), abs(measured[is_measured])
    speeds = np.where(np.isnan(directions), 0, abs(winds[kept]).round(4))
    readings = Readings(
        sensor.station,
        times[kept],
        speeds,
        np.where(directions == 360, 0, directions),
        np.full(len(speeds), NO_STABILITY),
        _sky(sensor, mast, times[kept]),
        float(error),
    )
    pairs = abs(filled[paired]), abs(given[paired])
    return LongSensor(
        label=label,
        reference=mast.reference.label,
        clock_offset=mast.offset,
        overlap_days=len(np.unique(days)),
        correlation=correlation(*pairs),
        daily_correlation=correlation(*(means_by(days, each)[1] for each in pairs)),
        measured_speed=float(own.mean()),
        speed=float(speeds.mean()),
        power_change=float((speeds**3).mean() / max((own**3).mean(), 1e-9) - 1),
        error=float(error),
        readings=readings,
        is_measured=is_measured[kept],
        reference_speeds=abs(given[kept]),
        held_out=held_out,
    )


def _filled_from(
    leader: np.ndarray, winds: np.ndarray, hours: np.ndarray, longitude: float, progress: Progress
) -> tuple[np.ndarray, float]:
    """Fill a sensor's gaps from its mast's fullest one; also return the error that this adds.

    Heights that were fitted to different months would each err their own way, and spoil the shear.
    """
    both, gaps = np.isfinite(leader + winds), np.isfinite(leader) & np.isnan(winds)
    if both.sum() < _LEAST_SHARED_HOURS or gaps.sum() < _LEAST_GAIN * both.sum():
        return winds, 0.0
    relation = Relation.fit(hours * HOUR_S, leader, winds, longitude)
    held_out = hold_months_out(hours[both], leader[both], winds[both], longitude, progress)
    return np.where(gaps, relation.predict(hours * HOUR_S, leader), winds), held_out.error


def _sky(sensor: Readings, mast: Mast, times: np.ndarray) -> np.ndarray | None:
    """Return (times, `WEATHER`) with the sensor's cloud and sun, or else a near reference's."""
    weather = np.full((len(times), len(WEATHER)), np.nan)
    for source in (_near_station(mast.reference, mast.place), sensor):
        if source is not None and source.weather is not None:
            rows = np.rint(np.interp(times, source.times, np.arange(len(source.times)))).astype(int)
            sky = source.weather[:, _SKY][rows]
            known = np.isfinite(sky) & (abs(source.times[rows] - times) <= HOUR_S / 2)[:, None]
            weather[:, _SKY] = np.where(known, sky, weather[:, _SKY])
    return weather if np.isfinite(weather).any() else None


def _near_station(reference: Reference, place: complex) -> Readings | None:
    is_near = abs(offsets_m(np.array(reference.place), place)) < _SAME_SKY_M
    return reference.station if is_near else None
