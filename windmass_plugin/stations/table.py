"""From the rows of a point layer to stations, saying what was taken and what was left out."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

from ..errors import InputError
from ..progress import Progress, listed
from ..settings import SPEED_UNIT_LABELS, SpeedUnit
from .columns import find_column, speed_unit_in
from .station import MAX_STATIONS, Station, StationFields, fault_of
from .values import METRES_PER_SECOND, length_in_metres, number


class Row(NamedTuple):
    place: complex  # NaN without a geometry
    cells: Mapping[str, object]  # None for a null


def stations_from_rows(
    names: Sequence[str],
    rows: Iterable[Row],
    crs: str | None,
    fields: StationFields,
    progress: Progress,
) -> list[Station]:
    speed_field = _required("speed", fields.speed, names)
    direction_field = _required("direction", fields.direction, names)
    height_field = find_column("height", fields.height, names)
    name_field = find_column("name", fields.name, names)
    radius_field = find_column("radius", fields.radius, names)
    unit = _speed_unit(speed_field, fields.speed_unit, progress)
    progress.log(
        f"Station fields: speed '{speed_field}' ({SPEED_UNIT_LABELS[unit]}), direction "
        f"'{direction_field}', height "
        + (f"'{height_field}'" if height_field else f"{fields.default_height:g} m for all")
        + (f", radius '{radius_field}'" if radius_field else "")
        + (f", name '{name_field}'." if name_field else ", named by row.")
    )

    stations, left_out = [], defaultdict(list)
    for index, (place, cells) in enumerate(_not_too_many(rows), 1):
        label = cells[name_field] if name_field else None
        name = f"row {index}" if label in (None, "") else str(label).strip()
        speed = number(cells[speed_field]) * METRES_PER_SECOND[unit]
        direction = 0.0 if speed == 0 else number(cells[direction_field])
        height = (
            length_in_metres(cells[height_field], height_field)
            if height_field
            else fields.default_height
        )
        if math.isnan(height):
            height = fields.default_height
            progress.warn(f"Station {name} has no height; {height:g} m is assumed.")
        reach = length_in_metres(cells[radius_field], radius_field) if radius_field else math.nan
        # Station files write 0 or -1 for no limit.
        radius = reach if reach > 0 else None
        fault = fault_of(place, speed, direction, height)
        if fault:
            left_out[fault].append(name)
        else:
            stations.append(
                Station(name, place.real, place.imag, speed, direction, height, crs, radius)
            )

    reasons = "; ".join(
        f"{len(who)} with {fault} ({listed(who)})" for fault, who in left_out.items()
    )
    if not stations:
        raise InputError(
            f"There is no usable station: {reasons or 'the layer has no features'}. "
            "Check the layer's fields, filter and selection."
        )
    if reasons:
        progress.warn(f"Stations left out: {reasons}.")
    return stations


def _not_too_many(rows: Iterable[Row]) -> list[Row]:
    first = list(islice(rows, MAX_STATIONS + 1))
    if len(first) > MAX_STATIONS:
        raise InputError(
            f"There are more than {MAX_STATIONS:,} station rows. Filter or select the readings of "
            "one moment, near the area."
        )
    return first


def _required(quantity: str, chosen: str | None, names: Sequence[str]) -> str:
    column = find_column(quantity, chosen, names)
    if column is None:
        raise InputError(
            f"No field of the stations is named like a wind {quantity}. Choose the {quantity} "
            f"field from: {', '.join(names) or '(the layer has no fields)'}."
        )
    return column


def _speed_unit(field: str, chosen: SpeedUnit, progress: Progress) -> SpeedUnit:
    """m/s is also the default, so it yields to a unit in the field's name; the others do not."""
    named = speed_unit_in(field)
    if named is None or named == chosen:
        return chosen
    if chosen == SpeedUnit.METRES_PER_SECOND:
        progress.warn(
            f"The speeds in '{field}' are read as {SPEED_UNIT_LABELS[named]}, as its name says."
        )
        return named
    progress.warn(
        f"The speeds in '{field}' are read as {SPEED_UNIT_LABELS[chosen]}, as you chose, although "
        f"its name says {SPEED_UNIT_LABELS[named]}."
    )
    return chosen
