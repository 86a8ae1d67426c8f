"""The ways that a file could be read as rows of text cells: one for each separator or sheet."""

from __future__ import annotations

import codecs
import csv
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Callable

from osgeo import gdal

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures, gdal_options, memory_file
from ...core.progress import Progress
from .documents import Document
from .options import ImportOptions

Lines = Iterator[tuple[int, list[str]]]  # line numbers and cells

_SEPARATORS = {"tabs": "\t", "semicolons": ";", "commas": ",", "bars": "|", "spaces": " "}
_LINE_END, _PIECE_LETTERS = re.compile(r"\r\n?|\n"), 100_000
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def ways_to_read(
    document: Document, options: ImportOptions, progress: Progress
) -> dict[str, Callable[[], Lines]]:
    """Return the ways to split a file into cells, keyed by a description for the log."""
    if document.is_spreadsheet:
        _refuse_1904_dates(document)
        return _sheets(document, options.sheet)
    return ways_to_split(decoded(document, options.encoding, progress), progress)


def ways_to_split(text: str, progress: Progress) -> dict[str, Callable[[], Lines]]:
    """Return `ways_to_read` for a text."""
    return {
        f"separated by {name}": partial(split, text, mark, progress)
        for name, mark in _SEPARATORS.items()
    }


def as_text(workbook: Document, sheet: Lines) -> Document:
    """Return a workbook's sheet as a CSV file, with each row in the line of its number."""
    text, last = io.StringIO(), 0
    writer = csv.writer(text, lineterminator="\n")
    for line, cells in sheet:
        text.write("\n" * (line - last - 1))
        writer.writerow([cell.replace("\n", " ") for cell in cells])
        last = line
    return replace(workbook, data=codecs.BOM_UTF8 + text.getvalue().encode("utf-8", "replace"))


def decoded(document: Document, chosen: str | None, progress: Progress) -> str:
    """Return a file's text, in the encoding that it marks, the `chosen` one, or a likely one."""
    data, name = document.data, document.name
    encoding = next(
        (encoding for mark, encoding in _MARKED_ENCODINGS if data.startswith(mark)), chosen
    )
    start = data[:400]
    if encoding is None and start.count(0) > len(start) / 4:
        encoding = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        return data.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(
            f"The encoding '{chosen}' is unknown. Give one such as cp1251 or gbk."
        ) from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise InputError(
                f"Line {line} of '{name}' is not in {encoding}. Check ENCODING."
            ) from None
    progress.warn(
        f"Line {line} of '{name}' is not in UTF-8, so it is read as Western European (cp1252). "
        "If names look wrong, set ENCODING."
    )
    codecs.register_error("windmass-cp1252", _as_cp1252)
    return data.decode("utf-8", "windmass-cp1252")


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


def pieces(text: str, progress: Progress) -> Iterator[io.StringIO]:
    """Yield a text in streams of whole lines. One stream for all would take four times its size."""
    start = 0
    while start < len(text):
        line_end = _LINE_END.search(text, start + _PIECE_LETTERS)
        end = line_end.end() if line_end else len(text)
        yield io.StringIO(text[start:end], newline=None)
        start = end
        if line_end:
            progress.advance(end / len(text))


def split(text: str, separator: str, progress: Progress) -> Lines:
    """Yield each line's number and cells."""
    lines: Iterator[str] = chain.from_iterable(pieces(text, progress))
    if "\0" in text:
        lines = (line.replace("\0", "") for line in lines)
    if separator == " ":
        lines = (f"{line.expandtabs(1).strip()}\n" for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield reader.line_num, cells
    except csv.Error as error:
        raise InputError(
            f"Line {reader.line_num} cannot be read ({error}). Look for an unclosed quote."
        ) from None


def is_blank(cells: list[str]) -> bool:
    """Return whether a line's cells hold nothing but spaces."""
    return not (cells and (cells[0].strip() or "".join(cells).strip()))


def _refuse_1904_dates(document: Document) -> None:
    """Refuse a workbook that counts dates from 1904; GDAL would read them four years early."""
    with (
        suppress(zipfile.BadZipFile, KeyError),
        zipfile.ZipFile(io.BytesIO(document.data)) as book,
        book.open("xl/workbook.xml") as part,
    ):
        if re.search(rb'date1904="(1|true)"', part.read(1_000_000)):
            raise InputError(
                f"'{document.name}' counts its dates from 1904, as old Macs did. Save it as CSV."
            )


def _sheets(document: Document, chosen: str | None) -> dict[str, Callable[[], Lines]]:
    settings = {
        f"OGR_{driver}_{key}": value
        for driver in ("XLSX", "ODS", "XLS")
        for key, value in (("HEADERS", "DISABLE"), ("FIELD_TYPES", "STRING"))
    }
    sheets = {}
    unreadable = f"'{document.name}' cannot be read as a spreadsheet. Save it as xlsx or CSV."
    stored = memory_file(document.name, document.data)
    with stored as path, gdal_options(settings), gdal_failures(InputError, unreadable):
        try:
            flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR
            book = gdal.OpenEx(path, flags, allowed_drivers=["XLSX", "ODS", "XLS"])
            for sheet in map(book.GetLayer, range(book.GetLayerCount())):
                sheets[sheet.GetName()] = [
                    (row.GetFID(), [row.GetFieldAsString(k) for k in range(row.GetFieldCount())])
                    for row in sheet
                ]
        finally:
            book = None
    if chosen and chosen not in sheets:
        raise InputError(
            f"'{document.name}' has no sheet '{chosen}'. Choose from: {', '.join(sheets)}."
        )
    return {
        f"sheet '{name}'": rows.__iter__ for name, rows in sheets.items() if chosen in (None, name)
    }
