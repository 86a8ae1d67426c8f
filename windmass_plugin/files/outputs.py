"""Saving the maps of a run."""

from __future__ import annotations

import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .. import quantities
from ..levels.maps import WindMaps
from ..levels.vectors import vector_points
from ..memory import Budget
from ..steps import Run
from ..support.progress import Progress
from .formats import FIELD_EXTENSIONS, POINT_DRIVERS, RASTER_EXTENSIONS
from .geotiff import Placing, whole_bands, write_bands
from .points import write_points
from .staging import FilePath, Stage, check_extension, check_targets

_RASTERS = {
    "speed": quantities.SPEED,
    "direction": quantities.DIRECTION,
    "power": quantities.POWER,
    "wind_class": quantities.CLASS,
}
_EXTENSIONS = {"vectors": tuple(POINT_DRIVERS), "field": FIELD_EXTENSIONS}


@dataclass(frozen=True)
class Outputs:
    """Where to save each result; None skips it."""

    speed: FilePath | None = None
    direction: FilePath | None = None
    power: FilePath | None = None
    wind_class: FilePath | None = None
    vectors: FilePath | None = None
    field: FilePath | None = None


def budget_for(outputs: Outputs, gigabytes: float | None, scheduler: str | None) -> Budget:
    first = next((os.fspath(path) for path in _wanted(outputs).values()), None)
    return Budget(gigabytes, "a field file" if outputs.field else "", scheduler, first)


def check_outputs(
    outputs: Outputs, inputs: Iterable[FilePath], others: Iterable[FilePath] = ()
) -> None:
    """`others` are further files that the same run writes."""
    wanted = _wanted(outputs)
    for name, path in wanted.items():
        check_extension(path, _EXTENSIONS.get(name, RASTER_EXTENSIONS))
    check_targets([*wanted.values(), *others], inputs)


def save_outputs(
    run: Run | None, maps: WindMaps, outputs: Outputs, stage: Stage, progress: Progress
) -> None:
    wanted = _wanted(outputs)
    for index, (name, path) in enumerate(wanted.items()):
        part = progress.part(index / len(wanted), (index + 1) / len(wanted))
        if name == "field" and run:
            from .field_file import write_field  # scipy.io is slow to import

            write_field(stage(path), run, part)
        elif name == "vectors":
            write_points(stage(path), vector_points(maps), maps.metadata, part)
        else:
            _write_map(stage(path), maps, name, part)
    progress.advance(1)


def _write_map(path: Path, maps: WindMaps, name: str, progress: Progress) -> None:
    strips = whole_bands(getattr(maps, name).__getitem__)
    bands = [quantities.Band(height) for height in maps.settings.levels]
    write_bands(
        path,
        _RASTERS[name],
        strips,
        bands,
        Placing.of(maps._layout, maps._is_tiled),
        maps.metadata,
        progress,
    )


def _wanted(outputs: Outputs) -> dict[str, FilePath]:
    return {name: path for name, path in vars(outputs).items() if path}
