"""A weather model's hourly winds at the nodes round an area."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, datetime, timedelta, timezone
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from ...core.choices import DateOrder
from ...core.errors import InputError
from ...core.formats import WGS84
from ...core.progress import Progress
from ..importing.dialects.text import Text
from ..importing.documents import Document
from ..importing.options import MAX_READINGS
from ..records.readings import HOUR_S, NO_STABILITY, Readings, time_text
from ..stations.station import MAX_SPEED_MS, Station
from ..stations.times.dates import parse_time
from ..stations.values import number
from . import years
from .area import Area
from .catalogue import MOST_FORECAST_DAYS
from .client import DAY_S, Client
from .transport import BadReplyError
from .wind_models import WindModel

# The last row has its line's end, or else at least its last number's decimals.
_WHOLE_END = re.compile(rb"(\n|\.\d+)$")


class Period(NamedTuple):
    """The days of one request, and for how many seconds its reply may be kept."""

    first: date
    last: date
    lifetime_s: float

    @property
    def times(self) -> np.ndarray:
        """Its hours, in seconds since 1970."""
        days = np.array([self.first, self.last + timedelta(days=1)], "datetime64[s]")
        start, end = days.astype(np.int64).tolist()
        return np.arange(start, end, HOUR_S, dtype=np.int64)


def past_periods(chosen: range) -> list[Period]:
    """Return a period for each year."""
    return [Period(date(y, 1, 1), years.last_day(y), years.lifetime_s(y)) for y in chosen]


def forecast_periods(days: int) -> list[Period]:
    """Return the one period from today. It is never kept, or two runs of a model might mix."""
    if days not in range(1, MOST_FORECAST_DAYS + 1):
        raise InputError(f"A forecast has 1 to {MOST_FORECAST_DAYS} days. Change FORECAST_DAYS.")
    return [Period(years.today(), years.today() + timedelta(days=days - 1), 0)]


def check_size(model: WindModel, area: Area, periods: Sequence[Period]) -> None:
    """Refuse more than a record may hold, which is also well within Open-Meteo's hourly limit."""
    nodes = len(model.nodes(area.box_in_degrees))
    sensors = nodes * len(model.heights)
    count = sensors * sum(len(period.times) for period in periods)
    if count > MAX_READINGS:
        raise InputError(
            f"The area has {nodes} nodes of {model.name}, which would give {count:,} readings. A "
            f"record holds at most {MAX_READINGS:,}. Draw a smaller EXTENT, or set FIRST_YEAR to "
            f"{periods[-1].last.year + 1 - max(MAX_READINGS // (sensors * 366 * 24), 1)} or later."
        )


def fetch_winds(
    client: Client, model: WindModel, area: Area, periods: Sequence[Period], progress: Progress
) -> list[Readings]:
    """Return the readings of each node and height, in the hours that all of them have."""
    nodes = model.nodes(area.box_in_degrees)
    progress.log(
        f"Fetching {model.name} at {len(nodes)} nodes, from {periods[0].first} to "
        f"{periods[-1].last}."
    )
    parts: dict[complex, list[np.ndarray]] = {node: [] for node in nodes}
    for index, (node, period) in enumerate(product(nodes, periods)):
        calls = max(model.calls_a_day_of_data * len(period.times) / 24, 1)
        path, parse = model.path(node, *period[:2]), partial(_parsed, model, node, period)
        pace = None if client.key else (calls, model.most_calls_a_minute)
        parts[node].append(client.get(path, parse, progress, pace=pace))
        progress.advance((index + 1) / (len(nodes) * len(periods)))
    times = np.concatenate([period.times for period in periods])
    winds = np.array([np.concatenate(each, axis=2) for each in parts.values()])
    whole = np.isfinite(winds).all(axis=(0, 1, 2))
    if not whole.any():
        raise InputError(f"{model.name} has no winds for that time. Choose other years.")
    if not whole.all():
        progress.warn(
            f"{model.name} lacks {(~whole).sum():,} of the {len(whole):,} hours, the first at "
            f"{time_text(times[~whole][0])} UTC. They are left out."
        )
    times, unknown = times[whole], np.full(whole.sum(), NO_STABILITY, np.int8)
    return [
        Readings(
            _station(model, node, height), times, speeds, directions, unknown, model=model.name
        )
        for node, at_node in zip(nodes, winds[..., whole])
        for height, (speeds, directions) in zip(model.heights, at_node)
    ]


def _station(model: WindModel, node: complex, height: float) -> Station:
    name = (
        f"{model.name.split()[0]} {abs(node.imag):g}{'S' if node.imag < 0 else 'N'} "
        f"{abs(node.real):g}{'W' if node.real < 0 else 'E'}"
    )
    return Station(name, node.real, node.imag, 0, 0, height, WGS84)


def _parsed(
    model: WindModel, node: complex, period: Period, body: bytes
) -> tuple[np.ndarray, float]:
    """Return a reply's (heights, speed and direction, hours), and for how long it may be kept.

    The importer's dialect reads the header with the first and the last row. The rows between are
    read in bulk, since ten years have a million values.
    """
    lines, times = body.decode("utf-8", "replace").strip().splitlines(), period.times
    head, rows = lines[: -len(times)], lines[-len(times) :]
    sample = Document("reply", "\n".join([*head, *rows[:1], *rows[-1:]]).encode())
    try:
        table = model.dialect(Text(sample, "utf-8", Progress()))
        ends = [cells for _, cells in table.rows] if table else []
    except InputError:
        table = None
    if not (table and table.layout and _WHOLE_END.search(body[-9:]) and len(ends) == 2):
        raise BadReplyError("the reply was cut off, or is no table of winds")
    if [_seconds(table.layout.time(cells)) for cells in ends] != [times[0], times[-1]]:
        raise BadReplyError("the reply has other hours than were asked for")
    place = complex(number(ends[0].get("longitude")), number(ends[0].get("latitude")))
    miss = (table.notes.location.place if table.notes.location else place) - node
    if not abs(complex((miss.real + 180) % 360 - 180, miss.imag)) < model.spacing.imag / 2:
        raise BadReplyError("the reply is for another place")
    sensors = {each.height: each for each in table.layout.anemometers}
    try:
        names = [name for height in model.heights for name in sensors[height][:2]]
        columns = np.loadtxt(rows, delimiter=",", usecols=[table.names.index(n) for n in names])
    except (KeyError, ValueError, IndexError):
        raise BadReplyError("the reply lacks some of the winds") from None
    winds = columns.T.reshape(len(model.heights), 2, -1)
    winds[:, 0] *= [[sensors[height].unit.si] for height in model.heights]
    # POWER writes -999 for no value.
    winds[~((winds >= 0) & (winds <= [[MAX_SPEED_MS], [360]]))] = np.nan
    is_known = np.isfinite(winds).all(axis=(0, 1))
    # The year that has just begun may have no values yet.
    if not is_known.any() and (period.lifetime_s != DAY_S or len(times) > 31 * 24):
        raise BadReplyError("the reply has only missing values")
    return winds, period.lifetime_s if is_known.all() else min(period.lifetime_s, DAY_S)


def _seconds(text: str) -> float | None:
    time: datetime | None = parse_time(text, DateOrder.DETECT)[0]
    return time.replace(tzinfo=time.tzinfo or timezone.utc).timestamp() if time else None
