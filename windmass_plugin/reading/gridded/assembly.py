"""Reading the chosen values from all files into one array of winds against true north."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wind import wind_vector
from .fields import Contents, Field, North, Quantity, Window
from .grids import ModelGrid
from .pairing import Pairs, repeat_counts

# Anything larger is a mark for a missing value that the file does not declare.
_FASTEST_MS, _LARGEST_DEGREES = 150.0, 361.0
_NOTABLE_TURN_DEGREES = 1.0
_BLOCK_VALUES = 1 << 20


class _Request(NamedTuple):
    """Ascending steps of a field, and their place in the winds."""

    steps: np.ndarray
    slots: np.ndarray
    level: int
    half: int


class Assembly:
    """Fills the winds of some times, opening each file as seldom as it can."""

    def __init__(self, scanned: Sequence[Contents], windows: Mapping[ModelGrid, Window]) -> None:
        self._scanned, self._windows = scanned, windows
        self._fields = [field for contents in scanned for field in contents.fields]
        self._x_directions: dict[ModelGrid, np.ndarray | None] = {}

    def winds(
        self, pairs: Sequence[Pairs], times: np.ndarray, name: str, progress: Progress
    ) -> np.ndarray:
        """Return the (times, heights, rows, columns) u + iv, from the `pairs` of each height."""
        rows, columns = next(iter(self._windows.values()))
        winds = np.full((len(times), len(pairs), len(rows), len(columns)), np.nan, np.complex64)
        sources = np.full(winds.shape[:2], -1)
        ranks = [repeat_counts(each.times) for each in pairs]
        is_empty = np.ones(winds.shape[:2], bool)
        # Where the best source of a step holds nothing, as in ERA5's `expver`, the next is read.
        for rank in range(max(each.max() for each in ranks) + 1):
            wanted: dict[int, list[_Request]] = defaultdict(list)
            for level, each in enumerate(pairs):
                slots = np.minimum(np.searchsorted(times, each.times), len(times) - 1)
                is_due = (times[slots] == each.times) & is_empty[slots, level]
                chosen = np.flatnonzero(is_due & (ranks[level] == rank))
                sources[slots[chosen], level] = each.fields[chosen, 0]
                for half in (0, 1):
                    fields, steps = each.fields[chosen, half], each.steps[chosen, half]
                    for part in _groups(fields, steps):
                        request = _Request(steps[part], slots[chosen[part]], level, half)
                        wanted[fields[part[0]]].append(request)
            if not wanted:
                break
            self._read(wanted, winds, progress)
            is_empty[:] = np.isnan(winds).all(axis=(2, 3))
        self._to_true_vectors(winds, sources, name, progress)
        return winds

    def _read(
        self, wanted: Mapping[int, list[_Request]], winds: np.ndarray, progress: Progress
    ) -> None:
        total = sum(len(request.steps) for each in wanted.values() for request in each)
        done = first = 0
        for contents in self._scanned:
            own = [
                (field, request)
                for index, field in enumerate(contents.fields, first)
                for request in wanted.get(index, ())
            ]
            first += len(contents.fields)
            if not own:
                continue
            with contents.open_values(contents.file) as read:
                for field, (steps, slots, level, half) in own:
                    target = winds.imag if half else winds.real
                    for part, values in read(field, steps, self._windows[field.grid]):
                        target[slots[part], level] = _possible(values, field.quantity)
                        done += len(values)
                        progress.advance(done / total)

    def _to_true_vectors(
        self, winds: np.ndarray, sources: np.ndarray, name: str, progress: Progress
    ) -> None:
        largest_turns: dict[North, float] = defaultdict(float)
        for level, indices in enumerate(sources.T):
            for slots in _groups(indices, np.arange(len(indices))):
                if indices[slots[0]] < 0:
                    continue
                field = self._fields[indices[slots[0]]]
                turns = self._turns(field, name, largest_turns)
                if field.quantity is Quantity.U and turns is None:
                    continue
                for part in progress.blocks(len(slots), _BLOCK_VALUES // winds[0, 0].size + 1):
                    block = winds[slots[part], level]
                    winds[slots[part], level] = (
                        wind_vector(block.real, block.imag) if turns is None else block * turns
                    )
        _report_turns(largest_turns, name, progress)

    def _turns(self, field: Field, name: str, largest: dict[North, float]) -> np.ndarray | None:
        """The factors that turn a field's components to true north, if they need any."""
        if field.quantity is not Quantity.U or field.north is North.TRUE:
            return None
        if field.grid not in self._x_directions:
            self._x_directions[field.grid] = field.grid.x_directions(*self._windows[field.grid])
        turns, is_needed = self._x_directions[field.grid], field.north is not North.PRESUMED_TRUE
        if turns is not None:
            degrees = float(abs(np.angle(turns, deg=True)).max())
            largest[field.north] = max(largest[field.north], degrees)
        elif is_needed:
            raise InputError(
                f"The winds of '{name}' follow its grid's axes, but it has neither a projection "
                "nor enough nodes to show where those point. Download at least 2 × 2 nodes."
            )
        return turns if is_needed else None


def _groups(labels: np.ndarray, keys: np.ndarray) -> list[np.ndarray]:
    """The indices of each label, in the order of their `keys`."""
    order = np.lexsort((keys, labels))
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1) if len(order) else []


def _possible(values: np.ndarray, quantity: Quantity) -> np.ndarray:
    highest = _LARGEST_DEGREES if quantity is Quantity.DIRECTION else _FASTEST_MS
    # Packing can round a calm to just under zero.
    lowest = -0.1 if quantity is Quantity.SPEED else -highest
    return np.where((values >= lowest) & (values <= highest), values, np.nan)


def _report_turns(largest: Mapping[North, float], name: str, progress: Progress) -> None:
    for north, degrees in largest.items():
        if north is North.PRESUMED_TRUE and degrees > _NOTABLE_TURN_DEGREES:
            progress.warn(
                f"'{name}' does not say whether its components follow its grid or true north. "
                f"True north is assumed; otherwise the directions are up to {degrees:.0f}° off. "
                "The standard names x_wind or eastward_wind would settle it."
            )
        elif north is not North.PRESUMED_TRUE and degrees > 0.05:
            why = ", as is usual in a copy of projected GRIB" * (north is North.PRESUMED_GRID)
            progress.log(
                f"The winds of '{name}' follow its grid's axes{why}. They are turned to true "
                f"north, by up to {degrees:.1f}°."
            )
