"""The readings that an import gives, in columns, since there may be millions."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from typing import NamedTuple

import numpy as np

from ..stations.blocks import BLOCK_ROWS
from ..stations.coded import Coded
from .options import Position

_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
_ARRAYS = ("lines", "speeds", "directions", "seconds")


class Reading(NamedTuple):
    """One sensor's wind at one time, in metres, m/s, degrees and UTC.

    `direction` is None where the file gives none: in a calm, in a variable wind, or from a dead
    vane.
    """

    line: int
    name: str
    position: Position
    height: float
    speed: float
    direction: float | None
    radius: float | None
    time: datetime | None
    extras: Mapping[str, object]  # what else its row says, by the imported layer's field names


class Origin(NamedTuple):
    """What many readings share: their sensor, and the marks in their rows."""

    name: str
    position: Position
    height: float
    radius: float | None = None
    extras: tuple[tuple[str, object], ...] = ()  # the weather's fields are here, without values


@dataclass(frozen=True, eq=False)
class ReadingColumns:
    """Imported readings. Iterating gives each as a `Reading`."""

    origins: Coded  # of `Origin`; each of them has a reading
    lines: np.ndarray
    speeds: np.ndarray
    directions: np.ndarray  # NaN for none
    seconds: np.ndarray  # since 1970 in UTC; NaN for none
    weather: Mapping[str, np.ndarray]  # by field

    @classmethod
    def joined(cls, parts: Sequence[ReadingColumns]) -> ReadingColumns:
        """Return the readings of all parts, one after the other."""
        if len(parts) == 1:
            return parts[0]
        lines, speeds, directions, seconds = (
            np.concatenate([getattr(part, name) for part in parts] or [[]]) for name in _ARRAYS
        )
        weather = {
            name: np.concatenate([p.weather.get(name, np.full(len(p), np.nan)) for p in parts])
            for name in {name for part in parts for name in part.weather}
        }
        origins = Coded.joined([part.origins for part in parts])
        return cls(origins, lines, speeds, directions, seconds, weather)

    def __len__(self) -> int:
        return len(self.origins)

    def __iter__(self) -> Iterator[Reading]:
        for part in self.parts():
            for k, (name, position, height, radius, extras) in enumerate(part.origins.tolist()):
                direction, seconds = _given(part.directions[k]), _given(part.seconds[k])
                time = None if seconds is None else _EPOCH + timedelta(seconds=seconds)
                own = {
                    field: _given(part.weather[field][k]) if field in part.weather else value
                    for field, value in extras
                }
                line, speed = int(part.lines[k]), float(part.speeds[k])
                yield Reading(line, name, position, height, speed, direction, radius, time, own)

    def only(self, rows: np.ndarray | slice) -> ReadingColumns:
        """Return the readings that a mask, indices or a slice select."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        return replace(
            self,
            origins=self.origins.only(rows),
            weather={name: values[rows] for name, values in self.weather.items()},
            **{name: getattr(self, name)[rows] for name in _ARRAYS},
        )

    def parts(self) -> Iterator[ReadingColumns]:
        """Yield the readings in parts of a block's size."""
        for start in range(0, len(self), BLOCK_ROWS):
            yield self.only(slice(start, start + BLOCK_ROWS))

    def shared(self, *fields: str) -> Coded:
        """Return a tuple of these fields of `Origin` for each reading. Equal ones have one code."""
        return self.origins.map(lambda each: tuple(getattr(each, f) for f in fields)).merged()

    @property
    def places(self) -> Coded:
        """Each reading's x + iy."""
        return self.origins.map(lambda origin: origin.position.place)

    @property
    def extra_fields(self) -> list[str]:
        """The names of the marks and the weather that any reading has."""
        return list(dict.fromkeys(name for each in self.origins.values for name, _ in each.extras))

    def column(self, field: str) -> Coded:
        """Return a field of the imported layer, with None for no value. A time is in seconds."""
        own = {"speed_ms": self.speeds, "direction_deg": self.directions, "time_utc": self.seconds}
        numbers = own.get(field, self.weather.get(field))
        if numbers is not None:
            return Coded.of_numbers(numbers)
        return self.origins.map(
            lambda o: dict(o.extras, name=o.name, height_m=o.height, radius_m=o.radius).get(field)
        )


def time_texts(seconds: Coded, joint: str, ending: str) -> Coded:
    """Return seconds since 1970 as ISO texts with this `joint` and `ending`; None stays None."""
    times = np.nan_to_num(np.array(seconds.values, float)).astype(np.int64).astype("datetime64[s]")
    texts = [
        None if own is None else text.replace("T", joint) + ending
        for own, text in zip(seconds.values, np.datetime_as_string(times).tolist())
    ]
    return Coded(texts, seconds.codes)


def _given(value: float) -> float | None:
    return None if np.isnan(value) else float(value)
