"""Giving each mast its best reference, on one clock with it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...reading.records.readings import HOUR_S, Readings, time_text
from .clock import Lag, find_lag, is_reference_wrong
from .reference import Reference

# A reference that is much shorter than another, or shares far fewer hours, is no rival to it.
_LEAST_SHARE_OF_LONGEST, _LEAST_SHARE_OF_PAIRS = 0.8, 0.5
_LEAST_PAIRS = 48
_NOTABLE_LAG_H = 2.0


@dataclass(frozen=True, eq=False)
class Mast:
    """The sensors at one place. They share a logger's clock, and one reference keeps the shear."""

    sensors: Sequence[int]  # their numbers in the record
    place: complex  # longitude + i latitude
    reference: Reference
    offset: float  # the hours by which their times are too late


def masts_of(
    sensors: Sequence[Readings],
    places: np.ndarray,
    references_at: Callable[[complex], Sequence[Reference]],
    progress: Progress,
) -> list[Mast]:
    """Group the sensors at longitude + i latitude, and match each group with a reference."""
    groups: dict[tuple[str, complex], list[int]] = {}
    for number, (sensor, place) in enumerate(zip(sensors, places)):
        groups.setdefault((sensor.station.name, complex(place)), []).append(number)
    masts = []
    for (name, place), numbers in groups.items():
        leader = max(
            (sensors[k] for k in numbers),
            key=lambda sensor: (len(sensor.times) // 100, sensor.station.height),
        )
        reference, lag = _best(leader, place, references_at(place), progress)
        masts.append(
            _on_one_clock(Mast(numbers, place, reference, lag.offset), name, lag, progress)
        )
        progress.advance(len(masts) / len(groups))
    return masts


def _best(
    sensor: Readings, place: complex, references: Sequence[Reference], progress: Progress
) -> tuple[Reference, Lag]:
    lags = []
    for reference in references:
        progress.check()
        lags.append((reference, find_lag(sensor, place, reference)))
    most = max(lag.pairs for _, lag in lags)
    if most < _LEAST_PAIRS:
        raise too_little_overlap(sensor.station.name, sensor, references, most)
    lags = [each for each in lags if each[1].pairs >= _LEAST_SHARE_OF_PAIRS * most]
    longest = max(reference.winds.count for reference, _ in lags)
    lags = [each for each in lags if each[0].winds.count >= _LEAST_SHARE_OF_LONGEST * longest]
    return max(lags, key=lambda each: each[1].correlation)


def too_little_overlap(
    label: str, sensor: Readings, references: Sequence[Reference], hours: int
) -> InputError:
    """Return the error for a sensor that shares only so many hours with the references."""
    spans = [each.winds.hours[[0, -1]] * HOUR_S for each in references if each.winds.count]
    if not spans:
        return InputError(f"The reference has no wind at {label}. Give one that covers that place.")
    return InputError(
        f"{label} and the reference "
        + (f"overlap in only {_hours_text(hours)}" if hours else "do not overlap in time")
        + f": it runs from {time_text(sensor.times[0])} to {time_text(sensor.times[-1])}, and the "
        f"reference from {time_text(np.min(spans))} to {time_text(np.max(spans))}. Give a "
        "reference that shares at least a week with it, or leave that sensor out."
    )


def _on_one_clock(mast: Mast, name: str, lag: Lag, progress: Progress) -> Mast:
    reference, size = mast.reference, _hours_text(mast.offset)
    if mast.offset and is_reference_wrong(reference, mast.offset):
        progress.warn_once(
            f"The clock of the reference {reference.label} is {size} "
            f"{'behind' if mast.offset > 0 else 'ahead'}, as its daily cycle shows, and this "
            "offset was corrected. If its times are local, import it again with its time zone."
        )
        return replace(mast, reference=reference.moved(mast.offset), offset=0.0)
    if mast.offset:
        progress.warn(
            f"The clock of {name} is {size} {'ahead of' if mast.offset > 0 else 'behind'} the "
            f"reference's, and this offset was corrected: its times were moved "
            f"{'back' if mast.offset > 0 else 'forward'}. "
            + "At this distance that may be an hour off. "
            * (lag.doubt > 1.5)
            + "Local time may have been taken for UTC, here or in the reference. If so, import "
            "that file again with its time zone, which also follows summer time."
        )
    elif abs(lag.hours) > _NOTABLE_LAG_H:
        progress.warn(
            f"{name} has the reference's weather {_hours_text(round(lag.hours, 1))} "
            f"{'later' if lag.hours > 0 else 'earlier'}. The weather's travel or chance could "
            "explain that, so its times are kept. Check the time zones of both."
        )
    return mast


def _hours_text(hours: float) -> str:
    return f"{abs(hours):g} hour{'s' * (abs(hours) != 1)}"
