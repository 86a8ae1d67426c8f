"""The maps of one moment as GeoTIFFs, or for Google Earth."""

from __future__ import annotations

from pathlib import Path

from ...core import quantities
from ...core.breaks import Breaks
from ...core.progress import Progress
from ...flow.levels.maps import WindMaps
from ...flow.levels.vectors import vector_points
from .geotiff import Georeference, whole_bands, write_bands

# By their names in `WindMaps` and `Outputs`.
MOMENT_MAPS = {
    "speed": quantities.SPEED,
    "direction": quantities.DIRECTION,
    "power": quantities.POWER,
    "wind_class": quantities.CLASS,
}


def write_moment_map(path: Path, progress: Progress, *, maps: WindMaps, name: str) -> None:
    """Write one of `MOMENT_MAPS`, with a band for each level."""
    strips = whole_bands(getattr(maps, name).__getitem__)
    bands = [quantities.Band(height) for height in maps.settings.levels]
    georeference = Georeference.of(maps._layout, maps._is_tiled)
    write_bands(path, MOMENT_MAPS[name], strips, bands, georeference, maps.metadata, progress)


def write_moment_kmz(path: Path, progress: Progress, *, maps: WindMaps, breaks: Breaks) -> None:
    """Write the maps with their arrows for Google Earth."""
    from .kmz import write_kmz  # matplotlib is slow to import

    write_kmz(
        path,
        lambda name, level: getattr(maps, name)[level],
        maps.settings.levels,
        Georeference.of(maps._layout, maps._is_tiled),
        maps.metadata,
        progress,
        breaks=breaks,
        vectors=vector_points(maps),
    )
