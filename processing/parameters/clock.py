"""How times that are written as text, or without a zone, are to be read."""

from __future__ import annotations

from collections.abc import Iterator

from qgis.core import QgsFeatureRequest, QgsProcessingFeatureSource
from qgis.PyQt.QtCore import QDateTime, Qt

from ...windmass_plugin.core.choices import DateOrder, choice
from ...windmass_plugin.core.progress import Progress
from ..call import Call
from ..declare import Definition, enumeration, text_input
from .sources import UNCHECKED


def clock(*, main_zone: bool = False, main_order: bool = False) -> Iterator[Definition]:
    """Declare the time zone and the order of day, month and year, each on the main form or not."""
    yield text_input(
        "TIME_ZONE",
        "Time zone",
        "The zone of times that have no offset of their own: a name such as Europe/Berlin, with "
        "daylight saving, or an offset such as UTC+1, without. Left empty, they are taken as UTC.",
        advanced=not main_zone,
    )
    yield enumeration(
        "DATE_ORDER",
        "Order of day and month",
        ["Detect", "Day first", "Month first", "Year first"],
        "How to read a date such as 06/05/2009. Detection needs a date with a day over 12; without "
        "one, you are asked to choose.",
        advanced=not main_order,
    )


def read_clock(call: Call) -> tuple[str | None, DateOrder]:
    """Return the time zone, or None for UTC, and the date order."""
    return call.text("TIME_ZONE"), choice(DateOrder, call.number("DATE_ORDER"))


def warn_of_lost_offsets(
    source: QgsProcessingFeatureSource, zone: str | None, progress: Progress
) -> None:
    """Warn of date-time fields that will be read in `zone`, as QGIS may have dropped offsets."""
    first = next(iter(source.getFeatures(QgsFeatureRequest().setLimit(1), UNCHECKED)), None)
    for name in source.fields().names() if zone and first else ():
        cell = first[name] if first else None
        is_bare = isinstance(cell, QDateTime) and cell.timeSpec() == Qt.TimeSpec.LocalTime
        if is_bare and "utc" not in name.lower():
            progress.warn(
                f"'{name}' is read as clock time in {zone}. Some versions of QGIS drop the offsets "
                "of date-time fields; if the file has its own, set TIME_ZONE to that."
            )
