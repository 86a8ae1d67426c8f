"""Describing the wind climate that each station measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from ..analysis.station_climates import SensorReport, summarise
from ..analysis.station_warnings import named_warnings
from ..core.datasets import dataset
from ..core.errors import InputError
from ..core.formats import WGS84, FilePath
from ..core.geometry.crs import spatial_reference, transform
from ..core.progress import Callback, Progress
from ..core.settings import Settings
from ..reading.rasters.raster import Raster, RasterReader
from ..reading.records.record import Record, sensor_axes
from ..reading.stations.station import Station
from ..reading.tables import TableSource
from ..reading.terrain.altitudes import dem_or_altitude
from ..writing.files.tab import tab_names, write_tab
from ..writing.outputs import HostOutputs, OutputFiles, Outputs, Writer
from ..writing.pages.markup import write_page
from .records import as_record

if TYPE_CHECKING:
    import xarray

_STATISTICS = {
    "count": "",
    "coverage": "",
    "calm": "",
    "mean": "m/s",
    "power": "W/m2",
    "wind_class": "",
    "shear": "",
}


@dataclass(frozen=True, eq=False)
class StationReport:
    """Each sensor's statistics, for its whole record and for each month."""

    sensors: Sequence[SensorReport]
    warnings: Sequence[str]

    def to_xarray(self) -> xarray.Dataset:
        """The statistics as (sensor, month). Month 0 is the whole record, and 1 is January."""
        units = _STATISTICS | {"weibull_a": "m/s", "weibull_k": ""}
        values = np.full((len(units), len(self.sensors), 13), np.nan)
        for k, sensor in enumerate(self.sensors):
            for summary in sensor.summaries:
                values[:, k, summary.month or 0] = (
                    *(getattr(summary, name) for name in _STATISTICS),
                    *summary.wind_atlas,
                )
        stations = [sensor.readings.station for sensor in self.sensors]
        return dataset(
            {name: (["sensor", "month"], own, units[name]) for name, own in zip(units, values)},
            {
                "month": (["month"], np.arange(13), ""),
                **sensor_axes(stations, [sensor.label for sensor in self.sensors]),
            },
            {},
        )


def station_report(
    record: Record | TableSource,
    ground: FilePath | Raster | float | None = None,
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    host: HostOutputs | None = None,
) -> StationReport:
    """Mean speed, power density, Weibull fits, rose and shear for each sensor and month.

    `ground` gives the air's density: a DEM, or one altitude in metres.
    """
    settings, progress = settings or Settings(), Progress.of(callback)
    record, under = as_record(record, progress.part(0, 0.3)), dem_or_altitude(ground, progress)
    dem_files = under.files() if isinstance(under, Raster) else []
    files = OutputFiles(outputs, ["report", "tab_folder"], [*record.files, *dem_files], host)
    sensors = [replace(each, station=_in_degrees(each.station, under)) for each in record.sensors]
    reports = summarise(sensors, under, settings, progress.part(0.3, 0.4))
    names = tab_names([report.label for report in reports])
    files.into_folder(names)
    notes = list(progress.warnings)
    for warning in named_warnings(reports):
        progress.warn(warning)

    def page(path: Path, part: Progress) -> None:
        from ..writing.pages.station_report import station_page  # matplotlib is slow to import

        write_page(path, "Wind at the stations", station_page(reports, notes, part))

    def tab(report: SensorReport) -> Writer:
        return lambda path, _: write_tab(path, report)

    result = StationReport(reports, list(progress.warnings))
    files.save(
        {"report": page, **dict(zip(names, map(tab, reports)))}, result, progress.part(0.4, 1)
    )
    return result


def _in_degrees(station: Station, ground: Raster | float) -> Station:
    if not (station.crs or isinstance(ground, Raster)):
        raise InputError(
            "The stations' x and y have no CRS. Give read_record a crs, or give a DEM."
        )
    crs = (
        spatial_reference(station.crs)
        if station.crs
        else RasterReader(cast(Raster, ground), "The DEM").crs
    )
    place = transform(np.array([complex(station.x, station.y)]), crs, spatial_reference(WGS84))[0]
    return replace(station, x=float(place.real), y=float(place.imag), crs=WGS84)
