"""Checking and tuning the model against stations that it is not given."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Union, cast

import numpy as np

from ..analysis.validation.holdout import Holdout
from ..analysis.validation.scores import Validation, compare
from ..core.blas import one_blas_thread
from ..core.errors import InputError, SeveralTimesError
from ..core.formats import FilePath
from ..core.progress import Callback, Progress, listed
from ..core.search import USUAL_STEPS, USUAL_UNKNOWNS, Search
from ..core.settings import Settings
from ..reading.inputs import Inputs
from ..reading.rasters.raster import Raster
from ..reading.records.alignment import AlignedRecord, one_moment
from ..reading.records.marks import marked_stations
from ..reading.records.readings import labels_of
from ..reading.records.record import Record
from ..reading.stations.station import Station, StationFields
from ..reading.stations.table import stations_in
from ..reading.tables import TableSource, is_path
from ..writing.outputs import HostOutputs, OutputFiles, Outputs
from ..writing.pages.markup import write_page
from .records import as_record, moment_table, on_common_steps
from .sites import read_site, record_on_site

if TYPE_CHECKING:
    from ..analysis.calibration.calibrate import Calibration

Measurements = Union[Record, TableSource]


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
    inputs_at = partial(
        Inputs.of,
        dem,
        roughness=roughness,
        land_cover=land_cover,
        extent=extent,
        obstacles=obstacles,
    )
    holdout, sources = _hold_out(
        inputs_at, stations, references, time_step, settings, progress.part(0, 0.1)
    )
    files = OutputFiles(outputs, ["report"], sources, host)
    result = compare(holdout, settings, progress.part(0.1, 0.97))
    progress.log(result.verdict())

    def page(path: Path, _: Progress) -> None:
        from ..writing.pages.validation_report import (
            validation_page,  # matplotlib is slow to import
        )

        write_page(
            path, "How far to trust the map", validation_page(result, list(progress.warnings))
        )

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
    search: Sequence[str] | Mapping[str, tuple[float, float]] = USUAL_UNKNOWNS,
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

    `search` names the settings to vary, or gives each one's range. A record is thinned to so many
    `steps`. `optimiser` takes the algorithm's other parameters in lower case, such as `seed`. The
    other arguments are those of `validate`.
    """
    # scipy.stats is slow to import, and `validate` does without it.
    from ..analysis.calibration.calibrate import search_settings
    from ..analysis.calibration.findings import caveats, summary

    settings, progress, wanted = (
        settings or Settings(),
        Progress.of(callback),
        Search.of(search, **optimiser),
    )
    if steps < 1:
        raise InputError(f"The search cannot use {steps} steps. Give 1 or more.")
    inputs_at = partial(
        Inputs.of,
        dem,
        roughness=roughness,
        land_cover=land_cover,
        extent=extent,
        obstacles=obstacles,
    )
    holdout, sources = _hold_out(
        inputs_at, stations, references, time_step, settings, progress.part(0, 0.03)
    )
    files = OutputFiles(outputs, ["report"], sources, host)
    result = search_settings(holdout.thinned(steps), settings, wanted, progress.part(0.03, 0.99))
    progress.log(summary(result))
    for caveat in caveats(result):
        progress.warn(caveat)

    def page(path: Path, _: Progress) -> None:
        from ..writing.pages.calibration_report import calibration_page

        write_page(
            path,
            "Calibration",
            calibration_page(result, holdout.described(), list(progress.warnings)),
        )

    files.save({"report": page}, result, progress.part(0.99, 1))
    return result


def _hold_out(
    inputs_at: Callable[[Sequence[Station]], Inputs],
    source: Measurements,
    references: Sequence[str | Station] | None,
    time_step: float | None,
    settings: Settings,
    progress: Progress,
) -> tuple[Holdout, list[FilePath]]:
    """The site with its measurements, and the files that they were read from."""
    steps, marked, files = _measured(source, time_step, progress.part(0, 0.8))
    held = set(marked) if references is None else _named(references, steps.stations)
    inputs = inputs_at(steps.stations)
    terrain, site, _ = read_site(inputs, settings, progress.part(0.8, 1))
    steps = record_on_site(steps, terrain, site, settings, progress)
    holdout = Holdout(site, steps, np.array([station in held for station in steps.stations]))
    if held and not holdout.references.any():
        raise InputError("No reference has usable readings near the DEM. Check them.")
    holdout.check(progress)
    return holdout, [*files, *inputs.files]


def _measured(
    source: Measurements, time_step: float | None, progress: Progress
) -> tuple[AlignedRecord, Sequence[Station], Sequence[FilePath]]:
    """The steps of a moment or a record, the stations that its file marks, and that file."""
    if isinstance(source, (list, tuple)) and source and isinstance(source[0], Station):
        return one_moment(source), [], []
    if not isinstance(source, Record):
        with suppress(SeveralTimesError):
            table, fields = moment_table(source, StationFields(), progress)
            stations = stations_in(table, fields, progress)
            files = [cast(FilePath, source)] if is_path(source) else []
            return one_moment(stations), marked_stations(stations, table, fields), files
    record = as_record(source, progress)
    return on_common_steps(record, time_step, progress), record.references, record.files


def _named(references: Sequence[str | Station], stations: Sequence[Station]) -> set[Station]:
    """The stations with these names. A label such as "Mast at 80 m" picks one height."""
    held: set[Station] = set()
    labels = labels_of(stations)
    for each in [references] if isinstance(references, str) else references:
        found = (
            [each]
            if isinstance(each, Station)
            else [s for s, label in zip(stations, labels) if each in (s.name, label)]
        )
        if not found:
            raise InputError(f"No station is named '{each}'. Choose from {listed(labels)}.")
        held.update(found)
    return held
