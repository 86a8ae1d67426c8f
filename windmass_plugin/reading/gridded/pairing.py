"""Matching the halves of each wind across files, and ranking those of the same time."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress, listed
from .fields import Field, Quantity

_PAIRS = ((Quantity.U, Quantity.V), (Quantity.SPEED, Quantity.DIRECTION))


@dataclass(frozen=True, eq=False)
class Pairs:
    """The whole winds on offer at one height: by time, and at each time the best first."""

    times: np.ndarray
    leads: np.ndarray
    fields: np.ndarray  # (pairs, 2) the index of the field of u or speed, and of v or direction
    steps: np.ndarray  # (pairs, 2) the step within each of those fields


def pair_fields(fields: Sequence[Field], name: str, progress: Progress) -> dict[float, Pairs]:
    """Return the pairs of each height that has any, lowest first. Both halves are of one run."""
    paired, halves = {}, []
    for height in sorted({field.height for field in fields}):
        tables = {quantity: _table(fields, height, quantity) for quantity in Quantity}
        rows = np.concatenate([_joined(tables[first], tables[second]) for first, second in _PAIRS])
        if len(rows):
            # The sort is stable, so components come before speed and direction.
            rows = rows[np.lexsort((rows[:, 1], rows[:, 0]))]
            paired[height] = Pairs(rows[:, 0], rows[:, 1], rows[:, [2, 6]], rows[:, [3, 7]])
            lone = np.setdiff1d(np.concatenate([t[:, 0] for t in tables.values()]), rows[:, 0])
            if len(lone):
                progress.warn(
                    f"'{name}' has only one component of the wind at {height:g} m for "
                    f"{len(lone):,} of its steps. Check that no file is missing."
                )
        else:
            present = " and the ".join(each.value for each in Quantity if len(tables[each]))
            halves.append(f"the {present} at {height:g} m")
    if halves and not paired:
        raise InputError(
            f"'{name}' has only one component of the wind at any time: {listed(halves)}. Give "
            "both u and v, or both speed and direction, for the same times. They may be in "
            "separate files of one folder."
        )
    if halves:
        progress.warn(f"Left out for lack of the wind's other component: {listed(halves)}.")
    return paired


def repeat_counts(keys: np.ndarray) -> np.ndarray:
    """Return how many equal keys come before each of some sorted keys."""
    return np.arange(len(keys)) - np.searchsorted(keys, keys)


def _table(fields: Sequence[Field], height: float, quantity: Quantity) -> np.ndarray:
    """Rows of time, lead, field and step."""
    parts = [
        np.column_stack(
            [
                field.times,
                field.leads,
                np.full(len(field.times), index),
                np.arange(len(field.times)),
            ]
        )
        for index, field in enumerate(fields)
        if field.height == height and field.quantity is quantity
    ]
    return np.concatenate([np.empty((0, 4), np.int64), *parts])


def _joined(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """The rows of two tables side by side where time and lead agree; repeats pair off in order."""
    both = np.concatenate([first, second])
    runs = np.unique(both[:, 0] + 1j * both[:, 1], return_inverse=True)[1].astype(np.int64)
    keys = []
    for own in np.split(runs, [len(first)]):
        order = np.argsort(own, kind="stable")
        key = own * len(both)
        key[order] += repeat_counts(own[order])
        keys.append(key)
    _, left, right = np.intersect1d(keys[0], keys[1], assume_unique=True, return_indices=True)
    return np.hstack([first[left], second[right]])
