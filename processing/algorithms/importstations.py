"""windmass:importstations, from a station file to a point layer."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.importing.options import KEPT_AS_TEXT
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, features_output
from ..outputs.sinks import Features, Results, Row, field, point, utc
from ..parameters.importing import import_parameters, read_files, read_options

if TYPE_CHECKING:
    from ...windmass_plugin.reading.importing.imported import ReadingColumns


class ImportStationsAlgorithm(WindMassAlgorithm):
    """Turns a table or a logger's export into a layer with a point for each reading."""

    ID = "importstations"
    PAGE = "importing.md"
    TITLE = "Import stations from a file"
    GROUP = ToolboxGroup.STATIONS
    SUMMARY = "Turns a table or a logger's export into points with speed, direction and time."
    HELP = """
        Reads the downloads of the weather services as they come, also in gzip and zip files: NOAA,
        the Iowa Mesonet, Synoptic, RAWS, DWD, KNMI, Météo-France, Environment Canada, BoM,
        Open-Meteo, NASA POWER, PVGIS and NREL, and typical years as TMY3 and EPW. It also reads any
        other CSV, text or spreadsheet with named columns, WindNinja's station files, and the
        exports of Campbell, NRG and Windographer.

        The result has a point for each reading, with name, height_m, speed_ms, direction_deg and,
        where the file has times, time_utc. Cloud, radiation, temperatures, stability classes and
        marks of reference stations are kept too. A speed without a direction is kept.

        If the file lacks positions, give a location for one mast, or a table of positions for
        several stations. If its times are local, give the time zone.

        Read the log: it says which columns were taken, and counts the readings that were left out.
    """

    def declare(self) -> Iterator[Definition]:
        yield from import_parameters()
        yield features_output(
            "OUTPUT", "Stations", POINTS, "A point for each reading, in metres, m/s and UTC."
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.records import import_stations

        options, results = read_options(call), Results(call)
        results.layer("OUTPUT", lambda imported: _as_features(*imported))
        import_stations(read_files(call), options, progress, host=results.host())
        return results.finish()


def _as_features(readings: ReadingColumns, crs: str) -> Features:
    import numpy as np

    from ..outputs.bulk_points import parts_of, write_readings

    kinds: dict[str, type] = {
        "name": str,
        "height_m": float,
        "speed_ms": float,
        "direction_deg": float,
    }
    has_times = np.isfinite(readings.seconds).any()
    has_radii = any(origin.radius for origin in readings.origins.values)
    kinds |= ({"time_utc": datetime} if has_times else {}) | (
        {"radius_m": float} if has_radii else {}
    )
    kinds |= {name: str if name in KEPT_AS_TEXT else float for name in readings.extra_fields}

    def rows(progress: Progress) -> Iterator[Row]:
        for part in parts_of(readings, progress):
            cells = {name: part.column(name) for name in kinds}
            if has_times:
                cells["time_utc"] = cells["time_utc"].map(lambda s: s if s is None else utc(int(s)))
            shapes = part.places.map(point).tolist()
            yield from zip(shapes, zip(*(column.tolist() for column in cells.values())))

    columns = [field(name, kind) for name, kind in kinds.items()]
    reference = QgsCoordinateReferenceSystem(crs if crs.startswith("EPSG:") else f"WKT:{crs}")
    write = partial(write_readings, readings)
    return Features(columns, QgsWkbTypes.Type.Point, reference, rows, write, are_plain=True)
