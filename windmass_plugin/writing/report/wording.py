"""How a report writes its figures, and says where its winds come from."""

from __future__ import annotations

import math
from datetime import datetime

import numpy as np

from ...core.progress import listed
from ...reading.records.months import NAMES
from ...reading.resource_notes import ResourceNotes

_POINTS = ("north", "east", "south", "west")


def area_text(km2: float) -> str:
    """Return an area in km² with about three digits, but no finer than a hectare."""
    return f"{km2:,.{0 if km2 >= 100 or km2 == 0 else 1 if km2 >= 10 else 2}f}"


def share_text(share: float) -> str:
    """Return a share in whole per cent, which is 0 only for none and 100 only for all."""
    if not math.isfinite(share):
        return "–"
    if 0 < share < 0.005 or 0.995 <= share < 1 - 1e-6:
        return "under 1 %" if share < 0.5 else "over 99 %"
    return f"{100 * share:.0f} %"


def range_text(speeds: np.ndarray) -> str:
    """Return the lowest and the highest of some speeds, or one if they round alike."""
    return " to ".join(dict.fromkeys(f"{end:.1f}" for end in (speeds.min(), speeds.max()))) + " m/s"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 station" or "3 stations"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def day_text(day: datetime) -> str:
    """Return a date in English, whatever the computer's language."""
    return f"{day.day} {NAMES[day.month - 1]} {day.year}"


def compass_name(sector: int) -> str:
    """Return the name of one of 16 sectors, such as "west-south-west"."""
    if sector % 4 == 0:
        return _POINTS[sector // 4 % 4]
    between = f"{_POINTS[2 * (4 < sector < 12)]}-{_POINTS[1 + 2 * (sector > 8)]}"
    return between if sector % 2 == 0 else f"{_POINTS[round(sector / 4) % 4]}-{between}"


def period_text(notes: ResourceNotes) -> str:
    """Return the first and the last day of the winds, or nothing if they have no dates."""
    if "period" not in notes.items:
        return ""
    days = (day_text(datetime.fromisoformat(end[:10])) for end in notes.items["period"].split("/"))
    return " to ".join(dict.fromkeys(days))


def source_text(notes: ResourceNotes) -> str:
    """Return what the winds come from, as in "the record of 3 stations"."""
    stations = counted(len({(each.x, each.y) for each in notes.sensors}), "station")
    if "climate" in notes.items:
        return f"the wind climate '{notes.items['climate']}'"
    if "gridded" in notes.items:
        kind = "forecast" if "forecast" in notes.items else "weather model's series"
        return f"the {kind} '{notes.items['gridded']}'" + f", corrected by {stations}" * bool(
            notes.sensors
        )
    if not notes.sensors:
        return "winds that its file does not name"
    is_extended = any(each.is_extended for each in notes.sensors)
    return f"the {'long-term corrected ' * is_extended}record of {stations}"


def heights_text(notes: ResourceNotes) -> str:
    """Return the sensors' heights, as in "10, 40 m"."""
    return f"{listed(f'{h:g}' for h in sorted({each.height for each in notes.sensors}))} m"
