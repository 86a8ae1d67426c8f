"""A validation's outcome in words, for the log and the report."""

from __future__ import annotations

from collections.abc import Sequence
from statistics import median

from .means import ENOUGH_STEPS, StationMeans, mean_score

# Differences smaller than this share say little about which is better.
_ALIKE = 0.05
_ALIKE_POINTS = 0.5
FEW_STATIONS = 4


def outcome(ours: float, plain: float, least: float) -> str:
    """How the model's error stands to plain interpolation's. A gap up to `least` is none."""
    if abs(ours - plain) > max(_ALIKE * plain, least):
        return "better than" if ours < plain else "WORSE than"
    return "about as well as"


def verdict_on_means(means: Sequence[StationMeans], is_moment: bool) -> str:
    """How far off the stations' means are, or their values in one moment."""
    count, ours, plain = mean_score(means)
    mean = "" if is_moment else "mean "
    if not count:
        found = f"No error of the {mean}speed or power can be given in %."
    else:
        where = "the one station" if count == 1 else f"{count} stations"
        found = (
            f"{'In this one moment, at' if is_moment else 'At'} {where}, the model's {mean}speed "
            f"is off by {ours.speed_rms:.1f} % and its {mean}power density by "
            f"{ours.power_rms:,.0f} % (RMS), with biases of {ours.speed_bias:+.1f} % and "
            f"{ours.power_bias:+,.0f} %. It does "
            f"{outcome(ours.speed_rms, plain.speed_rms, _ALIKE_POINTS)} plain interpolation "
            f"({plain.speed_rms:.1f} %) in speed, and "
            f"{outcome(ours.power_rms, plain.power_rms, _ALIKE_POINTS)} it "
            f"({plain.power_rms:,.0f} %) in power."
        )
    return " ".join([found, *_caveats(means, is_moment)])


def _caveats(means: Sequence[StationMeans], is_moment: bool) -> list[str]:
    steps = [each.steps for each in means if each.counted]
    left_out = {
        "very few steps": sum(each.few_steps for each in means),
        "next to no wind": sum(each.calm and not each.few_steps for each in means),
    }
    caveats = [
        f"This leaves out {count} station{'s' * (count > 1)} with {reason}."
        for reason, count in left_out.items()
        if count
    ]
    if 0 < len(steps) < FEW_STATIONS:
        caveats.append("So few stations prove little.")
    if is_moment:
        caveats.append("One moment has no means: validate a record to judge a resource map.")
    elif steps and median(steps) < ENOUGH_STEPS:
        caveats.append(
            f"The means typically rest on only {median(steps):.0f} steps, which says little about "
            "the long term."
        )
    return caveats
