"""The values of a window of nodes in many GRIB records.

Simple packing gives each node a fixed place, so only the window's rows are read. That makes
ERA5's many small messages fast. Any other packing is unpacked whole, by GDAL.
"""

from __future__ import annotations

import struct
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import BinaryIO, NamedTuple

import numpy as np

from ....core.errors import InputError
from ..fields import Field, GriddedFile, ValueReader, Window
from ..files import reading
from .geometry import Layout
from .messages import read_at, section_at
from .octets import signed, unsigned
from .unpacking import unpack_with_gdal

_BLOCK_NODES, _MOST_BLOCK_RECORDS = 1 << 20, 4096
_MOST_BITS = 32
# A number of up to 32 bits, which may start anywhere in an octet, lies within so many.
_WORD_OCTETS = 5


class Address(NamedTuple):
    """Where a field's records are."""

    edition: int
    layout: Layout
    offsets: np.ndarray  # (steps, 3) of the packing, the bitmap or 0, and the data


class _SimplePacking(NamedTuple):
    """Each value is `base` plus `unit` times a whole number of `bits` bits."""

    base: float
    unit: float
    bits: int
    start: int


@contextmanager
def open_values(file: GriddedFile) -> Iterator[ValueReader]:
    """Yield a reader of the file's fields."""
    with reading(file.name), file.path.open("rb") as stream:
        yield partial(_read, file, stream)


def _read(
    file: GriddedFile, stream: BinaryIO, field: Field, steps: np.ndarray, window: Window
) -> Iterator[tuple[slice, np.ndarray]]:
    edition, layout, offsets = field.address
    positions = layout.positions(window)
    rows, columns = layout.grid.shape
    is_simple = edition == 1 or _simple_packing(stream, 2, *offsets[steps[0], ::2]) is not None
    is_whole_read = not is_simple or offsets[:, 1].any()
    nodes_read = rows * columns if is_whole_read else int(np.ptp(positions)) + 1
    size = min(_BLOCK_NODES // nodes_read + 1, _MOST_BLOCK_RECORDS)
    for start in range(0, len(steps), size):
        part = slice(start, start + size)
        try:
            values = _block(file, stream, field.address, steps[part], positions.ravel())
        except (ValueError, IndexError, OverflowError, struct.error):
            raise InputError(file.unreadable) from None
        yield part, values.reshape(-1, *positions.shape)


def _block(
    file: GriddedFile, stream: BinaryIO, address: Address, steps: np.ndarray, positions: np.ndarray
) -> np.ndarray:
    edition = address.edition
    values = np.full((len(steps), len(positions)), np.nan)
    alike: dict[tuple[bytes, int], dict[int, _SimplePacking]] = defaultdict(dict)
    for row, (packing_at, bitmap_at, data_at) in enumerate(address.offsets[steps].tolist()):
        bitmap = section_at(stream, bitmap_at, edition) if bitmap_at else b""
        packing = _simple_packing(stream, edition, packing_at, data_at)
        if packing:
            alike[bitmap, packing.bits][row] = packing
        elif edition == 2:
            sections = section_at(stream, packing_at, 2), bitmap, section_at(stream, data_at, 2)
            values[row] = unpack_with_gdal(file, address.layout.grid.shape, *sections)[positions]
        else:
            raise InputError(
                f"'{file.name}' has a packing of GRIB 1 that cannot be read. Download it as "
                "NetCDF, or repack it with: grib_set -r -s packingType=grid_simple"
            )
    for (bitmap, bits), packings in alike.items():
        present, ranks = _stored(bitmap, positions)
        if len(present):
            base, unit, _, starts = zip(*packings.values())
            numbers = _numbers(stream, starts, ranks, bits)
            values[np.ix_(np.array(list(packings)), present)] = (numbers.T * unit + base).T
    return values


def _simple_packing(
    stream: BinaryIO, edition: int, packing_at: int, data_at: int
) -> _SimplePacking | None:
    if edition == 1:
        decimals, head = (
            signed(read_at(stream, packing_at + 26, 2), 1, 2),
            read_at(stream, data_at, 11),
        )
        if head[3] & 0xD0:
            return None
        # The reference is IBM's kind of float: a sign, a power of 16, and a fraction.
        reference = unsigned(head, 8, 3) * 16.0 ** ((head[6] & 0x7F) - 70)
        reference *= -1 if head[6] & 0x80 else 1
        exponent, bits, start = signed(head, 5, 2), head[10], data_at + 11
    else:
        head = read_at(stream, packing_at, 20)
        if unsigned(head, 10, 2) != 0:
            return None
        (reference,), decimals = struct.unpack(">f", head[11:15]), signed(head, 18, 2)
        exponent, bits, start = signed(head, 16, 2), head[19], data_at + 5
    if bits > _MOST_BITS:
        return None
    scale = 10.0**-decimals
    return _SimplePacking(reference * scale, 2.0**exponent * scale, bits, start)


def _stored(bitmap: bytes, positions: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which of the positions have a value, and how many values are stored before each of those."""
    if not bitmap:
        return np.arange(len(positions)), positions
    flags = np.unpackbits(np.frombuffer(bitmap, np.uint8, offset=6))
    present, first = np.flatnonzero(flags[positions]), positions.min()
    counts = np.count_nonzero(flags[:first]) + np.cumsum(
        flags[first : positions.max() + 1], dtype=np.int64
    )
    return present, counts[positions[present] - first] - 1


def _numbers(stream: BinaryIO, starts: tuple[int, ...], ranks: np.ndarray, bits: int) -> np.ndarray:
    """The (records, ranks) whole numbers of the bit strings at `starts`."""
    octets, skipped = np.divmod(ranks.astype(np.int64) * bits, 8)
    first, size = int(octets.min()), int(np.ptp(octets)) + _WORD_OCTETS
    spans = b"".join(read_at(stream, start + first, size).ljust(size) for start in starts)
    table = np.frombuffer(spans, np.uint8).reshape(len(starts), size)
    words = np.zeros((len(starts), len(ranks)), np.int64)
    for octet in range(_WORD_OCTETS):
        words[:] = words << 8 | table[:, octets - first + octet]
    return words >> (8 * _WORD_OCTETS - bits - skipped) & ((1 << bits) - 1)
