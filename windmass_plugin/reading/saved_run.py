"""What an output's metadata say of the run that made it: its name, its time and its stations."""

from __future__ import annotations

import json
import re
from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import PurePath
from typing import NamedTuple

from ..core.quantities import SITE_RULES_KEY

_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")
# A record that is longer than this is named by its months alone.
_DAYS_NAMED = 62


class Mast(NamedTuple):
    """The sensors at one place in the map's CRS, with a line of text for each one's wind."""

    name: str
    x: float
    y: float
    winds: list[str]


def run_title(metadata: Mapping[str, str], fallback: str = "WindMass") -> str:
    """Return a name such as "butte, Jun–Sep 2010", from the run's DEM and its wind."""
    source = metadata.get("WINDMASS_INPUT") or metadata.get("WINDMASS_DEM")
    parts = [PurePath(source).stem if source else fallback, run_time(metadata)]
    if SITE_RULES_KEY in metadata:
        parts.insert(0, f"Sites at {metadata.get('WINDMASS_HUB_HEIGHT')} m")
    elif "WINDMASS_POWER_CURVE" in metadata:
        parts.insert(0, f"Energy of {PurePath(metadata['WINDMASS_POWER_CURVE']).stem}")
    return ", ".join(filter(None, parts))


def run_time(metadata: Mapping[str, str]) -> str:
    """Return the period or the moment that a run maps, in words; empty if it does not say."""
    if "WINDMASS_PERIOD" in metadata:
        return _period_text(metadata["WINDMASS_PERIOD"])
    if "WINDMASS_CLIMATE" in metadata:
        return f"climate {PurePath(metadata['WINDMASS_CLIMATE']).stem}"
    if metadata.get("WINDMASS_TIME", "none") != "none":
        return re.sub(r"(?<=\d)T", " ", metadata["WINDMASS_TIME"].upper())
    if "WINDMASS_VECTOR_SPACING" not in metadata or "WINDMASS_DEM" not in metadata:
        return ""
    winds = [row[4:] for row in _sensor_rows(metadata)]
    with suppress(KeyError, ValueError):
        winds.append([float(metadata[f"WINDMASS_AREA_{key}"]) for key in ("SPEED", "DIRECTION")])
    return _wind_text(*winds[0]) if len(winds) == 1 and winds[0] else "one moment"


def run_masts(metadata: Mapping[str, str]) -> list[Mast]:
    """Return the run's masts, each with its sensors' measured wind from the highest down."""
    masts = defaultdict(list)
    for name, x, y, height, *wind in sorted(_sensor_rows(metadata), key=lambda row: -row[3]):
        # The first release kept no mean of a record's stations.
        text = f"{_wind_text(*wind)} at {round(height, 1):g} m" if wind else ""
        masts[round(x, 6), round(y, 6)].append((name, text))
    return [
        Mast(sensors[0][0], x, y, [text for _, text in sensors if text])
        for (x, y), sensors in masts.items()
    ]


def _sensor_rows(metadata: Mapping[str, str]) -> list[list]:
    """Rows of name, x, y, height and any speed and direction; none if the item is damaged."""
    text = metadata.get("WINDMASS_STATION_WINDS") or metadata.get("WINDMASS_STATIONS", "[]")
    with suppress(TypeError, ValueError):
        return [
            [str(name), float(x), float(y), float(height), *map(float, wind[:2])]
            for name, x, y, height, *wind in json.loads(text)
        ]
    return []


def _wind_text(speed: float, direction: float | None = None) -> str:
    if direction is None:
        return f"mean {speed:.1f} m/s"
    return f"{speed:.1f} m/s from {direction:.0f}°" if speed else "calm"


def _period_text(period: str) -> str:
    try:
        start, end = map(datetime.fromisoformat, period.split("/"))
    except ValueError:
        return period
    first, last = (
        [str(time.day), _MONTHS[time.month - 1], str(time.year)][(end - start).days > _DAYS_NAMED :]
        for time in (start, end)
    )
    while first and first[-1] == last[len(first) - 1]:
        first.pop()
    return "–".join(" ".join(words) for words in (first, last) if words)
