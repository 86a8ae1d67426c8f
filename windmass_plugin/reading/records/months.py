"""The calendar months of a record: how well each is covered, and how much each should count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.progress import Progress, listed
from .readings import HOUR_S, usual_interval

NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip
_DAY_S = 24 * HOUR_S
_DAYS = (31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)
_STRAY_SHARE = 0.05
THIN_COVERAGE = 0.5
_UNEVEN_SEASONS = 1.25
# A month with a few stray hours must not count as much as a whole one.
_MOST_WEIGHT = 4.0


@dataclass(frozen=True, eq=False)
class Month:
    """One calendar month in UTC, with all its years in the record pooled."""

    number: int  # 0 for January
    years: tuple[int, int]  # the first and the last
    members: np.ndarray  # indices of the record's times in this month
    coverage: float  # the share of its time that has readings, from 0 to 1

    @property
    def label(self) -> str:
        """The month's name and years, such as "January 2013–2015"."""
        first, last = self.years
        return f"{NAMES[self.number]} {first}" + (f"–{last}" if last > first else "")

    @property
    def first(self) -> np.datetime64:
        """This month in the first of its years."""
        return np.datetime64(f"{self.years[0]:04}-{self.number + 1:02}")


def months_of(times: np.ndarray) -> list[Month]:
    """Group ascending seconds since 1970 by calendar month, in order of first occurrence."""
    stamps = times.astype("datetime64[s]").astype("datetime64[M]")
    numbers = stamps.astype(int) % 12
    # A reading stands for the usual time between two, but not for more than a day.
    interval = min(usual_interval(times), _DAY_S)
    months = []
    for number in np.unique(numbers).tolist():
        members = np.flatnonzero(numbers == number)
        each, counts = np.unique(stamps[members], return_counts=True)
        # A local month begins a few hours before or after that of UTC, and a typical year takes
        # its months from different years. Neither leaves a gap.
        each = each[counts >= _STRAY_SHARE * counts.max()]
        starts, ends = (edge.astype("datetime64[s]").astype(int) for edge in (each, each + 1))
        # Nor does a record that begins and ends in this month.
        spanned = np.minimum(ends, times[-1] + interval) - np.maximum(starts, times[0])
        seconds = max(spanned.sum(), (ends - starts)[spanned.argmax()])
        coverage = min(len(np.unique(times[members] // interval)) * interval / seconds, 1.0)
        years = (each.astype(int) // 12 + 1970).tolist()
        months.append(Month(number, (years[0], years[-1]), members, coverage))
    return sorted(months, key=lambda month: (month.years[0], month.number))


def step_weights(months: Sequence[Month], *, by_month: bool) -> np.ndarray:
    """Return, for each month, the weight of one of its steps. All steps' weights sum to 1.

    With `by_month`, a month counts by its days, and otherwise by its number of steps.
    """
    counts = np.array([len(month.members) for month in months])
    weights = np.ones(len(months))
    if by_month:
        weights = np.array([_DAYS[month.number] for month in months]) / counts
        typical = np.median(np.repeat(weights, counts))
        weights = np.minimum(weights, _MOST_WEIGHT * typical)
    return weights / (weights * counts).sum()


def report_coverage(months: Sequence[Month], *, by_month: bool, progress: Progress) -> None:
    """Log each month's coverage, and warn of any gaps."""
    progress.log(f"Coverage: {', '.join(f'{m.label} {m.coverage:.0%}' for m in months)}.")
    for warning in coverage_warnings(months, by_month=by_month):
        progress.warn(warning)


def coverage_warnings(months: Sequence[Month], *, by_month: bool | None = None) -> list[str]:
    """Return warnings of missing months, poorly covered months and uneven seasons.

    `by_month` says whether months are weighted, and is None for a job without that option.
    """
    warnings = []
    present = {month.number for month in months}
    missing = [name for number, name in enumerate(NAMES) if number not in present]
    if missing:
        warnings.append(
            f"The record is shorter than a year: it has nothing of {listed(missing, 12)}. Its "
            "means are not annual means, and its classes are no site assessment."
        )
    thin = [f"{m.label} ({m.coverage:.0%})" for m in months if m.coverage < THIN_COVERAGE]
    if thin:
        warnings.append(f"Less than half is covered of {listed(thin, 12)}, so they are uncertain.")
    return warnings + season_warnings(months, by_month=by_month)


def season_warnings(months: Sequence[Month], *, by_month: bool | None = None) -> list[str]:
    """Return a warning if one season counts much more than another, or else none."""
    counts = np.zeros(12)
    weights = step_weights(months, by_month=bool(by_month))
    counts[[month.number for month in months]] = weights * [len(month.members) for month in months]
    seasons = np.roll(counts, 1).reshape(4, 3).sum(1) / np.roll(_DAYS, 1).reshape(4, 3).sum(1)
    if not seasons.max() > _UNEVEN_SEASONS * seasons.min() > 0:
        return []
    advice = " Switch on WEIGHT_MONTHS to give each month its share." * (by_month is False)
    return [
        "The record is uneven over the seasons: one counts "
        f"{seasons.max() / seasons.min():.1f} times as much as another.{advice}"
    ]
