"""What a resource file's metadata say of its winds and its inputs. See docs/report.md."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.errors import InputError
from .credits import credits_in

CLIMATE_KEY, SENSORS_KEY = "WINDMASS_AREA_CLIMATE", "WINDMASS_SENSORS"
# The lowest speed of each of the rose's classes, in m/s.
ROSE_SPEEDS = (0.0, 3.0, 6.0, 9.0, 12.0)
ROSE_SECTORS = 16


class AreaClimate(NamedTuple):
    """The wind at one level, over the whole map. Winds without times have no months or hours."""

    height: float
    rose: np.ndarray  # (sectors clockwise from true north, `ROSE_SPEEDS`) shares of the time
    energy: np.ndarray  # (sectors,) shares of the wind's energy
    months: np.ndarray  # (months, 3): the month from 1, its speed over the mean, and its coverage
    hours: np.ndarray  # (hours, 2): the mean solar time in hours, and its speed over the mean


class Sensor(NamedTuple):
    """A sensor that a resource rests on, in the map's CRS. An older file lacks the last three."""

    name: str
    x: float
    y: float
    height: float
    speed: float = math.nan  # its mean in the record, in m/s
    coverage: float = math.nan  # the share of the record's steps in which it reports
    is_extended: bool = False  # carried over to a longer period than it measured


class ResourceNotes(NamedTuple):
    """A resource file's metadata. `items` has all of them, in lower case without WINDMASS_."""

    items: dict[str, str]
    climates: dict[float, AreaClimate]  # by height; empty for format 1
    sensors: list[Sensor]
    uncertainty_parts: dict[str, float]  # shares of the speed, the largest first
    credits: list[str]


def as_items(climates: Sequence[AreaClimate], sensors: Sequence[Sensor]) -> dict[str, str]:
    """Return the levels' climates and the sensors as metadata items."""
    levels = [
        {name: np.round(values, 4).tolist() for name, values in each._asdict().items()}
        | {"height": each.height}
        for each in climates
    ]
    items = {CLIMATE_KEY: levels, SENSORS_KEY: list(sensors)}
    return {key: json.dumps(value, separators=(",", ":")) for key, value in items.items()}


def read_notes(metadata: Mapping[str, str], file_name: str) -> ResourceNotes:
    """Return the notes in the metadata of the named resource file."""
    ours = {key[9:].lower(): text for key, text in metadata.items() if key.startswith("WINDMASS_")}
    try:
        climates = [_climate(level) for level in json.loads(metadata.get(CLIMATE_KEY, "[]"))]
        rows = json.loads(metadata.get(SENSORS_KEY) or ours.get("stations", "[]"))
        parts = json.loads(ours.get("uncertainty_parts", "{}"))
        return ResourceNotes(
            ours,
            {each.height: each for each in climates},
            [Sensor(*row) for row in rows],
            {name: float(parts[name]) for name in parts},
            credits_in(metadata),
        )
    except (KeyError, TypeError, ValueError):
        raise InputError(
            f"{file_name} has unreadable metadata, so another program changed it. Make it again."
        ) from None


def _climate(level: Mapping[str, float]) -> AreaClimate:
    shapes = {
        "rose": (ROSE_SECTORS, len(ROSE_SPEEDS)),
        "energy": (ROSE_SECTORS,),
        "months": (-1, 3),
        "hours": (-1, 2),
    }
    arrays = {name: np.array(level[name], float).reshape(shape) for name, shape in shapes.items()}
    return AreaClimate(float(level["height"]), **arrays)
