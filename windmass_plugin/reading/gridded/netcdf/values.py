"""The values of a window of nodes in a NetCDF variable, in blocks of time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import NamedTuple

import numpy as np

from ..fields import Field, GriddedFile, ValueReader, Window
from .variables import Dataset, Variable, open_dataset

# The first bounds a block's memory, and the others its time, so that Cancel is heard.
_BLOCK_VALUES, _BLOCK_UNPACKED_VALUES, _BLOCK_CHUNKS = 1 << 22, 1 << 25, 4096


class Address(NamedTuple):
    """Where a field's values are."""

    variable: str
    dimensions: tuple[str, str, str]  # of its steps, rows and columns; "" for none
    fixed: dict[str, int]  # the index along each other dimension
    indices: np.ndarray  # of its steps
    factor: float  # to m/s or degrees
    is_downwind: bool


@contextmanager
def open_values(file: GriddedFile) -> Iterator[ValueReader]:
    """Yield a reader of the file's fields."""
    with open_dataset(file) as dataset:
        yield partial(_read, dataset)


def _read(
    dataset: Dataset, field: Field, steps: np.ndarray, window: Window
) -> Iterator[tuple[slice, np.ndarray]]:
    address: Address = field.address
    variable, indices = dataset.variable(address.variable), address.indices[steps]
    # A window across the seam of a global grid lies at both ends of each row.
    jumps = abs(np.diff(window.columns))
    is_seam = jumps > 2 * jumps.min(initial=field.grid.shape[1])
    pieces = np.split(window.columns, np.flatnonzero(is_seam) + 1)
    nodes = int(np.ptp(window.rows) + 1) * sum(int(np.ptp(piece)) + 1 for piece in pieces)
    blocks = indices // _block_steps(variable, address, nodes)
    edges = [0, *(np.flatnonzero(np.diff(blocks)) + 1), len(indices)]
    for start, stop in zip(edges, edges[1:]):
        boxes = [_box(variable, address, indices[start:stop], window.rows, p) for p in pieces]
        values = variable.unpacked(np.concatenate(boxes, axis=2)) * address.factor
        if address.is_downwind:
            values = np.where(abs(values) <= 360, (values + 180) % 360, np.nan)
        yield slice(start, stop), values


def _block_steps(variable: Variable, address: Address, nodes: int) -> int:
    """Whole chunks of steps where they fit, since a chunk is decompressed whole for each read."""
    chunk = {name: size or 1 for name, size in zip(variable.sizes, variable.handle.GetBlockSize())}
    chunks = min(_BLOCK_UNPACKED_VALUES // math.prod(chunk.values()) + 1, _BLOCK_CHUNKS)
    per_chunk, fitting = chunk.get(address.dimensions[0], 1), _BLOCK_VALUES // nodes + 1
    return min(chunks, fitting // per_chunk) * per_chunk or fitting


def _box(variable: Variable, address: Address, *wanted: np.ndarray) -> np.ndarray:
    """The stored values at some steps, rows and columns. The library's own strides are slow."""
    own = dict(zip(address.dimensions, wanted))
    names = list(variable.sizes)
    start = [own[name].min() if name in own else address.fixed[name] for name in names]
    count = [np.ptp(own[name]) + 1 if name in own else 1 for name in names]
    order = [names.index(name) for name in address.dimensions if name]
    box = np.moveaxis(variable.read(start, count), order, range(len(order)))
    box = box.reshape([np.ptp(each) + 1 for each in wanted])
    return box[np.ix_(*(each - each.min() for each in wanted))]
