"""A record as it was read: each sensor's readings on its own clock."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from ...core.datasets import Variable, as_datetimes, dataset
from ...core.formats import FilePath
from ..stations.station import Station
from .readings import Readings, labels_of

if TYPE_CHECKING:
    import xarray


@dataclass(frozen=True, eq=False)
class Record:
    """The time-stamped readings of some sensors, as `read_record` gives them."""

    sensors: Sequence[Readings]
    warnings: Sequence[str] = ()  # from reading it; they go into the outputs' metadata
    files: Sequence[FilePath] = ()  # that it was read from, which no output may replace
    references: Sequence[Station] = ()  # that its file marks for validation

    @property
    def stations(self) -> list[Station]:
        """Where each sensor stands. The stations' own speeds and directions mean nothing."""
        return [sensor.station for sensor in self.sensors]

    @property
    def labels(self) -> list[str]:
        """A name for each sensor, with its height if it shares a mast."""
        return labels_of(self.stations)

    def to_xarray(self) -> xarray.Dataset:
        """Return speed and direction as (time, sensor) in UTC; NaN where there is no reading."""
        times = np.unique(np.concatenate([sensor.times for sensor in self.sensors]))
        speeds, directions = np.full((2, len(times), len(self.sensors)), np.nan)
        for k, sensor in enumerate(self.sensors):
            rows = np.searchsorted(times, sensor.times)
            speeds[rows, k], directions[rows, k] = sensor.speeds, sensor.directions
        return dataset(
            {
                "speed": (["time", "sensor"], speeds, "m/s"),
                "direction": (["time", "sensor"], directions, "degrees"),
            },
            {
                "time": (["time"], as_datetimes(times), ""),
                **sensor_axes(self.stations, self.labels),
            },
            {},
        )


def sensor_axes(stations: Sequence[Station], labels: Sequence[str]) -> dict[str, Variable]:
    """Return a dataset's coordinates along its dimension "sensor"."""
    return {
        "sensor": (["sensor"], list(labels), ""),
        "x": (["sensor"], [station.x for station in stations], ""),
        "y": (["sensor"], [station.y for station in stations], ""),
        "height": (["sensor"], [station.height for station in stations], "m"),
    }
