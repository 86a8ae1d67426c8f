"""A file's rows, gathered into blocks of coded columns."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import count, islice
from typing import Callable

import numpy as np

from ...core.errors import InputError
from ..stations.blocks import BLOCK_ROWS, Block, batches
from ..stations.coded import Coded
from .table import Rows, TextCells

# So few rows stay in the processor's cache while their cells are coded, which halves the time.
_BATCH_ROWS = 200


def gathered(
    rows: Rows, columns: Mapping[str, Callable[[TextCells], str]]
) -> Iterator[tuple[np.ndarray, Block]]:
    """Yield each block's line numbers, and the block with what `columns` take from its rows.

    If a row cannot be read, those above it still come first.
    """
    error: InputError | None = None
    while not error:
        lines, codes = array("i"), {name: array("i") for name in columns}
        values = {name: defaultdict[str, int](count().__next__) for name in columns}
        try:
            for batch in batches(islice(rows, BLOCK_ROWS), _BATCH_ROWS):
                numbers, cells = zip(*batch)
                lines.extend(numbers)
                for name, take in columns.items():
                    codes[name].fromlist(list(map(values[name].__getitem__, map(take, cells))))
        except InputError as cause:
            error = cause
        if not lines:
            break
        coded = {name: Coded(list(values[name]), np.array(codes[name])) for name in columns}
        yield np.array(lines), Block(coded, len(lines), coded.__getitem__)
    if error:
        raise error
