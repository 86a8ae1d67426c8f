"""Finding gridded files by their first bytes, since downloads have all sorts of names."""

from __future__ import annotations

import bz2
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from pathlib import Path, PurePosixPath
from typing import Any

from ...core.errors import InputError
from ...core.formats import FilePath
from ...core.progress import Progress
from .fields import GriddedFile

_SIDE_FILE = re.compile(r"\..*|.*\.(idx|inv|index|xml|gbx\d*|ncx\d*|part|crdownload|tmp)", re.I)
_DATA_NAME = re.compile(r".*\.(nc4?|gri?b[12]?|f\d{2,3})(\.gz|\.bz2)?", re.I)
_DEEPEST_FOLDER = 3
_HEAD_BYTES = 1024
_BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError)


class Format(Enum):
    """The kinds of file, each with a pattern of its first bytes."""

    NETCDF = rb"CDF[\x01\x02\x05]|\x89HDF"
    ZIP = rb"PK\x03\x04"
    GZIP = rb"\x1f\x8b"
    BZIP2 = rb"BZh"
    # A bulletin's heading may come first, as in NDFD's files.
    GRIB = rb".*?GRIB...[\x01\x02]"


def gridded_files(source: FilePath | Sequence[FilePath]) -> list[Path]:
    """Return the NetCDF and GRIB files, or archives of them, in a file, a folder or a list.

    A folder's other files are ignored. Its subfolders count only if it has no such file itself.
    """
    paths = [
        Path(each) for each in ([source] if isinstance(source, (str, os.PathLike)) else source)
    ]
    found: list[Path] = []
    for path in paths:
        if path.is_dir():
            found += _in_folder(path)
        elif not path.is_file():
            raise InputError(f"'{path}' does not exist. Choose a NetCDF or GRIB file, or a folder.")
        elif len(paths) == 1 or not _SIDE_FILE.fullmatch(path.name):
            if format_of(path) is None:
                raise InputError(_not_gridded(path.name))
            found.append(path)
    if not found:
        raise InputError("No gridded file was given. Choose a NetCDF or GRIB file, or a folder.")
    return list(dict.fromkeys(found))


def format_of(path: Path) -> Format | None:
    """Return the kind of a file, or None if it is no kind that is read here."""
    with reading(path.name), path.open("rb") as stream:
        return _format_of(stream.read(_HEAD_BYTES))


@contextmanager
def reading(name: str) -> Iterator[None]:
    """Turn the system's refusal to read a file into an `InputError`."""
    try:
        yield
    except OSError as error:
        raise InputError(
            f"'{name}' cannot be read ({error.strerror or error}). Check that you may open it."
        ) from None


def unpacked(path: Path, scratch: Path, progress: Progress) -> list[GriddedFile]:
    """Return a file itself, or the gridded files of an archive, copied to the new folder `scratch`.

    GDAL reads NetCDF inside an archive only on some Linux systems.
    """
    kind = format_of(path)
    if kind in (Format.NETCDF, Format.GRIB):
        return [GriddedFile(path, path.name)]
    files: list[GriddedFile] = []
    try:
        scratch.mkdir()
        for name, stream in _members(path, kind):
            block = stream.read(_HEAD_BYTES)
            if _format_of(block) in (Format.NETCDF, Format.GRIB):
                files.append(GriddedFile(scratch / str(len(files)), name))
                with files[-1].path.open("wb") as copy:
                    while block:
                        progress.check()
                        copy.write(block)
                        block = stream.read(1 << 22)
            elif _DATA_NAME.fullmatch(name):
                raise InputError(_not_gridded(name))
    except _BROKEN_ARCHIVE as error:
        raise InputError(
            f"'{path.name}' cannot be unpacked ({error}). If it was cut off, download it again; "
            "otherwise unpack it yourself."
        ) from None
    return files


def _members(path: Path, kind: Format | None) -> Iterator[tuple[str, Any]]:
    if kind is Format.ZIP:
        with zipfile.ZipFile(path) as archive:
            for member in sorted(archive.namelist()):
                if not _SIDE_FILE.fullmatch(PurePosixPath(member).name):
                    with archive.open(member) as zipped:
                        yield f"{path.name}/{member}", zipped
    else:
        with gzip.open(path) if kind is Format.GZIP else bz2.open(path) as stream:
            yield path.name, stream


def _format_of(head: bytes) -> Format | None:
    return next((kind for kind in Format if re.match(kind.value, head, re.DOTALL)), None)


def _in_folder(folder: Path) -> list[Path]:
    for depth in range(_DEEPEST_FOLDER + 1):
        with reading(folder.name):
            paths = [path for path in sorted(folder.glob("*/" * depth + "*")) if path.is_file()]
        found = []
        for path in paths:
            if _SIDE_FILE.fullmatch(path.name):
                continue
            if format_of(path):
                found.append(path)
            elif _DATA_NAME.fullmatch(path.name):
                # A failed download must not pass for a gap in the weather.
                raise InputError(_not_gridded(path.name))
        if found:
            return found
    raise InputError(
        f"The folder '{folder}' holds no NetCDF or GRIB file. Choose the folder of the downloads."
    )


def _not_gridded(name: str) -> str:
    return (
        f"'{name}' cannot be read: it is neither NetCDF nor GRIB. If its download failed, "
        "download it again."
    )
