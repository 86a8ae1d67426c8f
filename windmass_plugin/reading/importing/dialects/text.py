"""What the dialects share: a file's text, and a table found in it by its column names."""

from __future__ import annotations

import csv
import math
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import chain, takewhile
from typing import Callable

from ....core.choices import DateOrder
from ....core.errors import InputError
from ....core.progress import Progress
from ...stations.columns import wind_columns, without_height
from ...stations.times.dates import parse_time, plain_digits
from ...stations.units import SPEED_UNITS, unit_in
from ...stations.values import number, text_of
from ..documents import Document
from ..files import Lines, decoded, is_blank, pieces, split
from ..notes import read_notes
from ..table import Anemometer, Notes, Rows, ServiceLayout, TextCells, WindTable, rows_under

# KNMI lists all its stations and elements above the header.
_HEAD_LINES = 300


class Text:
    """A text file's content, and its first lines, by which a dialect recognises it."""

    def __init__(self, document: Document, encoding: str | None, progress: Progress) -> None:
        self._document, self._progress = document, progress
        self.name, self.content = document.name, decoded(document, encoding, progress)
        self.head = self.content[:100_000].splitlines()[:_HEAD_LINES] or [""]

    def lines(self) -> Iterator[tuple[int, str]]:
        """Yield each line that is not blank, with its number."""
        for line, text in enumerate(chain.from_iterable(pieces(self.content, self._progress)), 1):
            if text.strip():
                yield line, text.rstrip("\n")

    def cells(self, separator: str = ",") -> Lines:
        """Yield each line's number and cells."""
        return split(self.content, separator, self._progress)

    def sheet(self, *signature: str, after: int = 0) -> Sheet | None:
        """Return the table whose header has a column for each pattern, with any usual separator.

        The header may stand anywhere below line `after`, if that is given.
        """
        head = (
            [(k, t) for k, t in self.lines() if k > after and t[0].isalpha()]
            if after
            else enumerate(self.head, 1)
        )
        for line, text in head:
            is_signed = any(re.search(signature[0], s, re.IGNORECASE) for s in _spellings(text))
            for separator in ",;\t|" if is_signed else ():
                header = next(
                    csv.reader([text.replace("\0", "")], delimiter=separator, skipinitialspace=True)
                )
                sheet = Sheet(
                    self, separator, line, [text_of(cell).lstrip("# ") for cell in header]
                )
                if all(map(sheet.column, signature)):
                    return sheet
        return None

    def beside(self, pattern: str) -> Text | None:
        """Return the file of the same archive or folder whose name holds the pattern."""
        for name, load in self._document.neighbours().items():
            if re.search(pattern, name, re.IGNORECASE):
                return Text(load(), None, self._progress.muted())
        return None


class Sheet:
    """The delimited table under line number `line` of a text."""

    def __init__(self, text: Text, separator: str, line: int, header: Sequence[str]) -> None:
        self._text, self._separator, self.line = text, separator, line
        self.names = [
            f"{name} ({k + 1})" if name in header[:k] else name or f"column {k + 1}"
            for k, name in enumerate(header)
        ]

    def column(self, *patterns: str) -> str:
        """Return the column that the first possible pattern matches in full, or else ""."""
        found = (
            name
            for pattern in patterns
            for name in self.names
            if any(re.fullmatch(pattern, form, re.IGNORECASE) for form in _spellings(name))
        )
        return next(found, "")

    def rename(self, **new: str) -> None:
        """Name the columns that match the patterns by their keys, which are then recognised."""
        columns = {self.column(pattern): name for name, pattern in new.items()}
        self.names = [columns.get(name, name) for name in self.names]

    def above(self) -> list[list[str]]:
        """Return the cells of the lines above the header."""
        lines = takewhile(lambda row: row[0] < self.line, self._text.cells(self._separator))
        return [cells for _, cells in lines]

    def notes(self) -> Notes:
        """Return what the lines above the header say."""
        return read_notes(self.above())

    def rows(self, *, to_blank_line: bool = False) -> Rows:
        """Yield the rows, without comments, blank lines and repeats of the header."""
        return rows_under(self.names, self._lines(to_blank_line))

    def table(
        self, layout: ServiceLayout, rows: Rows | None = None, added: Sequence[str] = ()
    ) -> WindTable:
        """Return it as a table in that layout, with other `rows` that may have `added` columns."""
        return WindTable([*self.names, *added], rows or self.rows(), self.notes(), layout)

    def _lines(self, to_blank_line: bool) -> Lines:
        header: list[str] = []
        for line, cells in self._text.cells(self._separator):
            if line <= self.line:
                header = cells
            elif is_blank(cells):
                if to_blank_line:
                    return
            elif cells[:2] == header[:2]:
                if cells != header:
                    raise InputError(
                        f"Line {line} of '{self._text.name}' begins a table with other columns. "
                        "Give the tables as separate files."
                    )
            elif not cells[0].startswith("#"):
                yield line, cells


def _spellings(name: str) -> tuple[str, ...]:
    """Other programs write a service's names with spaces between their words."""
    return name, name.replace(" ", "_"), name.replace(" ", "")


def with_offset(time: str, offset: str) -> str:
    """Return a local time with its offset, also as a spreadsheet writes it. A Unix time is kept."""
    if ":" in time or not offset or not time.strip():
        return time + offset
    if math.isnan(number(time)):
        return f"{time} 00:00{offset}"
    local = parse_time(time, DateOrder.DETECT)[0]
    return f"{local:%Y-%m-%d %H:%M:%S}{offset}" if local and not local.tzinfo else time


def iso_time(digits: str, offset: str = "") -> str:
    """Return YYYYMMDD, with any hour and minute after it, as an ISO time."""
    digits = plain_digits(digits)
    if not (digits.isdigit() and len(digits) in (8, 10, 12)):
        return digits
    day = f"{digits[:4]}-{digits[4:6]}-{digits[6:8]}"
    return f"{day} {digits[8:10]}:{digits[10:] or '00'}{offset}" if digits[8:] else day


def time_in_parts(*columns: str) -> Callable[[TextCells], str]:
    """Return a reader of the time from the columns of year, month, day, and any hour and minute."""
    names = list(filter(None, columns))
    return lambda cells: iso_time("".join([_digits(cells[name]) for name in names]))


@lru_cache(maxsize=1024)
def _digits(part: str) -> str:
    return re.sub(r"[.,]0*$|\D", "", part).zfill(2)


def at_heights(names: Sequence[str]) -> list[Anemometer]:
    """Return an anemometer for each speed with a height in its name, with the nearest direction."""
    columns = [column for column in wind_columns(names) if column.height and not column.label]
    vanes = {column.height or 0: column.name for column in columns if column.kind == "direction"}
    return [
        Anemometer(
            name,
            vanes[min(vanes, key=lambda other: abs(other - (height or 0)))] if vanes else "",
            unit_in(without_height(name), SPEED_UNITS) or SPEED_UNITS[0],
            height,
        )
        for name, kind, height, _ in columns
        if kind == "speed"
    ]
