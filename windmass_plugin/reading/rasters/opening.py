"""Opening a raster as it was downloaded: plain, zipped or gzipped."""

from __future__ import annotations

import re
from contextlib import suppress

from osgeo import gdal

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures, gdal_options
from ...core.progress import listed

_ZIP, _GZIP = "/vsizip/", "/vsigzip/"
# Overviews, masks and macOS's notes on a file open as rasters too.
_BESIDE_A_RASTER = re.compile(r"(.*/)?\._.*|.*\.(ovr|msk|aux|rrd|xml)", re.IGNORECASE)
_PREVIEWS = (".jpg", ".jpeg", ".png", ".gif", ".pdf")


def open_raster(path: str, name: str, options: tuple[str, ...] = ()) -> gdal.Dataset:
    """Open a raster file, or the one raster in an archive. `name` starts the messages."""
    try:
        return _opened(path, name, options)
    except InputError:
        if path.lower().endswith(".gz") and not path.startswith(_GZIP):
            return _opened(_GZIP + path, name, options)
        if not path.lower().endswith(".zip"):
            raise
        # QGIS gives an archive with the prefix, under which GDAL no longer knows an SRTM tile.
        archive = _ZIP + path.removeprefix(_ZIP)
        members = _rasters_in(archive, name)
        if not members:
            raise
    if len(members) > 1:
        raise InputError(
            f"{name} holds several rasters: {listed(members)}. Unpack it and choose one, or join "
            "them with Raster > Miscellaneous > Build Virtual Raster."
        )
    return _opened(f"{archive}/{members[0]}", name, options)


def unreadable(name: str) -> str:
    """Return the message for a raster that GDAL fails to read."""
    return f"{name} cannot be read. Check the file, or save it as a GeoTIFF."


def _opened(path: str, name: str, options: tuple[str, ...] = ()) -> gdal.Dataset:
    # GDAL would otherwise leave a file of its own beside a gzipped input.
    quiet = gdal_options({"CPL_VSIL_GZIP_WRITE_PROPERTIES": "NO"})
    with quiet, gdal_failures(InputError, unreadable(name)):
        flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR
        return gdal.OpenEx(path, flags, open_options=list(options))


def _rasters_in(archive: str, name: str) -> list[str]:
    """The archive's members that are rasters. Pictures count only if there is nothing else."""
    with gdal_failures(InputError, unreadable(name)):
        members = sorted(gdal.ReadDirRecursive(archive) or [])
    rasters = []
    for member in members:
        if not (member.endswith("/") or _BESIDE_A_RASTER.fullmatch(member)):
            with suppress(InputError):
                _opened(f"{archive}/{member}", name)
                rasters.append(member)
    return [member for member in rasters if not member.lower().endswith(_PREVIEWS)] or rasters
