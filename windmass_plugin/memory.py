"""Refusing a grid that would not fit in memory, before anything is allocated."""

from __future__ import annotations

import math
from pathlib import Path

from osgeo import gdal

from .errors import InputError
from .terrain.grid import Lattice

# Peak use, rounded up from what the benchmark measures.
_BYTES_PER_COLUMN = 1900
_BYTES_PER_NODE = 115
_BYTES_PER_LEVEL_CELL = 80
_CLIMATE_BYTES = 800
_FIELDS_PER_SENSOR, _SPARE_FIELDS = 15, 60
_SAFE_SHARE = 0.85
_ASSUMED_BYTES = 8 * 2**30


def needed_bytes(columns: int, layers: int, levels: int) -> int:
    per_column = _BYTES_PER_COLUMN + (layers + 1) * _BYTES_PER_NODE + levels * _BYTES_PER_LEVEL_CELL
    return columns * per_column


def check_series_fits(lattice: Lattice, layers: int, levels: int, sensors: int, steps: int) -> None:
    fields = 2 * sensors + min(steps, _FIELDS_PER_SENSOR * sensors + _SPARE_FIELDS)
    check_grid_fits(lattice, layers, levels, levels * (_CLIMATE_BYTES + 12 * fields))


def check_grid_fits(lattice: Lattice, layers: int, levels: int, more_per_column: int = 0) -> None:
    nx, ny, cell = lattice.nx, lattice.ny, lattice.cell
    needed = needed_bytes(nx * ny, layers, levels) + nx * ny * more_per_column
    free = _SAFE_SHARE * available_bytes()
    if needed > free:
        fitting = math.ceil(1.02 * cell * math.sqrt(needed / free))
        raise InputError(
            f"The grid is too large: {nx:,} × {ny:,} cells of {cell:g} m with {layers} layers "
            f"need about {needed / 1e9:,.1f} GB of memory, and {free / 1e9:,.1f} GB can be used. "
            f"Set the cell size (RESOLUTION) to {fitting} m or more, or map a smaller area."
        )


def available_bytes() -> int:
    """What is installed, less what is in use where the system tells."""
    limits = [int(gdal.GetUsablePhysicalRAM())] if hasattr(gdal, "GetUsablePhysicalRAM") else []
    meminfo = Path("/proc/meminfo")
    if meminfo.exists():
        lines = [line.split() for line in meminfo.read_text().splitlines()]
        limits += [int(words[1]) * 1024 for words in lines if words[0] == "MemAvailable:"]
    return min(filter(None, limits), default=_ASSUMED_BYTES)
