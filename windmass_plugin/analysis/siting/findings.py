"""Screening the ground, and saying what each rule left, or why nothing is left."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import label

from ...core.progress import Progress
from .plots import Plots
from .screening import Rule, ground_left, nearest_values


class Findings(NamedTuple):
    """The plots that pass all rules, the km² after each rule, and the outcome for a report."""

    mask: np.ndarray
    left_km2: dict[str, float]
    outcome: str


def screen(rules: Sequence[Rule], mapped: np.ndarray, plots: Plots, progress: Progress) -> Findings:
    """Apply the rules in turn to the `mapped` plots. Log each, and warn if one leaves nothing."""
    mask, left = mapped, {"on the map": plots.km2(mapped)}
    progress.log(f"The map has {_km2(left['on the map'])}. Each rule in turn leaves this ground:")
    wanted = [rule.words(rule.values[0]) for rule in rules]
    outcome = f"The rules ask for ground {_joined(wanted)}."
    for index, (rule, words) in enumerate(zip(rules, wanted)):
        mask = rule.applied(mask, rule.values[0])
        left[words] = plots.km2(mask)
        progress.log(f"{_km2(left[words])} {words}.")
        if not mask.any():
            reason, advice = _why_empty(rules, index, mapped, plots)
            progress.warn(f"{reason} {advice}")
            return Findings(mask, left, f"{outcome} {reason}")
    return Findings(mask, left, outcome)


def _why_empty(
    rules: Sequence[Rule], culprit: int, mapped: np.ndarray, plots: Plots
) -> tuple[str, str]:
    """Return the reason with what would leave a site, and the parameters to set for that."""
    rule = rules[culprit]
    reason = f"No site was found, because no ground {rule.words(rule.values[0])} is left."
    values = nearest_values(rules, culprit, mapped)
    if values is None:
        return reason, " ".join(each.advice for each in rules if each.advice)
    changed = [(each, value) for each, value in zip(rules, values) if value != each.values[0]]
    mask = ground_left(rules, values, mapped)
    count = label(mask)[1]
    milder = _joined([each.words(value) for each, value in changed])
    return (
        f"{reason} Ground {milder} would give {count:,} site{'s' * (count != 1)}, with "
        f"{_km2(plots.km2(mask))}.",
        f"For that, {_joined([_setting(each, value) for each, value in changed])}.",
    )


def _setting(rule: Rule, value: Any) -> str:
    if value is not None:
        return f"set {rule.parameter} to {value:g}"
    return f"switch on {rule.parameter}" if rule.values[0] is True else "leave that layer out"


def _joined(phrases: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(phrases[:-1]), phrases[-1]]))


def _km2(area: float) -> str:
    return f"{area:,.0f} km²" if area >= 100 else f"{area:.3g} km²"
