"""One wind sensor's columns in a table."""

from __future__ import annotations

from typing import NamedTuple

from ..stations.sensors import WindReader


class Channel(NamedTuple):
    """One sensor's columns: their reader, and any height (m) or station that their names give."""

    read: WindReader
    height: float | None
    station: str | None  # where the column's name says which station it is of
    flags: tuple[str, str] = ("", "")  # the columns of the speed's and the direction's quality
