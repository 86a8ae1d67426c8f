"""A point table's rows as blocks, and blocks as its rows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Callable

from .blocks import PLACE, Block, batches, block_rows
from .coded import Coded
from .table import PointTable, Row


class BlockRows:
    """A point table's rows, for a source that has them in blocks. `blocks` gives those."""

    def __init__(self, blocks: Callable[[], Iterator[Block]]) -> None:
        self.blocks = blocks

    def __iter__(self) -> Iterator[Row]:
        for block in self.blocks():
            yield from rows_of(block)


def rows_of(block: Block) -> Iterator[Row]:
    """Yield the rows of a point table's block."""
    fields = [name for name in block.names if name != PLACE]
    for place, *cells in zip(*(block[name].tolist() for name in (PLACE, *fields))):
        yield Row(place, dict(zip(fields, cells)))


def blocks_of(table: PointTable) -> Iterator[Block]:
    """Yield a point table's rows in blocks."""
    if isinstance(table.rows, BlockRows):
        yield from table.rows.blocks()
        return
    for rows in batches(table.rows, block_rows(table.names)):
        places, cells = [row.place for row in rows], [row.cells for row in rows]
        yield Block.of_rows(cells).placed(Coded.of(places))


def distinct_rows(table: PointTable, *names: str | None) -> Iterator[Row]:
    """Yield a table's places with their cells of these names, without most of the repeats."""
    for block in blocks_of(table):
        for cells in block.each(dict, PLACE, *names).values:
            yield Row(cells.pop(PLACE), cells)
