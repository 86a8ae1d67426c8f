"""The long series that a short record can be related to: a station's sensors, or a grid's."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.wind import wind_vector
from ...reading.gridded.series import GriddedSeries
from ...reading.records.directions import with_all_directions
from ...reading.records.readings import HOUR_S, Readings, labels_of, usual_interval
from .hourly import Hourly

_LONGEST_INTERVAL_H = 6


@dataclass(frozen=True, eq=False)
class Reference:
    """One long series of u + iv."""

    label: str
    place: complex  # longitude + i latitude
    winds: Hourly
    station: Readings | None = None  # None for a grid

    def moved(self, hours: float) -> Reference:
        """Return a station's series with so many hours added to its times."""
        seconds = round(hours * HOUR_S)
        station = self.station and replace(self.station, times=self.station.times + seconds)
        winds = Hourly.of(self.winds.hours * HOUR_S + seconds, self.winds.values)
        return replace(self, winds=winds, station=station)


def station_references(
    sensors: Sequence[Readings], places: np.ndarray, progress: Progress
) -> list[Reference]:
    """Return a reference for each sensor that has a vane and reports often enough."""
    references = []
    for sensor, label, place in zip(sensors, labels_of([s.station for s in sensors]), places):
        if np.isnan(sensor.directions).all() or (len(sensors) > 1 and _is_slow(sensor.times)):
            progress.log(f"The reference {label} is not used: it lacks directions or hours.")
            continue
        check_interval(f"The reference {label}", sensor.times)
        columns = sensor.speeds[:, None], sensor.directions[:, None]
        directions = with_all_directions(sensor.times, *columns, [label], progress)[:, 0]
        winds = wind_vector(sensor.speeds, np.nan_to_num(directions))
        references.append(Reference(label, place, Hourly.of(sensor.times, winds), sensor))
    if not references:
        raise InputError(
            f"The reference has no sensor with directions at least every {_LONGEST_INTERVAL_H} "
            "hours. Check its direction field, or choose another reference."
        )
    return references


def grid_references(series: GriddedSeries, place: complex) -> list[Reference]:
    """Return a reference for each height of a grid, at longitude + i latitude."""
    check_interval(f"'{series.name}'", series.times)
    return [
        Reference(f"{series.name} at {height:g} m", place, Hourly.of(series.times, winds))
        for height, winds in zip(series.heights, series.at(place).astype(complex).T)
    ]


def check_interval(subject: str, times: np.ndarray) -> None:
    """Refuse daily and monthly means, which have neither the daily cycle nor the storms."""
    if _is_slow(times):
        raise InputError(
            f"{subject} has a wind only every {usual_interval(times) / HOUR_S:.0f} hours, which "
            f"misses the daily cycle and the power. Give one at least every {_LONGEST_INTERVAL_H} "
            "hours."
        )


def _is_slow(times: np.ndarray) -> bool:
    return usual_interval(times) > 1.1 * _LONGEST_INTERVAL_H * HOUR_S
