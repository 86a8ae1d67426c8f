"""The time zones and the single times that a user gives."""

from __future__ import annotations

from datetime import datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from ....core.choices import DateOrder
from ....core.errors import InputError
from ....core.progress import Progress
from .dates import fixed_zone


def zone_named(name: str) -> tzinfo:
    """Return the time zone of a name such as "Europe/Berlin" or "UTC-7"."""
    zone: tzinfo | None = fixed_zone(name.strip())
    try:
        return zone or ZoneInfo(name.strip())
    except (ZoneInfoNotFoundError, ValueError, OSError):
        # Windows has no zone database of its own, but QGIS ships dateutil's.
        try:
            from dateutil.zoneinfo import get_zonefile_instance

            zone = get_zonefile_instance().get(name.strip())
        except ImportError:
            zone = None
    if zone is None:
        raise InputError(
            f"The time zone '{name}' is unknown. Give one such as Europe/Berlin or UTC-7."
        )
    return zone


def standard_time(zone: tzinfo, year: int) -> tzinfo:
    """Return a zone as it would be in that year without daylight saving."""
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() for month in (1, 7))
    return timezone(min(offset or timedelta() for offset in offsets))


def utc_seconds(
    time: object, name: str, zone: str | None = None, order: DateOrder = DateOrder.DETECT
) -> float:
    """Return the seconds since 1970 of one time that a user gave as the parameter `name`."""
    # These need numpy, and QGIS loads this module at its start.
    from ..coded import Coded
    from .utc import to_utc

    text = Coded.of([str(time)])
    seconds, faults = to_utc(text, text.codes, zone_named(zone or "UTC"), order, Progress())
    if faults:
        raise InputError(f"{name} is {faults[0]}: '{time}'. Write it as in 2010-07-01 12:00.")
    return float(seconds[0])
