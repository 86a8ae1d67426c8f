"""Reading stations and records from files, tables and arrays."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, cast

from ..core.choices import DateOrder, DirectionUnit, choice
from ..core.errors import InputError
from ..core.formats import WGS84, FilePath
from ..core.progress import Callback, Progress
from ..reading.importing.documents import station_files
from ..reading.importing.imported import ReadingColumns
from ..reading.importing.importer import import_readings
from ..reading.importing.options import ImportOptions, Position
from ..reading.records.alignment import AlignedRecord, aligned
from ..reading.records.marks import marked_stations
from ..reading.records.omissions import Omissions
from ..reading.records.record import Record
from ..reading.records.rows import RecordFields
from ..reading.records.screening import screened
from ..reading.records.stored_nodes import read_stored_nodes
from ..reading.records.table import read_readings
from ..reading.stations.station import MAX_STATIONS, Station, StationFields
from ..reading.stations.table import PointTable, stations_in
from ..reading.tables import (
    TableSource,
    at_one_place,
    imported_table,
    is_path,
    is_text_or_sheet,
    point_table,
    positions_in,
)
from ..writing.outputs import HostOutputs, OutputFiles

_IMPORTED = StationFields(direction_unit=DirectionUnit.DEGREES)


class ImportedReadings(NamedTuple):
    """The readings of a station file, and the CRS of their places."""

    readings: ReadingColumns
    crs: str


def import_stations(
    source: FilePath | Sequence[FilePath],
    options: ImportOptions,
    callback: Callback | Progress | None = None,
    *,
    host: HostOutputs | None = None,
) -> ImportedReadings:
    """Read text files, spreadsheets or loggers' exports, in whatever layout they have."""
    progress, paths = Progress.of(callback), station_files(source)
    files = OutputFiles(None, [], [*paths, *files_among(source)], host)
    readings, crs = import_readings(paths, options, progress.part(0, 0.5))
    if crs is None:
        raise InputError("The file's x and y do not say which CRS they are in. Set CRS.")
    imported = ImportedReadings(readings, crs)
    files.save({}, imported, progress.part(0.5, 1))
    return imported


def read_stations(
    path: TableSource,
    fields: StationFields | None = None,
    callback: Callback | Progress | None = None,
) -> list[Station]:
    """The stations of one moment, from a point file, a table or a dictionary of columns.

    A table is read as `importstations` does. Its x and y are taken to be in the DEM's CRS.
    """
    progress = Progress.of(callback)
    return stations_in(*moment_table(path, fields or StationFields(), progress), progress)


def moment_table(
    source: TableSource, fields: StationFields, progress: Progress
) -> tuple[PointTable, StationFields]:
    """The rows of one moment's stations, and the fields by which to read them."""
    if is_text_or_sheet(source):
        options = ImportOptions(fields, fields.default_height)
        return imported_table(source, options, progress), _IMPORTED
    return point_table(source, most=MAX_STATIONS + 1), fields


def read_record(
    source: TableSource,
    stations: TableSource | None = None,
    fields: StationFields | None = None,
    callback: Callback | Progress | None = None,
    *,
    crs: str | None = None,
    location: tuple[float, float] | None = None,
    time_field: str | None = None,
    time_zone: str | None = None,
    date_order: DateOrder | str = DateOrder.DETECT,
    key_field: str | None = None,
    stability_field: str | None = None,
    screen: bool = True,
) -> Record:
    """Read time-stamped winds from a file, a list or folder of files, or a dictionary of columns.

    Readings that do not say where they were taken need `stations`, which are joined to them by
    name, or the `location` of their one mast. `crs` is that of x and y; without it they are in the
    DEM's, and `location` is longitude and latitude. `screen` leaves out spikes and stuck sensors.
    """
    progress, fields = Progress.of(callback), fields or StationFields()
    order, earlier = choice(DateOrder, date_order), len(progress.warnings)
    is_as_stored = stations is None and not (location or time_field or stability_field)
    if is_as_stored and fields == StationFields() and is_path(source):
        stored = read_stored_nodes(cast(FilePath, source), progress)
        if stored:
            return stored
    mast = None if location is None else Position(complex(*location), crs or WGS84)
    places = None if stations is None else point_table(stations, crs)
    if is_text_or_sheet(source):
        known = positions_in(places) if places else {}
        if len(set(known.values())) == 1:
            mast = mast or next(iter(known.values()))
        height = (mast and mast.height) or (
            fields.default_height if fields.default_height != StationFields.default_height else None
        )
        options = ImportOptions(
            replace(fields, name=key_field) if places and key_field else fields,
            height,
            crs,
            mast,
            known,
            time_field=time_field,
            time_zone=time_zone,
            date_order=order,
            stability_field=stability_field,
        )
        table = imported_table(source, options, progress.part(0, 0.5))
        points, joined, part = table, None, progress.part(0.5, 1)
        by_name = RecordFields(
            _IMPORTED, time="time_utc", stability=stability_field and "stability"
        )
    else:
        table = point_table(source, crs)
        if mast:
            table = at_one_place(table, mast)
        points, joined, part = places or table, places and table, progress
        by_name = RecordFields(fields, time_field, stability_field, key_field, time_zone, order)
    left_out = Omissions()
    sensors = read_readings(points, joined, by_name, left_out, part)
    sensors = screened(sensors, left_out, progress) if screen else sensors
    left_out.report(progress)
    sensors = [replace(each, station=replace(each.station, crs=points.crs)) for each in sensors]
    references = []
    # A host's table may be readable only once, and the host finds the references itself.
    if not isinstance(source, PointTable):
        marks = places or points
        references = marked_stations(
            [each.station for each in sensors], marks, by_name.wind, progress
        )
    return Record(sensors, progress.warnings[earlier:], files_among(source, stations), references)


def files_among(*sources: object) -> list[FilePath]:
    """The files that the sources stand for, which no output may replace."""
    tables = [cast(FilePath, source) for source in sources if is_text_or_sheet(source)]
    paths = [cast(FilePath, source) for source in sources if is_path(source)]
    return [*paths, *(file for table in tables for file in station_files(table))]


def as_record(record: Record | TableSource, progress: Progress) -> Record:
    """`record` itself, or the one read from it. Its warnings become the job's own."""
    if not isinstance(record, Record):
        return read_record(record, callback=progress)
    progress.warnings.extend(each for each in record.warnings if each not in progress.warnings)
    return record


def on_common_steps(record: Record, minutes: float | None, progress: Progress) -> AlignedRecord:
    """The record aligned on steps of `minutes`, by default its slowest sensor's interval."""
    if minutes is not None and not 1 <= minutes <= 180:
        raise InputError(f"The time step is {minutes:g} minutes. Give one from 1 to 180.")
    if model := next((sensor.model for sensor in record.sensors if sensor.model), None):
        raise InputError(
            f"The record holds winds of {model}, a weather model, and this needs measured ones. "
            "Give stations alone, or map the model's winds with 'Wind resource from records'."
        )
    return aligned(record.sensors, round(60 * minutes) if minutes else None, progress)
