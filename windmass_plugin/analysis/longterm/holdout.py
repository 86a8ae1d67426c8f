"""The error of a long-term mean, from predicting each month with a fit to the others."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.progress import Progress
from ...reading.records.readings import HOUR_S
from .hourly import DAY_HOURS, means_by, months_of_hours
from .relation import Relation

_LEAST_PARTS, _LEAST_SHARE_OF_FULLEST = 3, 0.25
_MONTH_DAYS = 30.4
# A few months say little about their own scatter, so that of the days counts as two more.
_PRIOR_PARTS, _DAYS_ALIKE = 2, 3.0
# Neighbouring months err alike, a season that was never measured may err as a whole, and sites
# change from year to year. All are in one month's variances, fitted to the Dutch stations.
_MONTHS_ALIKE, _UNSEEN_SEASONS, _OTHER_YEARS = 1.3, 0.4, 0.04


class HeldOut(NamedTuple):
    """Each part of the overlap, as predicted without it. The parts are months, if there are 3."""

    starts: np.ndarray  # seconds since 1970
    measured: np.ndarray  # mean speeds
    predicted: np.ndarray
    error: float  # one standard deviation of a predicted long-term mean, as a share of it


def hold_months_out(
    hours: np.ndarray,
    reference: np.ndarray,
    measured: np.ndarray,
    longitude: float,
    progress: Progress,
) -> HeldOut:
    """Refit without each calendar month. All the hours since 1970 must have both winds."""
    months = months_of_hours(hours)
    counts = np.bincount(months - months[0])
    is_monthly = (counts >= _LEAST_SHARE_OF_FULLEST * counts.max()).sum() >= _LEAST_PARTS
    is_monthly &= len(np.unique(months % 12)) > 1
    parts = months if is_monthly else np.arange(len(hours)) * _LEAST_PARTS // len(hours)
    times, speeds, predicted = hours * HOUR_S, abs(measured), np.empty(len(hours))
    for fold in np.unique(parts % 12):
        progress.check()
        out = parts % 12 == fold
        relation = Relation.fit(times[~out], reference[~out], measured[~out], longitude)
        predicted[out] = abs(relation.predict(times[out], reference[out]))
    names, means, sizes = means_by(parts, speeds)
    guesses = means_by(parts, predicted)[1]
    misses = (predicted - speeds) / max(speeds.mean(), 1e-9)
    error = _error_of_mean(hours, misses, parts)
    shown = sizes >= _LEAST_SHARE_OF_FULLEST * sizes.max()
    return HeldOut(times[np.searchsorted(parts, names)][shown], means[shown], guesses[shown], error)


def _error_of_mean(hours: np.ndarray, misses: np.ndarray, parts: np.ndarray) -> float:
    days, daily, _ = means_by(hours // DAY_HOURS, misses)
    _, of_parts, sizes = means_by(parts, misses)
    month_count = len(days) / _MONTH_DAYS
    # Each part's miss is scaled to that of a whole month.
    squares = of_parts**2 * month_count * sizes / len(hours)
    prior = (daily**2).mean() * _DAYS_ALIKE / _MONTH_DAYS
    variance = (squares.sum() + _PRIOR_PARTS * prior) / (len(squares) + _PRIOR_PARTS)
    unseen = 1 - min(len(np.unique(days % 365)) / 365, 1)
    share = _MONTHS_ALIKE / month_count + _UNSEEN_SEASONS * unseen**2 + _OTHER_YEARS
    return float(np.sqrt(variance * share))
