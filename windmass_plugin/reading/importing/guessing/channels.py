"""A table's wind sensors: one if it is long, one for each height or station if it is wide."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ....core.errors import InputError
from ....core.progress import Progress, listed
from ...stations.columns import WindColumn, find_column, height_in, wind_column, wind_columns
from ...stations.sensors import WindReader
from ...stations.table import wind_pair
from ...stations.units import words
from ..channel import Channel
from ..options import ImportOptions

_SENSOR_LABEL = re.compile(r"[a-z]|[nsew]{2,3}|\d+|ch|north|south|east|west|boom|top")


def find_channels(
    names: Sequence[str], options: ImportOptions, progress: Progress
) -> list[Channel]:
    """Return the wind sensors that a table with these column names holds."""
    fields = options.fields
    columns = wind_columns(names)
    of_kind = {
        kind: [c for c in columns if c.kind == kind] for kind in ("speed", "direction", "u", "v")
    }
    # Loggers write v for velocity; it is a component only beside a u.
    speeds = of_kind["speed"] + ([] if of_kind["u"] else [c for c in of_kind["v"] if c.height])
    are_components = not (speeds and of_kind["direction"]) and bool(of_kind["u"] and of_kind["v"])
    firsts, seconds = (
        (of_kind["u"], of_kind["v"]) if are_components else (speeds, of_kind["direction"])
    )
    if fields.direction:
        chosen = str(find_column("direction", fields.direction, names))
        seconds = [WindColumn(chosen, "direction", None, "")]

    by_station = _are_stations(firsts, seconds, options)
    is_wide = bool(seconds) and (by_station or any(column.height for column in firsts))
    if fields.speed or fields.u or not is_wide:
        if fields.speed and not fields.direction and len(seconds) > 1:
            speed = str(find_column("speed", fields.speed, names))
            pair = (speed, _partner(WindColumn(speed, "", height_in(speed), ""), seconds).name)
            are_components = False
        else:
            pair, are_components = wind_pair(names, fields)
        return [
            Channel(
                WindReader(pair, are_components, names, fields, progress), height_in(pair[0]), None
            )
        ]

    unknown = [column for column in firsts if column.height is None]
    if unknown and len(unknown) < len(firsts) and options.height is None and not by_station:
        progress.warn(
            f"Left out for want of a height: {listed(c.name for c in unknown)}. "
            "Set HEIGHT to keep them."
        )
        firsts = [column for column in firsts if column.height]
    firsts = firsts if by_station else _anemometers(firsts, progress)
    channels = []
    for first in firsts:
        own = (
            [second for second in seconds if second.label == first.label] if by_station else seconds
        )
        reader = WindReader(
            (first.name, _partner(first, own).name), are_components, names, fields, progress
        )
        channels.append(
            Channel(reader, first.height, _station_in(first, firsts) if by_station else None)
        )
    return channels


def _station_in(column: WindColumn, columns: list[WindColumn]) -> str:
    """Return the station in a column's name: what is left without the shared wind words."""
    parts = [re.findall(r"[^\s_()\[\]]+", each.name) for each in columns]
    shared = [part for part in set.intersection(*map(set, parts)) if _is_wind_word(part)]
    own = [part for part in parts[columns.index(column)] if part not in shared]
    return ("_" if "_" in column.name else " ").join(own)


def _is_wind_word(part: str) -> bool:
    column = wind_column(f"speed {part}")
    return column is not None and not column.label


def _anemometers(columns: list[WindColumn], progress: Progress) -> list[WindColumn]:
    """Keep the mean speeds. Several at one height must be told apart by a boom or channel."""
    kept = []
    for column in columns:
        rivals = [other for other in columns if other.height == column.height]
        if len(rivals) == 1 or all(map(_SENSOR_LABEL.fullmatch, column.label.split())):
            kept.append(column)
        elif not any(all(map(_SENSOR_LABEL.fullmatch, other.label.split())) for other in rivals):
            raise InputError(
                "Several columns could be the mean speed at one height: "
                f"{listed(c.name for c in rivals)}. "
                "Choose one as SPEED_FIELD, or remove the others."
            )
    if len(kept) < len(columns):
        progress.warn(
            f"Not taken as mean speeds: {listed(c.name for c in columns if c not in kept)}."
        )
    return kept


def _are_stations(
    firsts: list[WindColumn], seconds: list[WindColumn], options: ImportOptions
) -> bool:
    """Labels name stations if each has its own direction, and no heights make them one mast's."""
    labels = {column.label for column in firsts}
    if len(labels) < 2 or not labels <= {column.label for column in seconds} - {""}:
        return False
    listed_names = {words(name) for name in options.positions}
    return labels <= listed_names or not any(column.height for column in firsts)


def _partner(first: WindColumn, seconds: list[WindColumn]) -> WindColumn:
    """Return the direction or v column that is nearest in height to a speed or u column."""
    # As on a lidar, whose own weather station has a vane but no stated height.
    alike = [second for second in seconds if (second.height is None) == (first.height is None)]
    if first.height or [second.label for second in alike] == [first.label]:
        seconds = alike or seconds
    if len(seconds) > 1 and (first.height is None or not all(second.height for second in seconds)):
        raise InputError(
            f"Several columns could go with '{first.name}': {listed(c.name for c in seconds)}. "
            "Choose one as DIRECTION_FIELD."
        )
    return min(
        seconds,
        key=lambda second: (
            abs((second.height or 0) - (first.height or 0)),
            second.label != first.label,
        ),
    )
