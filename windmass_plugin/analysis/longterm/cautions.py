"""The reasons to doubt a long record."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...core.progress import listed
from ...reading.records.readings import HOUR_S
from .drift import find_drift
from .extension import LongSensor
from .hourly import DAY_HOURS
from .reference import Reference

_WEAK_HOURLY, _WEAK_DAILY = 0.6, 0.75
_SHORT_DAYS, _LONGEST_DAILY_GAP_H = 150, 6
_SHORT_YEARS, _LEAST_COVERAGE = 2.9, 0.8
_YEAR_HOURS = 365.25 * DAY_HOURS


def sensor_cautions(sensors: Sequence[LongSensor]) -> Iterator[str]:
    """Yield the warnings of a weak correlation and of a short or one-sided overlap."""
    weak = [
        f"{each.label} (r = {each.correlation:.2f} hourly, {each.daily_correlation:.2f} daily)"
        for each in sensors
        if each.correlation < _WEAK_HOURLY or each.daily_correlation < _WEAK_DAILY
    ]
    if weak:
        yield (
            f"The correlation with the reference is weak at {listed(weak)}. The long record may be "
            "further from the truth than the short one. Check the dates and positions of both, or "
            "try a nearer or more exposed reference."
        )
    short = [f"{s.label} ({s.overlap_days} days)" for s in sensors if s.overlap_days < _SHORT_DAYS]
    if short:
        yield (
            f"The overlap with the reference is short at {listed(short)}. Other seasons may "
            "follow the reference differently. Measure for six months at least, or better a year."
        )
    partial = [each.label for each in sensors if _longest_daily_gap(each) > _LONGEST_DAILY_GAP_H]
    if partial:
        yield (
            f"Part of the day was hardly ever measured at {listed(partial)}. Those hours are "
            "predicted from the others, which biases the mean by more than its stated error."
        )


def _longest_daily_gap(sensor: LongSensor) -> int:
    """Return the most hours between two times of day at which the sensor usually reports."""
    counts = np.bincount(sensor.readings.times[sensor.is_measured] // HOUR_S % DAY_HOURS)
    usual = np.flatnonzero(counts >= 0.1 * counts.max())
    return int(np.diff(usual, append=usual[0] + DAY_HOURS).max())


def reference_cautions(reference: Reference) -> Iterator[str]:
    """Yield the warnings of a reference that is short, has gaps, or steps or drifts."""
    winds, subject = reference.winds, f"The reference {reference.label}"
    if winds.count < _SHORT_YEARS * _YEAR_HOURS:
        yield (
            f"{subject} holds only {winds.count / _YEAR_HOURS:.1f} years of wind, so the result "
            "is the mean of that time and not of the climate. Ten years or more are usual."
        )
    if winds.count < _LEAST_COVERAGE * len(winds.values):
        yield (
            f"{subject} has gaps in {1 - winds.count / len(winds.values):.0%} of its hours, and so "
            "has the long record. If they favour a season or a time of day, its mean is biased."
        )
    drift = find_drift(winds)
    if drift is not None:
        found = (
            f"a trend of {drift.change:+.0%} in its mean speed from first to last, or a step"
            if drift.month is None
            else f"a step of {drift.change:+.0%} in its mean speed near {drift.month}, or a trend"
        )
        yield (
            f"{subject} has {found}, beyond what the weather explains. A moved mast, a new sensor "
            "or growing trees would pass into the long record, and are not in its stated error. "
            "Keep only the years that are like the measured ones, or use another reference."
        )
