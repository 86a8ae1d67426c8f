"""Carrying what stations measured in a part of a gridded series' period over to all of it."""

from __future__ import annotations

import numpy as np

from ...core.progress import Progress, listed
from ...reading.gridded.series import GriddedSeries
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import HOUR_S, labels_of, time_text, usual_interval
from ..uncertainty.period import overlap_errors
from .relation import Relation

_SHORT_OVERLAP_DAYS = 90
# Below this correlation the weather model misses what drives the station's wind.
_WEAK_CORRELATION, _LEAST_PAIRS = 0.6, 48


def over_whole_period(
    record: AlignedRecord, degrees: np.ndarray, series: GriddedSeries, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (steps, sensors) winds at the series' times, and the errors of their means.

    A reading stands where there is one. Elsewhere the wind is predicted from the series, at the
    sensor's place in `degrees`. A sensor that shares no time with the series is all NaN.
    """
    winds, interval = _at_times(record, series.times), usual_interval(series.times)
    measured_steps = np.isfinite(winds).sum(axis=0)
    errors = overlap_errors(measured_steps * interval / HOUR_S) * (1 - measured_steps / len(winds))
    short, weak, apart = [], [], []
    for k, (station, label) in enumerate(zip(record.stations, labels_of(record.stations))):
        progress.check()
        paired = np.isfinite(winds[:, k])
        if not paired.any():
            apart.append(label)
            continue
        height = abs(np.log(series.heights / station.height)).argmin()
        reference = series.at(degrees[k])[:, height]
        measured, modelled = abs(winds[paired, k]), abs(reference[paired])
        days = paired.sum() * interval / (24 * HOUR_S)
        progress.log(
            f"Station {label} shares {paired.sum():,} steps with the gridded series. Its mean in "
            f"them is {measured.mean():.2f} m/s, and the series' {modelled.mean():.2f} m/s at "
            f"{series.heights[height]:g} m."
        )
        if days < _SHORT_OVERLAP_DAYS and paired.mean() < 0.5:
            short.append(f"{label} ({days:.1f} days)")
        if len(measured) >= _LEAST_PAIRS and min(np.ptp(measured), np.ptp(modelled)) > 0:
            correlation = np.corrcoef(measured, modelled)[0, 1]
            weak += [f"{label} (r = {correlation:.2f})"] * bool(correlation < _WEAK_CORRELATION)
        relation = Relation.fit(series.times, reference, winds[:, k], degrees[k].real)
        winds[~paired, k] = relation.predict(series.times[~paired], reference[~paired])
    if apart:
        first, last = map(time_text, series.times[[0, -1]])
        progress.warn(
            f"Stations left out: {listed(apart)}, with no reading in the gridded series' period, "
            f"{first} to {last} UTC. Download the series for their time too."
        )
    if short:
        progress.warn(
            f"The gridded series is corrected from a short overlap with {listed(short)}. Its "
            "error in other seasons and weather may differ, so the correction is uncertain."
        )
    if weak:
        progress.warn(
            f"The gridded series hardly follows the wind at {listed(weak)}, so the correction is "
            "uncertain. Check the stations' time zone; 'Long-term correction' finds a wrong one."
        )
    return winds, errors


def _at_times(record: AlignedRecord, times: np.ndarray) -> np.ndarray:
    """Return the record's winds in its step nearest to each time, or NaN if none is near."""
    nearest = np.rint(np.interp(times, record.times, np.arange(len(record.times)))).astype(int)
    near = (
        abs(record.times[nearest] - times)
        <= max(record.step, min(usual_interval(times), HOUR_S)) / 2
    )
    return np.where(near[:, None], record.winds[nearest], np.nan).astype(np.complex64)
