"""Whether a classic NetCDF file is whole. The library reads zeros beyond the end of a cut one."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import BinaryIO

_TYPE_BYTES = dict(enumerate((1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8), 1))


def is_cut_off(path: Path) -> bool:
    """Return whether a file ends before the last value that its header promises.

    NetCDF 4 needs no such check, since it then fails to open.
    """
    with path.open("rb") as stream:
        magic = stream.read(4)
        if not magic.startswith(b"CDF"):
            return False
        try:
            return _Header(stream, magic[3]).promised_length() > stream.seek(0, os.SEEK_END)
        except (EOFError, LookupError, OverflowError):
            return True


class _Header:
    """A reader of the header's lists: dimensions, attributes and variables."""

    def __init__(self, stream: BinaryIO, version: int) -> None:
        self._stream = stream
        self._count_bytes = 8 if version == 5 else 4
        self._offset_bytes = 4 if version == 1 else 8

    def promised_length(self) -> int:
        records = self._count()
        if records == 256**self._count_bytes - 1:
            # A file written as a stream leaves the count open.
            records = 0
        lengths = []
        for _ in self._list():
            self._skip(self._count())
            lengths.append(self._count())
        self._skip_attributes()
        ends, in_records = [0], []
        for _ in self._list():
            self._skip(self._count())
            shape = [lengths[self._count()] for _ in range(self._count())]
            self._skip_attributes()
            size = _TYPE_BYTES[self._number(4)] * math.prod(filter(None, shape))
            self._count()
            start = self._number(self._offset_bytes)
            # The dimension of the records is listed with a length of 0.
            if 0 in shape:
                in_records.append((start, size))
            else:
                ends.append(start + size)
        sizes = [size for _, size in in_records]
        record = sum(map(_padded, sizes)) if len(sizes) > 1 else sum(sizes)
        ends += [start + (records - 1) * record + size for start, size in in_records if records]
        return max(ends)

    def _number(self, size: int) -> int:
        octets = self._stream.read(size)
        if len(octets) < size:
            raise EOFError
        return int.from_bytes(octets, "big")

    def _count(self) -> int:
        return self._number(self._count_bytes)

    def _list(self) -> range:
        self._number(4)
        return range(self._count())

    def _skip(self, size: int) -> None:
        self._stream.seek(_padded(size), os.SEEK_CUR)

    def _skip_attributes(self) -> None:
        for _ in self._list():
            self._skip(self._count())
            self._skip(_TYPE_BYTES[self._number(4)] * self._count())


def _padded(size: int) -> int:
    return size + -size % 4
