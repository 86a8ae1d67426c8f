"""Correcting a short record to the long term, with a long reference."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from ..analysis.longterm.cautions import reference_cautions, sensor_cautions
from ..analysis.longterm.extension import LongSensor, extend
from ..analysis.longterm.masts import masts_of
from ..analysis.longterm.reference import (
    Reference,
    check_interval,
    grid_references,
    station_references,
)
from ..core.datasets import dataset
from ..core.errors import InputError
from ..core.formats import WGS84, FilePath
from ..core.geometry.crs import spatial_reference, transform
from ..core.progress import Callback, Progress
from ..reading.gridded.reader import gridded_files, read_gridded
from ..reading.records.readings import NO_STABILITY, Readings
from ..reading.records.record import Record, sensor_axes
from ..reading.stations.weather import WEATHER
from ..reading.tables import TableSource
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from ..writing.pages.markup import write_page
from .records import as_record

if TYPE_CHECKING:
    import xarray

_STATISTICS = {
    "speed": "m/s",
    "measured_speed": "m/s",
    "power_change": "",
    "error": "",
    "correlation": "",
    "daily_correlation": "",
    "overlap_days": "",
    "clock_offset": "h",
}


@dataclass(frozen=True, eq=False)
class LongTerm:
    """The long `record`, and for each of its `sensors` what changed and how sure that is."""

    record: Record
    sensors: Sequence[LongSensor]
    warnings: Sequence[str]

    def to_xarray(self) -> xarray.Dataset:
        """Each sensor's figures. `record.to_xarray()` has the winds themselves."""
        return dataset(
            {
                name: (["sensor"], [getattr(each, name) for each in self.sensors], unit)
                for name, unit in _STATISTICS.items()
            },
            sensor_axes(self.record.stations, self.record.labels),
            {},
        )


def long_term(
    record: Record | TableSource,
    reference: Record | TableSource | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    gridded: FilePath | None = None,
    host: HostOutputs | None = None,
) -> LongTerm:
    """Measure-correlate-predict: extend each sensor over the period of a long reference.

    Give either `reference`, a station's record, or `gridded`, a NetCDF or GRIB file or folder.
    """
    check_one_reference(reference is not None, gridded is not None)
    progress = Progress.of(callback)
    record = as_record(record, progress.part(0, 0.1))
    long = None if reference is None else as_record(reference, progress.part(0.1, 0.3))
    inputs = [*record.files, *(long.files if long else ())]
    inputs += [] if gridded is None else gridded_files(gridded)
    files = OutputFiles(outputs, ["report"], inputs, host)
    for sensor, label in zip(record.sensors, record.labels):
        check_interval(label, sensor.times)
    places = _in_degrees(record.sensors)
    references_at = _references(long, gridded, places, progress.part(0.1, 0.3))
    masts = masts_of(record.sensors, places, references_at, progress.part(0.3, 0.35))
    sensors = extend(record.sensors, masts, progress.part(0.35, 0.45))
    _report(sensors, record.sensors, progress)
    for each in {mast.reference.label: mast.reference for mast in masts}.values():
        for warning in reference_cautions(each):
            progress.warn(warning)
    warnings = list(progress.warnings)
    extended = Record([each.readings for each in sensors], warnings, inputs, record.references)

    def page(path: Path, part: Progress) -> None:
        from ..writing.pages.long_term_report import long_term_page  # matplotlib is slow to import

        write_page(path, "The long-term wind", long_term_page(sensors, warnings, part))

    result = LongTerm(extended, sensors, warnings)
    files.save({"report": page}, result, progress.part(0.45, 1))
    return result


def check_one_reference(has_station: bool, has_grid: bool) -> None:
    """Refuse a run with no reference, or with both kinds."""
    if has_station == has_grid:
        raise InputError(
            f"There {'are two long references' if has_grid else 'is no long reference'}. Give "
            "either a station's record as REFERENCE, or a NetCDF or GRIB series as GRIDDED."
        )


def _references(
    long: Record | None, gridded: FilePath | None, places: np.ndarray, progress: Progress
) -> Callable[[complex], Sequence[Reference]]:
    """Return what gives the possible references of a place."""
    if gridded is not None:
        return partial(grid_references, read_gridded(gridded, places, progress))
    sensors = long.sensors if long else []
    references = station_references(sensors, _in_degrees(sensors), progress)
    return lambda _: references


def _in_degrees(sensors: Sequence[Readings]) -> np.ndarray:
    places, wgs84 = [], spatial_reference(WGS84)
    for station in (sensor.station for sensor in sensors):
        if not station.crs:
            raise InputError(
                f"The x and y of {station.name} have no CRS, so its time of day and its distance "
                "from the reference are unknown. Give read_record a crs."
            )
        place = np.array([complex(station.x, station.y)])
        places.append(transform(place, spatial_reference(station.crs), wgs84)[0])
        if not abs(places[-1].imag) <= 90:
            raise InputError(f"{station.name} lies nowhere on Earth. Check its position and CRS.")
    return np.array(places)


def _report(sensors: Sequence[LongSensor], short: Sequence[Readings], progress: Progress) -> None:
    for each in sensors:
        progress.log(
            f"{each.label}, from {each.reference} (r = {each.correlation:.2f} over "
            f"{each.overlap_days:,} days): the measured {each.measured_speed:.2f} m/s become "
            f"{each.speed:.2f} m/s ± {each.error:.1%}, and the power changes by "
            f"{each.power_change:+.0%}."
        )
    rise = WEATHER.index("rise")
    if any(
        (each.stabilities != NO_STABILITY).any()
        or (each.weather is not None and np.isfinite(each.weather[:, rise]).any())
        for each in short
    ):
        progress.log("Temperatures and stability classes cannot be predicted, and are left out.")
    for warning in sensor_cautions(sensors):
        progress.warn(warning)
