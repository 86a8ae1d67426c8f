"""From a station file to clean readings, with a count of what was left out."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np

from ...core.errors import InputError
from ...core.geometry.crs import spatial_reference, transform
from ...core.progress import Progress, listed
from ..stations.station import COLLIDING, DUPLICATE
from ..stations.tally import SkippedRows
from ..stations.units import words
from ..stations.values import text_of
from .files import ways_to_read
from .options import MAX_READINGS, ImportOptions, Position
from .readings import FileReader, Reading


def station_files(path: str | os.PathLike[str], options: ImportOptions) -> list[Path]:
    """Return the file itself, or the files that it names if it is a WindNinja station list."""
    path = Path(path)
    if path.is_file() and path.stat().st_size < 1_000_000:
        commas = ways_to_read(path, options, Progress()).get("separated by commas")
        lines = commas() if commas else iter(())
        if words("".join(next(lines, (0, []))[1])) in (
            "station file list",
            "recent station file list",
        ):
            return [
                path.parent / text_of(cells[0]) for _, cells in lines if cells and cells[0].strip()
            ]
    return [path]


def import_readings(
    files: list[Path], options: ImportOptions, progress: Progress
) -> tuple[list[Reading], str | None]:
    """Return the files' readings, all in one CRS, and that CRS; None if it is unknown."""
    readings: list[Reading] = []
    left_out = SkippedRows()
    for index, path in enumerate(files):
        part = progress.part(index / len(files), (index + 1) / len(files))
        readings += FileReader(path, options, left_out, part).read(MAX_READINGS - len(readings))
    readings = _without_duplicates(readings, left_out, progress)
    if not readings:
        raise InputError(
            f"There is no usable reading: {left_out or 'the table has no rows'}. Check the file."
        )
    if left_out:
        progress.warn(f"Readings left out: {left_out}.")
    variable = sum(reading.direction is None and reading.speed > 0 for reading in readings)
    progress.log(
        f"Imported {len(readings):,} readings of {listed(dict.fromkeys(r.name for r in readings))}"
        + (f"; {variable:,} have a variable wind, and no direction." if variable else ".")
    )
    return readings, _in_one_crs(readings, options.crs)


def _without_duplicates(
    readings: list[Reading], left_out: SkippedRows, progress: Progress
) -> list[Reading]:
    """A sensor has one reading at a time. Without times, only identical rows are duplicates."""
    kept: dict[tuple[object, ...], Reading] = {}
    for block in progress.blocks(len(readings)):
        for reading in readings[block]:
            wind = reading.speed, reading.direction
            key = reading.name, reading.position.place, reading.height, reading.time or wind
            first = kept.setdefault(key, reading)
            if first is not reading:
                same = wind == (first.speed, first.direction)
                left_out.add(DUPLICATE if same else COLLIDING, f"line {reading.line}")
    return list(kept.values())


def _in_one_crs(readings: list[Reading], chosen: str | None) -> str | None:
    positions = {reading.position: reading.position for reading in readings}
    if any(position.crs is None for position in positions):
        return None
    target = chosen or str(readings[0].position.crs)
    for crs in {str(position.crs) for position in positions} - {target}:
        these = [position for position in positions if position.crs == crs]
        moved = transform(
            np.array([p.place for p in these]), spatial_reference(crs), spatial_reference(target)
        )
        if not np.isfinite(moved).all():
            raise InputError(
                "Some stations lie outside the area of the CRS that you chose. Check CRS."
            )
        positions.update({p: Position(complex(place), target) for p, place in zip(these, moved)})
    for reading in readings:
        reading.position = positions[reading.position]
    return target
