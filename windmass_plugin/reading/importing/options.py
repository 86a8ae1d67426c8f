"""What the user can tell the importer that a file does not."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ...core.choices import DateOrder
from ..stations.columns import WIND_MODEL
from ..stations.station import StationFields

TABLE_EXTENSIONS = ("csv", "txt", "tsv", "dat", "xlsx", "xls", "ods", "psv", "epw", "srw", "fw13")
ARCHIVE_EXTENSIONS = ("gz", "zip")
MAX_FILE_BYTES = 500_000_000
MAX_SPREADSHEET_BYTES = 50_000_000
MAX_READINGS = 5_000_000


class Position(NamedTuple):
    """Where a station stands, as x + iy in `crs`, and its sensor's metres above ground if known."""

    place: complex
    crs: str | None  # None where nobody said
    height: float | None = None
    role: str | None = None  # its mark for validation, in a table of positions


@dataclass(frozen=True)
class ImportOptions:
    """The user's choices for an import. What is left unset is detected from the file."""

    fields: StationFields = field(default_factory=StationFields)
    height: float | None = None
    crs: str | None = None
    location: Position | None = None
    # By name, case-folded. A station may be listed under several, such as its code and its name.
    positions: Mapping[str, Position] = field(default_factory=dict)
    x_field: str | None = None
    y_field: str | None = None
    time_field: str | None = None
    time_zone: str | None = None
    date_order: DateOrder = DateOrder.DETECT
    encoding: str | None = None
    sheet: str | None = None
    stability_field: str | None = None


# Fields that the importer copies as they are, if it finds them. The weather's are numbers.
KEPT_AS_TEXT = ("reference", "role", "stability", WIND_MODEL)
# The field that marks a long record, with the relative error of its sensor's mean speed.
LONG_TERM_ERROR = "longterm_error"
