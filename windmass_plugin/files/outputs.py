"""Saving the maps of a run."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from .. import quantities
from ..errors import OutputError
from ..levels.maps import WindMaps
from ..levels.vectors import vector_points
from ..progress import Progress
from .formats import POINT_DRIVERS, RASTER_EXTENSIONS
from .geotiff import Placing, write_levels
from .points import write_points
from .staging import FilePath, check_targets, staged

_RASTERS = {
    "speed": quantities.SPEED,
    "direction": quantities.DIRECTION,
    "power": quantities.POWER,
    "wind_class": quantities.CLASS,
}


@dataclass(frozen=True)
class Outputs:
    """Where to save each result; None skips it."""

    speed: FilePath | None = None
    direction: FilePath | None = None
    power: FilePath | None = None
    wind_class: FilePath | None = None
    vectors: FilePath | None = None


def check_outputs(outputs: Outputs, inputs: Iterable[FilePath]) -> None:
    wanted = _wanted(outputs)
    for name, path in wanted.items():
        check_extension(path, RASTER_EXTENSIONS if name in _RASTERS else POINT_DRIVERS)
    check_targets(wanted.values(), inputs)


def check_extension(path: FilePath, extensions: Iterable[str]) -> None:
    if Path(path).suffix.lower()[1:] not in extensions:
        endings = " or ".join(f".{extension}" for extension in extensions)
        raise OutputError(f"The output '{Path(path).name}' must end in {endings}. Rename it.")


def save_outputs(maps: WindMaps, outputs: Outputs, progress: Progress) -> None:
    wanted, placing = _wanted(outputs), Placing(maps.crs, maps.geotransform)
    with staged() as stage:
        for index, (name, path) in enumerate(wanted.items()):
            part = progress.part(index / len(wanted), (index + 1) / len(wanted))
            if name in _RASTERS:
                values, levels = getattr(maps, name), maps.settings.levels
                write_levels(
                    stage(path), _RASTERS[name], values, levels, placing, maps.metadata, part
                )
            else:
                write_points(stage(path), vector_points(maps), maps.metadata, part)
        progress.advance(1)


def _wanted(outputs: Outputs) -> dict[str, FilePath]:
    return {name: path for name, path in vars(outputs).items() if path}
