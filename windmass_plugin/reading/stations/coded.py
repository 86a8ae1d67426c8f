"""Columns that hold each distinct value once, since a long record repeats a few very often."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any, Callable

import numpy as np


@dataclass(frozen=True, eq=False)
class Coded:
    """A column whose row k holds `values[codes[k]]`. Only `of` and `merged` rule out repeats."""

    values: Sequence[Any]
    codes: np.ndarray

    @classmethod
    def of(cls, cells: Iterable[object]) -> Coded:
        """Return hashable cells as a column, with its values in the order of their first rows."""
        index: dict[object, int] = defaultdict(count().__next__)
        codes = np.fromiter(map(index.__getitem__, cells), np.int32)
        return cls(list(index), codes)

    @classmethod
    def of_cells(cls, cells: Sequence[object]) -> Coded:
        """Return any cells as a column. Those of mixed types stay apart, as True is no 1.0."""
        kinds = set(map(type, cells)) - {type(None)}
        if len(kinds) < 2 and kinds <= {str, float, int, bool, complex}:
            return cls.of(cells)
        return cls(cells, np.arange(len(cells)))

    @classmethod
    def of_numbers(cls, numbers: np.ndarray) -> Coded:
        """Return floats as a column, with None for NaN."""
        bits, codes = np.unique(np.asarray(numbers, float).view(np.int64), return_inverse=True)
        return cls([each if each == each else None for each in bits.view(float).tolist()], codes)

    @classmethod
    def constant(cls, value: object, size: int) -> Coded:
        """Return a column with one value in all its rows."""
        return cls([value] if size else [], np.zeros(size, np.int32))

    @classmethod
    def joined(cls, parts: Sequence[Coded]) -> Coded:
        """Return the rows of several columns, one after the other, with equal values merged."""
        merged = cls.of(value for part in parts for value in part.values)
        starts = np.cumsum([0, *(len(part.values) for part in parts)])
        codes = [merged.codes[start:][part.codes] for start, part in zip(starts, parts)]
        return cls(merged.values, np.concatenate([merged.codes[:0], *codes]))

    def __len__(self) -> int:
        return len(self.codes)

    def at(self, row: int) -> Any:
        """Return one row's value."""
        return self.values[self.codes[row]]

    def map(self, convert: Callable[[Any], object]) -> Coded:
        """Return the column with each value converted."""
        return Coded(list(map(convert, self.values)), self.codes)

    def merged(self) -> Coded:
        """Return the same rows, in which equal values have one code."""
        return Coded.joined([self])

    def only(self, rows: np.ndarray | slice) -> Coded:
        """Return some rows, with only their values, in the order in which those first come."""
        codes = self.codes[rows]
        groups, firsts = alike(codes)
        return Coded([self.values[code] for code in codes[firsts].tolist()], groups)

    def array(self, kind: type = float) -> np.ndarray:
        """Return each row's value in an array. As a float, None is NaN."""
        # Any text but an empty one is true, even "0".
        values = list(map(bool, self.values)) if kind is bool else self.values
        return np.array(values, kind)[self.codes]

    def tolist(self) -> list[Any]:
        """Return each row's value."""
        return list(map(self.values.__getitem__, self.codes.tolist()))


def alike(*columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Group the rows that agree in all columns, which hold codes or floats.

    Return each row's group, and each group's first row. The groups are in the order of those.
    """
    size = len(columns[0])
    keys = np.zeros(size, np.int64)
    for column in columns:
        if column.dtype.kind == "f":
            column = np.unique(np.nan_to_num(column, nan=-1e300), return_inverse=True)[1]
        keys = keys * (int(column.max(initial=0)) + 1) + column
        if keys.max(initial=0) > 4 * size:
            keys = np.unique(keys, return_inverse=True)[1]
    rows = np.arange(size, dtype=np.int32)
    table = np.empty(keys.max(initial=0) + 1, np.int32)
    # Of the rows that are assigned to one key, the last stays.
    table[keys[::-1]] = rows[::-1]
    firsts = np.flatnonzero(table[keys] == rows)
    table[keys[firsts]] = rows[: len(firsts)]
    return table[keys], firsts


def members(groups: np.ndarray) -> list[np.ndarray]:
    """Return the rows of each group, in order."""
    ends = np.cumsum(np.bincount(groups))
    return np.split(np.argsort(groups, kind="stable"), ends)[:-1]
