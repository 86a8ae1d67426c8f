"""The pieces of which a report is made. All their text is plain, and lengths are in millimetres."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from pathlib import Path
from typing import NamedTuple, Union

from ...core.quantities import Quantity

TEXT_WIDTH_MM = 174.0
# Marks on the maps, and the field in which each has its name.
TURBINES = Quantity("Turbines", "")
STATIONS = Quantity("Stations", "")
LABEL_FIELD = "label"


class Style(Enum):
    """The part that a text plays on the page."""

    TITLE = auto()
    SUBTITLE = auto()
    HEADING = auto()
    BODY = auto()
    CAUTION = auto()
    ITEM = auto()  # of a list
    CAPTION = auto()  # of the block before it


class Text(NamedTuple):
    """A paragraph or a heading."""

    text: str
    style: Style = Style.BODY


class KeyFigures(NamedTuple):
    """A row of large figures, each with its meaning."""

    figures: Sequence[tuple[str, str]]


class Table(NamedTuple):
    """Rows of text under a heading, which may be empty. `widths` are the columns' proportions."""

    head: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]
    text_columns: int = 1  # the others hold numbers, and are set flush right
    has_total: bool = False  # as its last row
    swatches: Sequence[tuple[int, int, int]] = ()  # the colours of the rows' first cells


class Chart(NamedTuple):
    """An SVG picture as wide as the text."""

    name: str
    svg: bytes
    height: float


class Map(NamedTuple):
    """The map of one quantity with its legend, at most so high."""

    quantity: Quantity
    legend_title: str
    height: float


Block = Union[Text, KeyFigures, Table, Chart, Map]


class Document(NamedTuple):
    """A whole report, ready to be laid out. `files` are what its maps draw."""

    name: str
    blocks: Sequence[Block]
    files: Mapping[Quantity, Path]
    true_crs: str | None  # one in true metres for the maps to be drawn in, if their own is not
