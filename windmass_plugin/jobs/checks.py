"""Checking and tuning the model against stations that it is not given."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, Union, cast

import numpy as np

from ..analysis.validation.holdout import Holdout
from ..analysis.validation.scores import Validation, compare
from ..core.blas import one_blas_thread
from ..core.errors import InputError, SeveralTimesError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress, listed
from ..core.search import USUAL_STEPS, USUALLY_SEARCHED, Search
from ..core.settings import Settings
from ..reading.importing.documents import station_files
from ..reading.importing.importer import begins_as_record
from ..reading.importing.options import ImportOptions
from ..reading.inputs import Inputs
from ..reading.rasters.raster import Raster
from ..reading.records.alignment import AlignedRecord, one_moment
from ..reading.records.marks import marked_stations
from ..reading.records.readings import labels_of
from ..reading.records.record import Record
from ..reading.stations.station import Station, StationFields, is_station_list
from ..reading.stations.table import stations_in
from ..reading.stations.times.clock import utc_seconds
from ..reading.tables import TableSource, is_text_or_sheet
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from ..writing.pages.markup import write_page
from .records import as_record, files_among, moment_table, on_common_steps, read_stations
from .sites import read_site, record_on_site

if TYPE_CHECKING:
    from ..analysis.calibration.calibrate import Calibration

Measurements = Union[Record, TableSource]
_SENSOR = attrgetter("name", "x", "y", "height")


@one_blas_thread
def validate(
    dem: FilePath | Raster,
    stations: Measurements,
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    references: Sequence[str | Station] | None = None,
    roughness: FilePath | Raster | None = None,
    land_cover: FilePath | Raster | None = None,
    extent: tuple[float, float, float, float] | None = None,
    obstacles: Sequence[str] = (),
    time_step: float | None = None,
    host: HostOutputs | None = None,
) -> Validation:
    """The model's errors at stations that it is not given, beside those of plain interpolation.

    `stations` hold one moment or a record. The `references`, by name, are predicted from the
    others. By default they are those that the stations' file marks; without any, each station is
    left out in turn. The other arguments are those of `map_resource`.
    """
    settings, progress = settings or Settings(), Progress.of(callback)
    record, held, sources = _measured(stations, references, time_step, progress.part(0, 0.08))
    inputs = Inputs.of(dem, record.stations, roughness, land_cover, extent, obstacles)
    files = OutputFiles(outputs, ["report"], [*sources, *inputs.files], host)
    settings, record = _timed(settings, record)
    holdout = _hold_out(inputs, record, held, settings, progress.part(0.08, 0.1))
    result = compare(holdout, settings, progress.part(0.1, 0.97), _file_name(inputs.dem))
    progress.log(result.mean_verdict())
    progress.log(result.verdict())

    def page(path: Path, _: Progress) -> None:
        # matplotlib is slow to import.
        from ..writing.pages.validation_report import validation_page

        body = validation_page(result, list(progress.warnings))
        write_page(path, "How far to trust the map", body)

    files.save({"report": page}, result, progress.part(0.97, 1))
    return result


@one_blas_thread
def calibrate(
    dem: FilePath | Raster,
    stations: Measurements,
    settings: Settings | None = None,
    outputs: Outputs | None = None,
    callback: Callback | Progress | None = None,
    *,
    search: Sequence[str] | Mapping[str, tuple[float, float]] = USUALLY_SEARCHED,
    steps: int = USUAL_STEPS,
    references: Sequence[str | Station] | None = None,
    roughness: FilePath | Raster | None = None,
    land_cover: FilePath | Raster | None = None,
    extent: tuple[float, float, float, float] | None = None,
    obstacles: Sequence[str] = (),
    time_step: float | None = None,
    host: HostOutputs | None = None,
    **optimiser: Any,
) -> Calibration:
    """The settings with the least mean relative error at the references.

    `search` names the settings to vary, or gives each one's range. A record is thinned to at most
    `steps`. `optimiser` takes the algorithm's other parameters in lower case, such as `seed`. The
    other arguments are those of `validate`.
    """
    # scipy.stats is slow to import, and `validate` does without it.
    from ..analysis.calibration.calibrate import search_settings
    from ..analysis.calibration.findings import caveats, summary

    settings, progress = settings or Settings(), Progress.of(callback)
    wanted = Search.of(search, **optimiser)
    if steps < 1:
        raise InputError(f"The search cannot use {steps} steps. Give 1 or more.")
    record, held, sources = _measured(stations, references, time_step, progress.part(0, 0.024))
    inputs = Inputs.of(dem, record.stations, roughness, land_cover, extent, obstacles)
    files = OutputFiles(outputs, ["report"], [*sources, *inputs.files], host)
    settings, record = _timed(settings, record)
    holdout = _hold_out(inputs, record, held, settings, progress.part(0.024, 0.03))
    result = search_settings(holdout.thinned(steps), settings, wanted, progress.part(0.03, 0.99))
    progress.log(summary(result))
    for caveat in caveats(result):
        progress.warn(caveat)

    def page(path: Path, _: Progress) -> None:
        from ..writing.pages.calibration_report import calibration_page

        body = calibration_page(result, holdout.described(), list(progress.warnings))
        write_page(path, "Calibration", body)

    files.save({"report": page}, result, progress.part(0.99, 1))
    return result


def _file_name(raster: Raster) -> str:
    """Without its folders, since the report is passed on."""
    # A NetCDF variable's path ends in file.nc":variable.
    name = os.path.basename(raster.path).replace('":', ":")
    if os.fspath(raster.path).startswith("/vsimem/"):
        name += " (in memory)"
    return name if raster.band == 1 else f"{name}, band {raster.band}"


def _measured(
    source: Measurements,
    references: Sequence[str | Station] | None,
    time_step: float | None,
    progress: Progress,
) -> tuple[AlignedRecord, set[Station], Sequence[FilePath]]:
    """The steps of a moment or a record, its references, and the files that it was read from."""
    marked: Sequence[Station] = []
    files: Sequence[FilePath] = files_among(source)
    if is_station_list(source) and source:
        steps = one_moment(cast(Sequence[Station], source))
    elif not isinstance(source, Record) and _holds_one_moment(source, progress):
        table, fields = moment_table(source, StationFields(), progress)
        stations = stations_in(table, fields, progress)
        steps, marked = one_moment(stations), marked_stations(stations, table, fields, progress)
    else:
        record = as_record(source, progress)
        steps = on_common_steps(record, time_step, progress)
        marked, files = record.references, record.files
    return steps, set(marked) if references is None else _named(references, steps.stations), files


def _holds_one_moment(source: TableSource, progress: Progress) -> bool:
    options = ImportOptions(height=StationFields.default_height)
    if is_text_or_sheet(source):
        files = station_files(cast(FilePath, source))
        # A long record shows in its first rows, so it is not read twice.
        if begins_as_record(files, options, progress.muted()):
            return False
    try:
        # Muted, or the reading that follows would repeat every message.
        read_stations(source, callback=progress.muted())
    except SeveralTimesError:
        return False
    return True


def _hold_out(
    inputs: Inputs,
    record: AlignedRecord,
    held: set[Station],
    settings: Settings,
    progress: Progress,
) -> Holdout:
    """Read the site, and split its sensors into inputs and the `held` references."""
    terrain, site, _ = read_site(inputs, settings, progress)
    record = record_on_site(record, terrain, site, settings, progress)
    holdout = Holdout(site, record, np.array([station in held for station in record.stations]))
    if held and not holdout.references.any():
        raise InputError("No reference has usable readings near the DEM. Check them.")
    holdout.check(progress)
    return holdout


def _named(references: Sequence[str | Station], stations: Sequence[Station]) -> set[Station]:
    """The stations with these names. A label such as "Mast at 80 m" picks one height."""
    held: set[Station] = set()
    labels = labels_of(stations)
    for each in [references] if isinstance(references, str) else references:
        if isinstance(each, Station):
            # A record's stations hold no wind, so that cannot be compared.
            found = [s for s in stations if _SENSOR(s) == _SENSOR(each)] or [each]
        else:
            found = [s for s, label in zip(stations, labels) if each in (s.name, label)]
        if not found:
            raise InputError(f"No station is named '{each}'. Choose from {listed(labels)}.")
        held.update(found)
    return held


def _timed(settings: Settings, record: AlignedRecord) -> tuple[Settings, AlignedRecord]:
    """Return both with the time of a lone moment in the record. Without one, it is neutral."""
    if record.is_moment:
        settings = settings.for_moment()
    if record.is_moment and settings.time:
        record = replace(record, times=np.array([round(utc_seconds(settings.time, "TIME"))]))
    return replace(settings, time=None), record
