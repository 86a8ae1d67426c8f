"""The steps of a series: their interval, their gaps, and whether they are a forecast."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..records.readings import time_text
from .fields import DAY_S, HOUR_S, Field
from .pairing import Pairs

_LONGEST_FORECAST_S = 17 * DAY_S


@dataclass(frozen=True, eq=False)
class Timeline:
    """Ascending times in seconds since 1970."""

    times: np.ndarray
    is_forecast: bool

    @property
    def interval(self) -> int:
        """The usual seconds between steps. A single step counts as an hour's."""
        lengths = np.sort(np.diff(self.times))
        return int(lengths[(len(lengths) - 1) // 2]) if len(lengths) else HOUR_S

    @property
    def period(self) -> str:
        """The first and the last time, for a message."""
        return " to ".join(dict.fromkeys(time_text(t) for t in self.times[[0, -1]])) + " UTC"

    def nearest(self, time: int, name: str, progress: Progress) -> int:
        """Return the time of the step that is within half an interval of `time`."""
        step = int(self.times[abs(self.times - time).argmin()])
        if abs(step - time) > self._intervals()[np.searchsorted(self.times, time)] / 2:
            raise InputError(
                f"'{name}' has no step near {time_text(time)} UTC. It covers {self.period}, and "
                f"its nearest step is {time_text(step)}. Choose one of its times."
            )
        progress.log(f"The step of {time_text(step)} UTC is used for {time_text(time)} UTC.")
        return step

    def first(self, name: str, progress: Progress) -> int:
        """Return the first time, with a warning if there are others."""
        if len(self.times) > 1:
            progress.warn(
                f"'{name}' covers {self.period}, and only its first step is mapped. Set TIME to "
                "choose another, or map them all with 'Wind resource from records'."
            )
        return int(self.times[0])

    def warn_of_gaps(self, offered: np.ndarray, name: str, progress: Progress) -> None:
        """Warn of missing steps, including those `offered` before or after these but empty."""
        lengths, usual = np.diff(self.times), self._intervals()[1:-1]
        gaps = np.flatnonzero(lengths > 1.5 * usual)
        if len(gaps):
            missing = int((np.rint(lengths[gaps] / usual[gaps]) - 1).sum())
            spans = (
                f"from {time_text(self.times[gap])} to {time_text(self.times[gap + 1])}"
                for gap in gaps
            )
            progress.warn(
                f"'{name}' has {counted(len(gaps), 'gap')} in time, and lacks "
                f"{counted(missing, 'step')}: {listed(spans, 3)} (UTC). Check that no download "
                "is missing."
            )
        empty = int(((offered < self.times[0]) | (offered > self.times[-1])).sum())
        if empty:
            progress.warn(
                f"'{name}' lacks values at {counted(empty, 'step')} at its start or end, so it "
                f"covers only {self.period}."
            )

    def _intervals(self) -> np.ndarray:
        """The expected interval before each step, and after the last."""
        lengths = np.diff(self.times)
        if not self.is_forecast or len(lengths) < 2:
            return np.full(len(self.times) + 1, self.interval)
        # A forecast's steps lengthen as it goes on. A gap is longer than both of its neighbours.
        around = np.pad(lengths, 1, mode="reflect")
        return np.pad(np.minimum(lengths, np.maximum(around[:-2], around[2:])), 1, mode="edge")


def timeline_of(pairs: Sequence[Pairs], fields: Sequence[Field]) -> Timeline:
    """Return all times at which some height has a wind."""
    times = np.unique(np.concatenate([each.times for each in pairs]))
    fullest = max(pairs, key=lambda each: len(each.times))
    valid, best = np.unique(fullest.times, return_index=True)
    leads = fullest.leads[best]
    # An archive of the first hours of many runs is a record of the past.
    is_forecast = (
        leads.max() > 0
        and times[-1] - times[0] <= _LONGEST_FORECAST_S
        and (np.ptp(valid - leads) <= 2 * DAY_S or leads.max() > DAY_S)
        and not any(field.is_reanalysis for field in fields)
    )
    return Timeline(times, bool(is_forecast))


def refuse_unmarked_means(timeline: Timeline, fields: Sequence[Field], name: str) -> None:
    """Refuse steps that are spaced like daily or monthly means, unless they are marked as not."""
    times = timeline.times
    if len(times) < 2 or timeline.is_forecast or all(each.mean_over_s == 0 for each in fields):
        return
    days = np.unique(times.astype("datetime64[s]").astype("datetime64[D]"))
    # Monthly means for each hour of the day are all dated on the first of their month.
    is_monthly = len(days) > 1 and (days == days.astype("datetime64[M]")).all()
    if is_monthly or timeline.interval >= DAY_S:
        raise InputError(
            f"'{name}' has values for each {'month' if is_monthly else 'day or month'} only, so "
            "they are taken for daily or monthly means. Averaging smooths the strong winds away, "
            "so means have far too little power. Download the hourly values."
        )


def counted(count: int, noun: str) -> str:
    """Return such as "1 gap" or "1,200 gaps"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
