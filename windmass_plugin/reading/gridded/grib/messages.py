"""Walking through a GRIB file's messages, without reading their values."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from .octets import unsigned

_START, _END = b"GRIB", b"7777"
_SEARCH_BYTES = 512


class Record(NamedTuple):
    """One grid of values: the sections that describe it, and the offsets of those that hold it."""

    edition: int
    origin: bytes  # edition 2's discipline octet, and then its section 1
    product: bytes
    grid: bytes
    packing_at: int
    bitmap_at: int  # 0 if every node has a value
    data_at: int


def records(stream: BinaryIO) -> Iterator[Record]:
    """Yield each grid of values in a file. Raises ValueError if a message is not whole."""
    size, at = stream.seek(0, os.SEEK_END), 0
    while at < size:
        stream.seek(at)
        head = stream.read(_SEARCH_BYTES)
        # Padding or a bulletin's heading may lie between two messages.
        skip = head.find(_START)
        if skip < 0:
            at += _SEARCH_BYTES - len(_START)
            continue
        at += skip
        stream.seek(at)
        head = stream.read(16)
        if len(head) < 16:
            raise ValueError("the last message is cut off")
        if head[7] not in (1, 2):
            at += len(_START)
            continue
        found, at = (_edition_1 if head[7] == 1 else _edition_2)(stream, at, head)
        if at > size or read_at(stream, at - len(_END), len(_END)) != _END:
            raise ValueError("a message has no end")
        yield from found


def read_at(stream: BinaryIO, offset: int, size: int) -> bytes:
    """Return up to `size` bytes from `offset` on."""
    stream.seek(offset)
    return stream.read(size)


def section_at(stream: BinaryIO, offset: int, edition: int) -> bytes:
    """Return a whole section, which starts with its length."""
    return read_at(stream, offset, int.from_bytes(read_at(stream, offset, edition + 2), "big"))


def _edition_1(stream: BinaryIO, start: int, head: bytes) -> tuple[list[Record], int]:
    length, product = unsigned(head, 5, 3), read_at(stream, start + 8, unsigned(head, 9, 3))
    if len(product) < 28:
        raise ValueError("a section is too short")
    at, grid, bitmap_at = start + 8 + len(product), b"", 0
    if product[7] & 0x80:
        grid = section_at(stream, at, 1)
        at += len(grid)
    if product[7] & 0x40:
        bitmap_at = at
        at += unsigned(read_at(stream, at, 3), 1, 3)
    if length & 0x800000:
        # ECMWF counts a very long message in blocks, and puts the excess in the data's length.
        excess = unsigned(read_at(stream, at, 3), 1, 3)
        if excess < 120:
            length = (length & 0x7FFFFF) * 120 - excess + len(_END)
    if start + length <= at:
        raise ValueError("a message is shorter than its sections")
    # The decimal scale is in the product's section, and the rest of the packing with the data.
    return [Record(1, b"", product, grid, start + 8, bitmap_at, at)], start + length


def _edition_2(stream: BinaryIO, start: int, head: bytes) -> tuple[list[Record], int]:
    end, at = start + unsigned(head, 9, 8), start + 16
    found, described = [], {}
    packing_at = bitmap_at = last_bitmap_at = 0
    # Sections may repeat within a message, which is how NCEP keeps u and v together.
    while at < end - len(_END):
        opening = read_at(stream, at, 6)
        length, number = unsigned(opening, 1, 4), unsigned(opening, 5)
        if length < 5 or at + length > end:
            raise ValueError("a section has an impossible length")
        if number in (1, 3, 4):
            described[number] = read_at(stream, at, length)
        elif number == 5:
            packing_at = at
        elif number == 6:
            if opening[5] == 0:
                last_bitmap_at = at
            bitmap_at = 0 if opening[5] == 255 else last_bitmap_at
        elif number == 7:
            origin = head[6:7] + described[1]
            found.append(Record(2, origin, described[4], described[3], packing_at, bitmap_at, at))
        at += length
    if not found:
        raise ValueError("a message has no values")
    return found, end
