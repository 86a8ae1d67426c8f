"""windmass:longterm, from a short record and a long reference to a long record."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any

from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...windmass_plugin.core.formats import WGS84
from ...windmass_plugin.core.progress import Progress
from ...windmass_plugin.reading.importing.options import LONG_TERM_ERROR
from ..base import ToolboxGroup, WindMassAlgorithm
from ..call import Call
from ..declare import POINTS, Definition, features_input, features_output
from ..outputs import files
from ..outputs.sinks import Features, Results, Row, field, point, utc
from ..parameters import records, stations
from ..parameters.gridded import gridded, read_gridded_path
from ..parameters.sources import point_source
from ..stored_record import stored_record

if TYPE_CHECKING:
    from ...windmass_plugin import LongTerm, Record

_FIELDS = {
    "name": str,
    "height_m": float,
    "speed_ms": float,
    "direction_deg": float,
    "time_utc": datetime,
    "measured": int,
    LONG_TERM_ERROR: float,
}
# The first two columns of a sensor's weather.
_SKY = ("cloud", "solar_wm2")


class LongTermAlgorithm(WindMassAlgorithm):
    """Extends each sensor's record over the period of a long station record or a reanalysis."""

    ID = "longterm"
    TITLE = "Correct a record to the long term"
    GROUP = ToolboxGroup.STATIONS
    SUMMARY = "Extends a short record over the years of a reference, by measure-correlate-predict."
    HELP = """
        A few months of wind can miss the long-term power by a third. This learns how each sensor
        follows a long reference, by direction and time of day, and predicts the hours that were
        not measured. The result is an hourly record for 'Wind resource from records'.

        Give the short record and one reference that overlaps it: a station's record, or a gridded
        series such as ERA5. 'Import stations from a file' makes the records. Six months of overlap
        are the least to rely on, and a year is better.

        A clock that is wrong by up to 14 hours is found and corrected. Read the report: it gives
        the correlation, the change and its error, and warns of a reference that cannot be trusted.
    """

    def declare(self) -> Iterator[Definition]:
        short, *options = records.records(
            "The short record: a point for each reading, as 'Import stations from a file' makes "
            "them. Or one point for each station, with the readings in the table of records.",
        )
        yield short
        yield features_input(
            "REFERENCE",
            "Long reference record",
            [POINTS],
            "Years of readings, as 'Import stations from a file' makes them. Of several stations "
            "or heights, each mast takes the long one that it follows best. Leave it empty to use "
            "a gridded series.",
        )
        yield gridded("It is the long reference, in place of a station's record.")
        yield from options
        yield features_output(
            "OUTPUT", "Long record", POINTS, "A point for each sensor and hour, in m/s and UTC."
        )
        yield files.page_output(
            "OUTPUT_REPORT",
            "Long-term report",
            "A page with the correlation, the yearly means, the change and its error.",
        )

    def execute(self, call: Call, progress: Progress) -> dict[str, Any]:
        from ...windmass_plugin.jobs.long_term import check_one_reference, long_term

        check_one_reference(call.given("REFERENCE"), call.given("GRIDDED"))
        own = point_source(call, "STATIONS").sourceCrs().authid()
        crs = own if own.startswith("EPSG:") else WGS84
        record = records.read_record(call, progress.part(0, 0.05), crs)
        reference = _reference(call, progress.part(0.05, 0.25)) if call.given("REFERENCE") else None
        results = Results(call)
        results.file("OUTPUT_REPORT", "report", "FileOutput")
        results.layer("OUTPUT", partial(_as_features, crs=crs))
        long_term(
            record,
            reference,
            results.files,
            progress.part(0.25, 1),
            gridded=read_gridded_path(call),
            host=results.host(),
        )
        return results.finish()


def _reference(call: Call, progress: Progress) -> Record:
    from ...windmass_plugin import InputError, read_record

    if stored := stored_record(call, "REFERENCE", progress):
        return stored
    table = stations.station_table(call, QgsCoordinateReferenceSystem(WGS84), "REFERENCE")
    try:
        return read_record(
            table._replace(crs=WGS84), callback=progress, screen=call.read("Boolean", "SCREEN")
        )
    except InputError as error:
        # The advice names the form's fields, which are those of the short record.
        raise InputError(
            "The reference cannot be read. Make REFERENCE with 'Import stations from a file', "
            f"whose options the following refers to. {error}"
        ) from None


def _as_features(result: LongTerm, crs: str) -> Features:
    sensors = result.record.sensors
    has_radii = any(each.station.radius for each in sensors)
    has_sky = any(each.weather is not None for each in sensors)
    kinds = _FIELDS | dict.fromkeys(["radius_m"] * has_radii + [*_SKY] * has_sky, float)

    def rows(progress: Progress) -> Iterator[Row]:
        for done, sensor in enumerate(result.sensors):
            own, station = sensor.readings, sensor.readings.station
            place = point(complex(station.x, station.y))
            fixed = [sensor.error, *[station.radius] * has_radii]
            for block in progress.blocks(len(own.times)):
                columns = own.speeds, own.directions, own.times, sensor.is_measured.astype(int)
                values = [column[block].tolist() for column in columns]
                skies = (
                    [[None] * len(_SKY) * has_sky] * len(values[0])
                    if own.weather is None
                    else own.weather[block, : len(_SKY)].tolist()
                )
                for speed, direction, time, measured, sky in zip(*values, skies):
                    cells = station.name, station.height, speed, direction, utc(time), measured
                    yield place, [*cells, *fixed, *sky]
                progress.advance((done + block.stop / len(own.times)) / len(sensors))

    fields = [field(name, kind) for name, kind in kinds.items()]
    return Features(fields, QgsWkbTypes.Type.Point, QgsCoordinateReferenceSystem(crs), rows)
