"""Where each sensor of a record stands: at its own points, or at the station of its name."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import islice
from typing import NamedTuple

from ...core.errors import InputError
from ...core.progress import Progress, listed
from ..stations.columns import find_column
from ..stations.sensors import Cells, LengthReader
from ..stations.station import NOWHERE, Station, StationFields, fault_of, radius_of
from ..stations.table import PointTable, Row
from ..stations.values import text_of

_MAX_LISTED = 200_000


class SensorKey(NamedTuple):
    """What a row says about its sensor; None where it is silent."""

    name: str
    place: complex | None
    height: float | None
    radius: float | None


def stations_at_points(
    sensors: Sequence[SensorKey], default_height: float, progress: Progress
) -> list[Station | str]:
    """Return a station at each sensor's own point, or the reason why it is unusable."""
    places = list(dict.fromkeys(sensor.place for sensor in sensors))
    sensors = [s._replace(name=s.name or f"Station {places.index(s.place) + 1}") for s in sensors]
    without_height = [sensor.name for sensor in sensors if sensor.height is None]
    if without_height:
        say = progress.log if len(without_height) == len(sensors) else progress.warn
        say(f"No height is given for {listed(without_height)}; {default_height:g} m is assumed.")
    return [_station(sensor, default_height) for sensor in sensors]


def joined_stations(
    sensors: Sequence[SensorKey],
    stations: PointTable,
    fields: StationFields,
    key_field: str | None,
    default_height: float,
    progress: Progress,
) -> list[Station | str | None]:
    """Return each sensor's station, completed from the layer's station of the same name.

    An unusable sensor gives the reason instead, and one whose name the layer lacks gives None.
    """
    names, rows = stations.names, list(islice(stations.rows, _MAX_LISTED))
    height, radius = (
        chosen if chosen in names else None for chosen in (fields.height, fields.radius)
    )
    read_height = LengthReader("height", height, fields.height_unit, names, progress)
    read_radius = LengthReader("radius", radius, 0, names, progress)
    wanted = {_key(sensor.name) for sensor in sensors}
    column = _joining_column(wanted, names, rows, fields.name, key_field)
    progress.log(
        (
            f"The records are joined to the stations' '{column}'"
            if column
            else "All are one station's"
        )
        + (f", with {read_height.described}." if read_height.column else ".")
    )
    by_name: dict[str, list[SensorKey]] = defaultdict(list)
    for place, cells in rows:
        key = _key(cells[column]) if column else ""
        if key in wanted:
            own, reach = read_height(cells), read_radius(cells)
            name = text_of(cells[column]) if column else _name_of(names, cells, fields.name)
            known = SensorKey(name, place, None if math.isnan(own) else own, radius_of(reach))
            by_name[key] += [] if known in by_name[key] else [known]
    found = [_completed(sensor, by_name.get(_key(sensor.name), [])) for sensor in sensors]
    placed = iter(stations_at_points([each for each in found if each], default_height, progress))
    return [next(placed) if each else None for each in found]


def _name_of(names: Sequence[str], cells: Cells, chosen: str | None) -> str:
    column = find_column("name", chosen, names)
    return text_of(cells[column]) if column else ""


def _key(name: object) -> str:
    """Normalise a name, so that the number 12.0 joins the text "012", and "Kmso" joins "KMSO"."""
    return re.sub(r"^0*(\d+?)(\.0)?$", r"\1", text_of(name).casefold())


def _joining_column(
    wanted: set[str],
    names: Sequence[str],
    rows: Sequence[Row],
    chosen: str | None,
    key_field: str | None,
) -> str | None:
    """Return the field to join on: the chosen one, the records' namesake, or the best match."""
    if wanted == {""}:
        if len({place for place, _ in rows}) != 1:
            raise InputError(
                "The records do not say which station each row is of. Choose RECORD_NAME_FIELD."
            )
        return None
    keys = {name: [_key(cells[name]) for _, cells in rows] for name in names}
    hits = {name: len(wanted.intersection(keys[name])) for name in names}
    alike = [name for name in names if name.casefold() == (key_field or "").casefold()]
    sure = [chosen] if chosen and chosen in names else [name for name in alike if hits[name]]
    best = sure or [name for name in names if hits[name] == max(hits.values())]
    if not best or not hits[best[0]]:
        raise InputError(
            f"No station has a name of the records ({listed(sorted(wanted), 5)}). Choose the "
            "fields that hold the same names as NAME_FIELD and RECORD_NAME_FIELD."
        )
    if len({tuple(key if key in wanted else "" for key in keys[name]) for name in best}) > 1:
        raise InputError(
            f"The records' names could be the stations' {' or '.join(best)}. Choose NAME_FIELD."
        )
    return best[0]


def _completed(sensor: SensorKey, listed_as: Sequence[SensorKey]) -> SensorKey | None:
    if not listed_as:
        return None
    fitting = [each for each in listed_as if each.height == sensor.height] or listed_as
    heights = {each.height for each in fitting}
    if len({each.place for each in fitting}) > 1 or (sensor.height is None and len(heights) > 1):
        raise InputError(
            f"Several stations are named {fitting[0].name}, so its records fit none. Give each a "
            "name of its own, or give the records a height field."
        )
    known = fitting[0]
    height = known.height if sensor.height is None else sensor.height
    return SensorKey(known.name, known.place, height, sensor.radius or known.radius)


def _station(sensor: SensorKey, default_height: float) -> Station | str:
    place = NOWHERE if sensor.place is None else sensor.place
    height = default_height if sensor.height is None else sensor.height
    return fault_of(place, 0, 0, height) or Station(
        sensor.name, place.real, place.imag, 0, 0, height, None, radius_of(sensor.radius or 0)
    )
