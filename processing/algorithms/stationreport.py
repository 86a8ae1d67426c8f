"""windmass:stationreport, the climate that each station measured."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingParameterFolderDestination,
    QgsWkbTypes,
)

from ...windmass_plugin.files.staging import check_targets
from ...windmass_plugin.support.progress import Progress
from ..base import Task, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, described, features_output
from ..outputs import files
from ..outputs.sinks import Destination, Features, field, point, saving
from ..parameters import altitude, model, rasters, records
from ..resources import PAGES

if TYPE_CHECKING:
    from ...windmass_plugin.records.summaries import SensorReport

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
    ID = "stationreport"
    TITLE = "Station report"
    GROUP = Task.STATIONS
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
        from ...windmass_plugin.files.tab import tab_names, write_tab
        from ...windmass_plugin.pages.markup import write_page
        from ...windmass_plugin.pages.station_report import station_report
        from ...windmass_plugin.records.omissions import Omissions
        from ...windmass_plugin.records.summaries import summarise

        page = files.file_path(call, "OUTPUT", files.PAGE_EXTENSIONS)
        table = Destination(call, _TABLE)
        folder = call.read("FileOutput", _TAB) if call.given(_TAB) else None
        settings, ground = model.read_settings(call), altitude.read_ground(call, progress)
        degrees, left_out = QgsCoordinateReferenceSystem("EPSG:4326"), Omissions()
        sensors = records.read_readings(call, degrees, left_out, progress.part(0, 0.3))
        left_out.report(progress)
        reports = summarise(sensors, ground, settings, progress.part(0.3, 0.4))
        names = tab_names([report.label for report in reports]) if folder else []
        tabs = [Path(str(folder), name) for name in names]
        check_targets([*filter(None, [page, table.file]), *tabs], call.input_files)
        notes = list(progress.warnings)
        for warning in dict.fromkeys(w for report in reports for w in report.warnings):
            progress.warn(warning)
        with saving(call) as outputs:
            if page:
                body = station_report(reports, notes, progress.part(0.4, 1))
                write_page(outputs.stage(page), PAGES, "Wind at the stations", body)
                outputs.results["OUTPUT"] = page
            for path, report in zip(tabs, reports):
                write_tab(outputs.stage(path), report)
            if table.wanted:
                outputs.add(table, _as_features(reports, degrees), progress)
            progress.advance(1)
        return outputs.results | ({_TAB: folder} if folder else {})


def _as_features(reports: Sequence[SensorReport], crs: QgsCoordinateReferenceSystem) -> Features:
    rows = [
        (
            point(report.degrees),
            [
                *(report.readings.station.name, report.readings.station.height),
                *(s.period, s.month, s.count, s.coverage, s.calm, s.mean, s.power, s.wind_class),
                *(*s.most_likely, *s.wind_atlas, s.shear),
            ],
        )
        for report in reports
        for s in report.summaries
    ]
    columns = [field(name, kind) for name, kind in _FIELDS.items()]
    return Features(columns, QgsWkbTypes.Type.Point, crs, lambda _: rows)
