"""A long table in blocks of rows, in which each distinct cell is read only once."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice, repeat
from operator import itemgetter
from typing import Any, Callable, TypeVar

import numpy as np

from ...core.errors import InputError
from .coded import Coded, alike

T = TypeVar("T")

# The column of a point table's places. No field has such a name.
PLACE = "\0place"
# Enough for values to repeat, and few enough for Cancel to answer at once.
BLOCK_ROWS = 20_000
_BLOCK_CELLS = 400_000


class _RowError(InputError):
    """An error in the block's row number `row`."""

    def __init__(self, cause: InputError, row: int) -> None:
        super().__init__(str(cause))
        self.cause, self.row = cause, row


class Block:
    """Some rows of a table. `fetch` gives a column by its name, when it is first used."""

    def __init__(self, names: Collection[str], size: int, fetch: Callable[[str], Coded]) -> None:
        self.names, self.rows = names, np.arange(size)  # as counted in the whole block
        self._fetch = fetch
        self._columns: dict[str, Coded] = {}

    @classmethod
    def of_rows(cls, rows: Sequence[Mapping[str, object]]) -> Block:
        """Return the block of one or more rows that have the same names."""
        return cls(rows[0], len(rows), lambda n: Coded.of_cells(list(map(itemgetter(n), rows))))

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> Coded:
        if name not in self._columns:
            self._columns[name] = self._fetch(name)
        return self._columns[name]

    def only(self, kept: np.ndarray) -> Block:
        """Return the rows of a mask."""
        if kept.all():
            return self
        part = Block(self.names, 0, lambda name: self[name].only(kept))
        part.rows = self.rows[kept]
        return part

    def placed(self, places: Coded) -> Block:
        """Return the block with these places as its column `PLACE`."""
        names = dict.fromkeys([*self.names, PLACE])
        return Block(names, len(self), lambda name: places if name == PLACE else self[name])

    def each(self, read: Callable[[Any], object], *names: str | None) -> Coded:
        """Return what `read` makes of each row's cells of these names, as far as they exist.

        It is called once for each distinct set of cells, in the order of the rows.
        """
        used = [name for name in dict.fromkeys(names) if name and name in self.names]
        columns = [self[name] for name in used]
        groups, firsts = alike(np.zeros(len(self), int), *(column.codes for column in columns))
        cells = [Coded(column.values, column.codes[firsts]).tolist() for column in columns]
        rows = zip(*cells) if used else repeat((), len(firsts))
        values: list[object] = []
        try:
            values.extend(map(read, map(dict, map(zip, repeat(used), rows))))
        except InputError as error:
            raise _RowError(error, self.rows[firsts[len(values)]]) from None
        return Coded(values, groups)

    def in_order(self, read: Callable[[Block], T]) -> T:
        """Return `read` of the block. Of the errors in several columns, raise the topmost."""
        try:
            return read(self)
        except _RowError as error:
            first = error
        if first.row:
            self.only(self.rows < first.row).in_order(read)
        raise first.cause


def block_rows(names: Collection[str]) -> int:
    """Return how many rows make a block of a table with these columns."""
    return min(max(_BLOCK_CELLS // (len(names) + 1), 500), BLOCK_ROWS)


def batches(rows: Iterable[T], size: int) -> Iterator[list[T]]:
    """Yield lists of `size` rows. If a row cannot be read, those above it still come first."""
    source = iter(rows)
    while True:
        batch: list[T] = []
        try:
            batch.extend(islice(source, size))
        except InputError:
            if batch:
                yield batch
            raise
        if not batch:
            return
        yield batch
