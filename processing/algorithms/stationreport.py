"""windmass:stationreport, the climate that each station measured."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterFolderDestination,
    QgsWkbTypes,
)

from ...windmass_plugin.core.progress import Progress
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, described, features_output
from ..outputs import files
from ..outputs.sinks import Features, Results, field, point
from ..parameters import altitude, model, rasters, records

if TYPE_CHECKING:
    from ...windmass_plugin import StationReport

_TABLE, _TAB = "OUTPUT_TABLE", "OUTPUT_TAB"
_FIELDS = {
    "name": str,
    "height_m": float,
    "period": str,
    "month": int,
    "readings": int,
    "coverage": float,
    "calm": float,
    "speed_ms": float,
    "power_wm2": float,
    "class": int,
    "ml_a": float,
    "ml_k": float,
    "atlas_a": float,
    "atlas_k": float,
    "shear": float,
}


class StationReportAlgorithm(WindMassAlgorithm):
    """Reports each sensor's observed wind climate as a page, a table and .tab files."""

    ID = "stationreport"
    PAGE = "records.md"
    TITLE = "Station report"
    GROUP = ToolboxGroup.STATIONS
    SUMMARY = "Histograms, Weibull fits and wind roses for each station and month."
    HELP = """
        Describes what each station measured, over its whole record and month by month: the
        histogram with two Weibull fits and the Rayleigh curve, a wind rose, mean speed, power
        density, class and coverage. A mast with several heights also gets its shear.

        Give a point for each reading, as 'Import stations from a file' makes them; or the
        stations' points and a table of records. Air thins by 10 % in 1,000 m of altitude, so give
        a DEM or the ground's altitude too.

        The result is one HTML page that needs no network, and a table. WAsP's .tab files can be
        written as well.
    """

    def declare(self) -> Iterator[Definition]:
        yield from records.records()
        yield from altitude.ground()
        yield model.density()
        yield from rasters.dem_options()
        yield files.page_output(
            "OUTPUT", "Station report", "One self-contained page with all charts and tables."
        )
        yield features_output(
            _TABLE,
            "Station statistics",
            POINTS,
            "A row for each sensor's whole record, and for each of its months.",
        )
        yield described(
            QgsProcessingParameterFolderDestination(
                _TAB, "Folder for .tab files", None, True, False
            ),
            "WAsP's observed wind climate for each sensor: twelve sectors, and classes of 1 m/s.",
            advanced=False,
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin import station_report

        settings, ground, results = (
            model.read_settings(call),
            altitude.read_ground(call),
            Results(call),
        )
        record = records.read_record(call, progress.part(0, 0.3), "EPSG:4326")
        results.file("OUTPUT", "report", "FileOutput")
        results.file(_TAB, "tab_folder", "FileOutput")
        results.layer(_TABLE, _as_features)
        station_report(record, ground, settings, results.files, progress, host=results.host())
        return results.finish()


def _as_features(result: StationReport) -> Features:
    rows = [
        (
            point(report.degrees),
            [
                *(report.readings.station.name, report.readings.station.height),
                *(s.period, s.month, s.count, s.coverage, s.calm, s.mean, s.power, s.wind_class),
                *(*s.most_likely, *s.wind_atlas, s.shear),
            ],
        )
        for report in result.sensors
        for s in report.summaries
    ]
    columns = [field(name, kind) for name, kind in _FIELDS.items()]
    return Features(
        columns, QgsWkbTypes.Type.Point, QgsCoordinateReferenceSystem("EPSG:4326"), lambda _: rows
    )
