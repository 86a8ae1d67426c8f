"""The variables of a NetCDF file, with their attributes and unpacked values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import numpy as np
from osgeo import gdal

from ....core.errors import InputError
from ....core.gdal_calls import gdal_failures, gdal_options
from ..fields import GriddedFile

_ALL = ["SHOW_ALL=YES"]
# What the library gives for values that were never written.
_DEFAULT_FILLS = {"int16": -32767, "uint16": 65535, "int32": -2147483647}


class Described:
    """A file or a variable, whose attributes are read when they are asked for."""

    def __init__(self, handle: Any) -> None:
        self.handle = handle

    @cached_property
    def _attributes(self) -> dict[str, Any]:
        return {each.GetName().lower(): each for each in self.handle.GetAttributes(_ALL)}

    def text(self, *names: str) -> str:
        """Return the text of those of the named attributes that exist, joined by spaces."""
        found = (self._attributes[key].ReadAsString() for key in names if key in self._attributes)
        return " ".join(_decoded(text) for text in found if text).strip()

    def numbers(self, name: str) -> tuple[float, ...]:
        """Return the numbers of an attribute, or none."""
        value = self._attributes[name].Read() if name in self._attributes else ()
        try:
            return tuple(float(each) for each in np.atleast_1d(value))
        except (TypeError, ValueError):
            return ()

    def number(self, name: str, default: float) -> float:
        return (*self.numbers(name), default)[0]


class Variable(Described):
    """An array with named dimensions."""

    def __init__(self, name: str, handle: Any) -> None:
        super().__init__(handle)
        self.name = name
        self.sizes: dict[str, int] = {d.GetName(): d.GetSize() for d in handle.GetDimensions()}

    @property
    def is_numeric(self) -> bool:
        return bool(self.handle.GetDataType().GetClass() == gdal.GEDTC_NUMERIC)

    def read(
        self, start: Sequence[int] | None = None, count: Sequence[int] | None = None
    ) -> np.ndarray:
        """Return a box of stored values, or all of them."""
        count = list(self.sizes.values()) if count is None else [int(each) for each in count]
        if 0 in count:
            return np.empty(count)
        if not count:
            return np.array(self.handle.ReadAsArray()).reshape(())
        start = [0] * len(count) if start is None else [int(each) for each in start]
        return self.handle.ReadAsArray(array_start_idx=start, count=count).reshape(count)

    def unpacked(self, stored: np.ndarray) -> np.ndarray:
        """Return what stored values stand for, with NaN for the missing ones."""
        marks = self.numbers("_fillvalue") + self.numbers("missing_value")
        if not marks and stored.dtype.name in _DEFAULT_FILLS:
            marks = (_DEFAULT_FILLS[stored.dtype.name],)
        values = stored.astype(float)
        for mark in marks:
            values[stored == mark] = np.nan
        return values * self.number("scale_factor", 1) + self.number("add_offset", 0)

    @cached_property
    def values(self) -> np.ndarray:
        """All the values, unpacked. This is meant for coordinates."""
        return np.asarray(self.unpacked(self.read()))


class Dataset(Described):
    """An open file."""

    def __init__(self, handle: Any) -> None:
        super().__init__(handle)
        self._opened: dict[str, Variable] = {}

    def variable(self, name: str) -> Variable:
        if name not in self._opened:
            self._opened[name] = Variable(name, self.handle.OpenMDArray(name))
        return self._opened[name]

    @cached_property
    def variables(self) -> dict[str, Variable]:
        return {name: self.variable(name) for name in self.handle.GetMDArrayNames(_ALL) or ()}

    def close(self) -> None:
        """Drop every handle, since any one keeps the file open, and so locked on Windows."""
        for each in (self, *self._opened.values()):
            each.handle = None
            vars(each).pop("_attributes", None)


@contextmanager
def open_dataset(file: GriddedFile) -> Iterator[Dataset]:
    """Yield the open file. Any failure of GDAL within the block is blamed on the file."""
    with gdal_failures(InputError, file.unreadable):
        with gdal_options({"GDAL_PAM_ENABLED": "NO"}):
            # Without the prefix, NetCDF 4 with an unusual extension is taken for plain HDF5.
            flags = gdal.OF_MULTIDIM_RASTER | gdal.OF_VERBOSE_ERROR
            dataset = Dataset(gdal.OpenEx(f'NETCDF:"{file.path}"', flags).GetRootGroup())
        try:
            yield dataset
        finally:
            dataset.close()


def _decoded(text: str | bytes) -> str:
    """GDAL gives text that is not UTF-8 as bytes or with escapes. It is mostly Latin-1."""
    octets = text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
    try:
        return octets.decode()
    except UnicodeDecodeError:
        return octets.decode("latin-1")
