"""A file's table of winds, with what its notes and its service's documentation say of it."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import tzinfo
from typing import Callable, NamedTuple

from ...core.choices import DateOrder
from ...core.errors import InputError
from ..stations.units import ANGLE_UNITS, SPEED_UNITS, Unit
from .files import Lines, is_blank
from .options import Position

TextCells = dict[str, str]
Rows = Iterator[tuple[int, TextCells]]  # line numbers and cells


class Notes(NamedTuple):
    """What the lines above a table say about all its rows."""

    site: str = ""
    location: Position | None = None
    zone: str | None = None  # as `zone_named` reads it
    height: float | None = None


class Anemometer(NamedTuple):
    """The columns of one sensor in a known layout. Without a direction, that name is empty."""

    speed: str
    direction: str
    unit: Unit = SPEED_UNITS[0]
    height: float | None = None
    angle: Unit = ANGLE_UNITS[0]
    flags: tuple[str, str] = ("", "")  # the columns of the speed's and the direction's quality


@dataclass(frozen=True)
class ServiceLayout:
    """What a service's documentation says of its table.

    Whatever else the table holds, such as positions and cloud, is recognised by the columns' names.
    """

    service: str
    anemometers: Sequence[Anemometer]
    time: Callable[[TextCells], str]
    zone: tzinfo | None = None  # of times without an offset; None where the file leaves it open
    is_standard_time: bool = False  # the times are local, and ignore daylight saving
    date_order: DateOrder = DateOrder.DETECT
    name: str = ""  # the column of the station's name
    code: str = ""  # the column of its number, by which a table of positions may list it too
    bad_flags: Collection[str] = ()
    # Stations write north as 360, and keep 0 for a wind without a direction. Models do not.
    zero_is_north: bool = False
    usual_height: float = 10.0


@dataclass(frozen=True)
class WindTable:
    """A table's column names and rows. Without a `layout`, their meaning has to be guessed."""

    names: list[str]
    rows: Rows
    notes: Notes
    layout: ServiceLayout | None = None


def rows_under(names: Sequence[str], lines: Lines) -> Rows:
    """Return the lines as rows by column name, and refuse one with too many cells."""
    count = len(names)
    for line, cells in lines:
        if len(cells) < count:
            cells = cells + [""] * (count - len(cells))
        elif len(cells) > count and not is_blank(cells[count:]):
            raise InputError(
                f"Line {line} has {len(cells)} cells, but the header has {count}. Put quotes "
                "round values that hold the separator, such as numbers with a decimal comma."
            )
        yield line, dict(zip(names, cells))
