"""The wind climate that each sensor measured, over its whole record and month by month."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from ..core import weibull
from ..core.power import air_density, warn_of_thin_air
from ..core.progress import Progress, listed
from ..core.settings import Settings
from ..core.weibull import Weibull
from ..core.wind_classes import wind_class
from ..reading.rasters.raster import Raster
from ..reading.records.alignment import evenly_spaced
from ..reading.records.months import Month, coverage_warnings, months_of
from ..reading.records.readings import HOUR_S, Readings, labels_of, time_text
from ..reading.records.screening import CALM_BELOW_MS
from ..reading.terrain.altitudes import ground_at

ROSE_SECTORS = 16
ROSE_SPEEDS = (CALM_BELOW_MS, 3.0, 6.0, 9.0, 12.0)
_WHOLE_RECORD = "Whole record"
_LEAST_FOR_A_FIT = 10
_DAY_S = 24 * HOUR_S
_LONGEST_YEAR_S = 367 * _DAY_S
# Sensors this close together, in degrees, are on one mast: about 20 m.
_MAST_DEG = 2e-4


@dataclass(frozen=True, eq=False)
class Summary:
    """One sensor's wind climate in one period: its whole record, or a calendar month."""

    period: str
    month: int | None  # 1 for January; None for the whole record
    count: int  # of readings
    # The share of the period that has readings. The whole record's period is that of all sensors.
    coverage: float
    mean: float  # m/s
    power: float  # W/m²
    wind_class: int
    shear: float  # the power law's exponent; NaN for a mast with one height
    calm: float  # the share of the readings that are calms
    variable: float  # the share that are no calms, but have no direction
    zero: float  # the share with a speed of exactly 0
    most_likely: Weibull
    wind_atlas: Weibull
    histogram: np.ndarray  # shares in classes of 1 m/s
    rose: np.ndarray  # (sectors, speed classes) shares, clockwise from north


@dataclass(frozen=True, eq=False)
class SensorReport:
    """One sensor's readings and their statistics."""

    label: str
    readings: Readings
    degrees: complex  # longitude + i latitude
    density: float  # of the air, in kg/m³
    summaries: Sequence[Summary]  # the whole record first
    months: Sequence[Month]
    is_typical_year: bool  # made of twelve months from different years

    @property
    def span(self) -> str:
        """The times of the first and the last reading, as text in UTC."""
        return " to ".join(map(time_text, self.readings.times[[0, -1]]))

    @property
    def warnings(self) -> list[str]:
        """Warnings of this sensor's missing months, thin months and uneven seasons."""
        return coverage_warnings(self.months)

    @property
    def days(self) -> float:
        """The time that the readings stand for, without the gaps between them."""
        return _covered_seconds(self.readings) / _DAY_S


def summarise(
    sensors: Sequence[Readings], ground: Raster | float, settings: Settings, progress: Progress
) -> list[SensorReport]:
    """A report for each sensor, whose x and y must be longitude and latitude.

    `ground` gives the air's density: a DEM, or one altitude in metres.
    """
    even = list(map(evenly_spaced, sensors))
    thinned = [a.station.name for a, b in zip(sensors, even) if a is not b]
    if thinned:
        progress.warn(
            f"The interval of {listed(dict.fromkeys(thinned))} changes within the record. The "
            "slowest is used throughout, so that no time counts more than another."
        )
    sensors = even
    stations = [sensor.station for sensor in sensors]
    degrees = np.array([complex(station.x, station.y) for station in stations])
    altitudes = np.array([station.height for station in stations], dtype=float)
    altitudes += (
        ground_at(ground, stations, settings, progress) if isinstance(ground, Raster) else ground
    )
    warn_of_thin_air(altitudes.max(), settings.density, progress)
    densities = air_density(altitudes, settings.density)
    calendars = [months_of(sensor.times) for sensor in sensors]
    typical = list(map(_is_typical_year, sensors, calendars))
    # Against its own first and last reading, a sensor that ran for a week would look complete.
    dated = [sensor for sensor, is_typical in zip(sensors, typical) if not is_typical] or sensors
    span = max(s.times[-1] + s.interval for s in dated) - min(s.times[0] for s in dated)
    reports = []
    for k, label in enumerate(labels_of(stations)):
        progress.advance(k / len(sensors))
        sensor, months = sensors[k], calendars[k]
        mast = [sensors[other] for other in np.flatnonzero(abs(degrees - degrees[k]) < _MAST_DEG)]
        whole = min(_covered_seconds(sensor) / span, 1)
        if typical[k]:
            # A typical year has no gaps between the years that its months come from.
            whole = float(np.mean([month.coverage for month in months]))
        periods: list[tuple[str, int | None, Readings, float]] = [
            (_WHOLE_RECORD, None, sensor, whole)
        ]
        periods += [
            (month.label, month.number + 1, sensor.only(month.members), month.coverage)
            for month in months
        ]
        summaries = [_summary(*period, densities[k], mast) for period in periods]
        reports.append(
            SensorReport(label, sensor, degrees[k], densities[k], summaries, months, typical[k])
        )
    return reports


def _covered_seconds(sensor: Readings) -> int:
    return len(np.unique(sensor.times // sensor.interval)) * sensor.interval


def _is_typical_year(sensor: Readings, months: Sequence[Month]) -> bool:
    each_once = len(months) == 12 and all(month.years[0] == month.years[1] for month in months)
    return each_once and bool(np.ptp(sensor.times) > _LONGEST_YEAR_S)


def by_sector(directions: np.ndarray, sectors: int, classes: np.ndarray, count: int) -> np.ndarray:
    """The number of readings in each direction sector and speed class, as (sectors, count).

    `classes` holds each reading's speed class. Sectors go clockwise from one centred on north.
    """
    # Compass points or whole tens of degrees would fall unevenly into the sectors.
    coarse = [width for width in (22.5, 10.0) if not (directions % width).any()]
    offsets = (np.arange(24) - 11.5) / 24 * min(coarse) if coarse else np.zeros(1)
    keys = np.floor((directions[:, None] + offsets) * sectors / 360 + 0.5).astype(int) % sectors
    counts = np.bincount((keys * count + classes[:, None]).ravel(), minlength=sectors * count)
    return counts.reshape(sectors, count) / len(offsets)


def _summary(
    period: str,
    month: int | None,
    readings: Readings,
    coverage: float,
    density: float,
    mast: Sequence[Readings],
) -> Summary:
    speeds, count = readings.speeds, len(readings.speeds)
    calm = speeds < CALM_BELOW_MS
    steady = ~calm & np.isfinite(readings.directions)
    classes = np.digitize(speeds[steady], ROSE_SPEEDS) - 1
    rose = by_sector(readings.directions[steady], ROSE_SECTORS, classes, len(ROSE_SPEEDS)) / count
    power = 0.5 * density * np.mean(speeds**3)
    enough = count >= _LEAST_FOR_A_FIT
    return Summary(
        period,
        month,
        count,
        float(coverage),
        float(speeds.mean()),
        float(power),
        int(wind_class(np.array(power), readings.station.height)),
        _shear(readings.times, mast),
        float(calm.mean()),
        float((~calm & ~steady).mean()),
        float((speeds == 0).mean()),
        weibull.most_likely(speeds) if enough else weibull.NO_FIT,
        weibull.wind_atlas(speeds) if enough else weibull.NO_FIT,
        np.bincount(speeds.astype(int)) / count,
        rose,
    )


def _shear(times: np.ndarray, mast: Sequence[Readings]) -> float:
    """The power law's exponent through the mean speeds of the times that all heights share."""
    mast = [sensor for sensor in mast if np.isin(sensor.times, times).any()]
    heights = [sensor.station.height for sensor in mast]
    shared = reduce(np.intersect1d, (sensor.times for sensor in mast), times)
    if len(set(heights)) < 2 or not len(shared):
        return math.nan
    means = [sensor.speeds[np.searchsorted(sensor.times, shared)].mean() for sensor in mast]
    return float(np.polyfit(np.log(heights), np.log(means), 1)[0]) if min(means) > 0 else math.nan
