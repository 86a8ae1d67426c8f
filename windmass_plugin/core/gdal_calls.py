"""Calling GDAL safely, whether or not the host program has switched its exceptions on."""

from __future__ import annotations

import threading
import uuid
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from typing import Callable

from osgeo import gdal, ogr, osr

from .errors import CancelledError, WindMassError
from .progress import Progress

# As 3060200 for 3.6.2.
GDAL_VERSION = int(gdal.VersionInfo())

_shared_options = threading.RLock()


@contextmanager
def gdal_failures(kind: type[WindMassError], message: str) -> Iterator[None]:
    """Raise `kind` with `message` and GDAL's reason if any GDAL call in the block fails."""
    reasons = []

    def collect(severity: int, _number: int, reason: str) -> None:
        if severity >= gdal.CE_Failure:
            reasons.append(reason)

    # GDAL 3.7 and later can switch exceptions for one thread, and warn if nobody has chosen.
    for_gdal, for_ogr, for_osr = (getattr(m, "ExceptionMgr", nullcontext) for m in (gdal, ogr, osr))
    with for_gdal(), for_ogr(), for_osr():
        gdal.PushErrorHandler(collect)
        try:
            yield
        except RuntimeError as error:
            reasons.append(str(error))
        except (AttributeError, TypeError, ValueError):
            # Without exceptions a failed call returns None, which fails where it is next used.
            if not reasons:
                raise
        finally:
            gdal.PopErrorHandler()
    if reasons:
        raise kind(f"{message} (GDAL: {reasons[0].strip()})")


@contextmanager
def gdal_options(options: Mapping[str, str]) -> Iterator[None]:
    """Set GDAL's configuration options for the block, and then restore their earlier values.

    They hold for this thread alone, except on GDAL 3.3, whose bindings can only set them for all.
    """
    is_local = hasattr(gdal, "GetThreadLocalConfigOption")
    read = gdal.GetThreadLocalConfigOption if is_local else gdal.GetConfigOption
    write = gdal.SetThreadLocalConfigOption if is_local else gdal.SetConfigOption
    with nullcontext() if is_local else _shared_options:
        earlier = {key: read(key, None) for key in options}
        try:
            for key, value in options.items():
                write(key, value)
            yield
        finally:
            for key, value in earlier.items():
                write(key, value)


@contextmanager
def cancellable(progress: Progress) -> Iterator[Callable[..., int]]:
    """Yield a GDAL progress function that stops the call, and raise, if the user cancels."""

    def keep_going(*_: object) -> int:
        try:
            progress.check()
        except CancelledError:
            cancelled.append(True)
        return 0 if cancelled else 1

    cancelled: list[bool] = []
    try:
        yield keep_going
    finally:
        if cancelled:
            raise CancelledError("Cancelled.")


@contextmanager
def memory_file(name: str, content: bytes = b"") -> Iterator[str]:
    """Yield the path of a file in GDAL's memory, which is removed afterwards."""
    path = f"/vsimem/windmass-{uuid.uuid4().hex}/{name}"
    gdal.FileFromMemBuffer(path, content)
    try:
        yield path
    finally:
        gdal.Unlink(path)


def scratch_layers() -> gdal.Dataset:
    """Return an empty vector dataset in memory."""
    driver = "MEM" if GDAL_VERSION >= 3110000 else "Memory"
    return gdal.GetDriverByName(driver).Create("", 0, 0, 0, gdal.GDT_Unknown)


def box_polygon(low: complex, high: complex) -> ogr.Geometry:
    """Return the rectangle between a south-west and a north-east corner."""
    ring, polygon = ogr.Geometry(ogr.wkbLinearRing), ogr.Geometry(ogr.wkbPolygon)
    for corner in (low, complex(high.real, low.imag), high, complex(low.real, high.imag), low):
        ring.AddPoint_2D(corner.real, corner.imag)
    polygon.AddGeometry(ring)
    return polygon
