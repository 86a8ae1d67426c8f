"""The files that a path stands for: those of a folder or a list, and those in an archive."""

from __future__ import annotations

import csv
import gzip
import os
import re
import zipfile
import zlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Callable

from ...core.errors import InputError, NoTableError
from ...core.formats import FilePath
from ..stations.values import text_of
from .options import ARCHIVE_EXTENSIONS, MAX_FILE_BYTES, MAX_SPREADSHEET_BYTES, TABLE_EXTENSIONS

_SPREADSHEET_PARTS = ("[Content_Types].xml", "mimetype")
_ZIP, _GZIP, _OLD_EXCEL = b"PK\x03\x04", b"\x1f\x8b", b"\xd0\xcf\x11\xe0"
_STATION_LIST = re.compile(r"\W*(recent_)?station_file_list\W*", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Document:
    """One file's unpacked bytes. `neighbours` lists the others of its archive or folder by name."""

    name: str
    data: bytes
    neighbours: Callable[[], Mapping[str, Callable[[], Document]]] = dict

    @property
    def is_spreadsheet(self) -> bool:
        return self.data.startswith((_ZIP, _OLD_EXCEL))

    @property
    def line_count(self) -> int:
        """The lines of a text file. A spreadsheet gives 0: its size is limited instead."""
        return 0 if self.is_spreadsheet else max(self.data.count(b"\n"), self.data.count(b"\r"))


def station_files(source: FilePath | Sequence[FilePath]) -> list[Path]:
    """Return the files of one or more paths, each a file, a folder or WindNinja's station list."""
    paths = [source] if isinstance(source, (str, os.PathLike)) else source
    return list(dict.fromkeys(file for path in paths for file in _files_of(Path(path))))


def documents_in(path: Path) -> list[Callable[[], Document]]:
    """Return a loader for the file, or for each table in it if it is a zip archive."""
    members = _members(path)
    if members is None:
        return [partial(read_document, path)]
    tables = [load for name, load in members.items() if _may_be_a_table(name)]
    if not tables:
        raise InputError(f"'{path.name}' holds no text file or spreadsheet. Check the archive.")
    return tables


def read_document(path: Path) -> Document:
    """Read one file, which may be compressed with gzip."""

    def neighbours() -> dict[str, Callable[[], Document]]:
        return {each.name: partial(read_document, each) for each in path.parent.iterdir()}

    with _readable(path), path.open("rb") as stream:
        return _unpacked(path.name, stream, neighbours)


def _files_of(path: Path) -> list[Path]:
    if path.is_dir():
        files = sorted(
            each for each in path.iterdir() if each.is_file() and _may_be_a_table(each.name)
        )
        if not files:
            raise InputError(f"The folder '{path}' holds no text file or spreadsheet. Check it.")
        return files
    with _readable(path), path.open("rb") as stream:
        first, *rest = stream.read(1_000_000).decode("utf-8", "replace").splitlines() or [""]
    if not _STATION_LIST.fullmatch(first):
        return [path]
    return [
        path.parent / text_of(cells[0]) for cells in csv.reader(rest) if cells and cells[0].strip()
    ]


def _may_be_a_table(name: str) -> bool:
    file = PurePosixPath(name)
    is_hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in file.parts)
    return not is_hidden and file.suffix.lower()[1:] in ("", *TABLE_EXTENSIONS, *ARCHIVE_EXTENSIONS)


def _members(path: Path) -> dict[str, Callable[[], Document]] | None:
    """Return a loader for each file in a zip archive by its name, or None for any other file."""

    def load(name: str) -> Document:
        with _readable(path), zipfile.ZipFile(path) as archive, archive.open(name) as stream:
            return _unpacked(PurePosixPath(name).name, stream, lambda: members)

    with _readable(path):
        with path.open("rb") as stream:
            if stream.read(4) != _ZIP:
                return None
        with zipfile.ZipFile(path) as archive:
            names = sorted(name for name in archive.namelist() if not name.endswith("/"))
    members: dict[str, Callable[[], Document]] = {name: partial(load, name) for name in names}
    return None if any(part in members for part in _SPREADSHEET_PARTS) else members


def _unpacked(
    name: str, stream: IO[bytes], neighbours: Callable[[], Mapping[str, Callable[[], Document]]]
) -> Document:
    is_gzip = stream.read(2) == _GZIP
    stream.seek(0)
    # The limit is on what comes out, which may be a thousand times the file's size.
    data = (gzip.GzipFile(fileobj=stream) if is_gzip else stream).read(MAX_FILE_BYTES + 1)
    document = Document(re.sub(r"(?i)\.gz$", "", name), data, neighbours)
    most = MAX_SPREADSHEET_BYTES if document.is_spreadsheet else MAX_FILE_BYTES
    if not data:
        raise NoTableError(f"'{name}' is empty. Export it again.")
    if len(data) > most:
        raise InputError(f"'{name}' holds over {most / 1e6:,.0f} MB. Split it.")
    return document


@contextmanager
def _readable(path: Path) -> Iterator[None]:
    try:
        yield
    except (zipfile.BadZipFile, gzip.BadGzipFile, zlib.error, EOFError) as error:
        raise InputError(
            f"'{path.name}' is damaged or cut short ({error}). Download it again."
        ) from None
    except OSError as error:
        raise InputError(f"'{path}' cannot be opened: {error.strerror}. Check the path.") from error
    except RuntimeError as error:
        # As for a password, or a way of compressing that Python lacks.
        raise InputError(
            f"'{path.name}' cannot be unpacked ({error}). Unpack it yourself."
        ) from None
