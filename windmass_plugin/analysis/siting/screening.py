"""Applying the rules in turn, and finding how little they must yield to leave a site."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Callable, NamedTuple

import numpy as np


class Rule(NamedTuple):
    """A condition on the ground. A rule that cannot yield has one value, and no parameter."""

    parameter: str  # as advice names it
    values: Sequence[Any]  # the user's, and then ever milder ones; None switches the rule off
    keep: Callable[[np.ndarray, Any], np.ndarray]  # the part of a mask that passes at a value
    words: Callable[[Any], str]  # what passes, as it follows "ground"
    advice: str = ""

    def applied(self, mask: np.ndarray, value: Any) -> np.ndarray:
        return mask if value is None else self.keep(mask, value)


def ground_left(rules: Sequence[Rule], values: Sequence[Any], start: np.ndarray) -> np.ndarray:
    """Return the part of the mask `start` that passes all rules at these values."""
    for rule, value in zip(rules, values):
        start = rule.applied(start, value)
    return start


def nearest_values(rules: Sequence[Rule], culprit: int, start: np.ndarray) -> list[Any] | None:
    """Return values that leave a site, as near to the user's as can be; None if none would.

    Each rule in turn is made as strict as it can be, and the `culprit`, which emptied the map,
    comes last. So it alone yields, wherever that is enough.
    """
    values = [rule.values[-1] for rule in rules]
    if not ground_left(rules, values, start).any():
        return None
    for index in sorted(range(len(rules)), key=lambda each: each == culprit):
        ladder = rules[index].values
        too_strict, enough, step = -1, len(ladder) - 1, 0
        while enough - too_strict > 1:
            values[index] = ladder[step]
            if ground_left(rules, values, start).any():
                enough = step
            else:
                too_strict = step
            step = (too_strict + enough) // 2
        values[index] = ladder[enough]
    return values
