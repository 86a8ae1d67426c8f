"""Calling GDAL safely, whether or not the host program has switched its exceptions on."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Callable

from osgeo import gdal, ogr, osr

from .errors import CancelledError, WindMassError
from .progress import Progress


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


def scratch_layers() -> gdal.Dataset:
    """Return an empty vector dataset in memory."""
    driver = "MEM" if int(gdal.VersionInfo()) >= 3110000 else "Memory"
    return gdal.GetDriverByName(driver).Create("", 0, 0, 0, gdal.GDT_Unknown)
