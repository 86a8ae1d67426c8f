"""The choice to solve a grid whole, in tiles or not at all, made before anything is allocated."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from osgeo import gdal

from ..core.choices import Method
from ..core.errors import InputError
from ..core.geometry.lattice import Lattice
from ..core.settings import DEFAULT_MEMORY_GB, Settings

# Peak use, rounded up from what the benchmarks measure.
_BYTES_PER_COLUMN = 1400
_FETCH_BYTES_PER_COLUMN = 600
_BYTES_PER_NODE = 85
_BYTES_PER_LEVEL_CELL = 80
_BYTES_PER_REGION_COLUMN = 150
_CLIMATE_BYTES = 800
# A record's fields, for each sensor and beyond those. The terrain effects need more.
_FIELDS = {False: (15, 60), True: (20, 200)}
_SAFE_SHARE = 0.85
_ASSUMED_BYTES = 8 * 2**30

# Larger tiles gain little, and lose more work when a run is interrupted.
_MOST_TILE_SIDE, _MOST_COARSE_COLUMNS = 600, 160_000
_LEAST_CORE, _LEAST_OVERLAP, _OVERLAP_COARSE_CELLS = 24, 24, 4
_LEAST_COARSE_CELLS, _MOST_WIDENING = 8, 4
# The smoothing filter's reach (three standard deviations), in cells per root of its passes.
_SMOOTHING_REACH = 1.9


@dataclass(frozen=True)
class Budget:
    """The memory and workers that a run may use. They change the maps only through the tiling."""

    gigabytes: float | None = None
    untiled_output: str = ""  # an output that tiles cannot give, if one is wanted
    scheduler: str | None = None  # the address of a Dask scheduler
    first_output: str | None = None  # the output beside which finished tiles are stored

    def __post_init__(self) -> None:
        if self.gigabytes is not None and not 0 < self.gigabytes < math.inf:
            raise InputError(f"The memory budget is {self.gigabytes:g} GB. Give one above 0.")


class Tiling(NamedTuple):
    """How a grid is cut into tiles and coarsened to fit the memory."""

    core: int  # the most cells along a tile's side, without the overlap
    overlap: int  # cells added on each side
    coarsening: float  # the coarse model's cell size, in fine cells
    at_once: int  # how many tiles fit in the memory together
    spare_columns: int  # how many columns the cached models around the stations may have in all
    lacks_overlap: bool = False  # the settings ask for more overlap than fits


class MemoryNeed(NamedTuple):
    """An estimate of a run's peak memory from its size. `steps` is 0 for a single moment."""

    lattice: Lattice
    settings: Settings
    knots: int = 1
    sensors: int = 0
    steps: int = 0
    has_fetch: bool = False

    @property
    def solver_bytes_per_column(self) -> int:
        """The bytes that the solver and the first guess need for each column."""
        nodes = self.settings.layers + 1
        return (
            self.has_fetch * _FETCH_BYTES_PER_COLUMN
            + _BYTES_PER_COLUMN
            + nodes * _BYTES_PER_NODE
            + self.knots * _BYTES_PER_LEVEL_CELL
        )

    @property
    def bytes_per_column(self) -> int:
        """The bytes for each column, including the maps and a record's basis and sums."""
        per_sensor, spare = _FIELDS[self.settings.has_effects]
        fields = 2 * self.sensors + min(self.steps, per_sensor * self.sensors + spare)
        for_record = _CLIMATE_BYTES + 12 * fields if self.steps else 0
        return self.solver_bytes_per_column + len(self.settings.levels) * (
            _BYTES_PER_LEVEL_CELL + for_record
        )

    @property
    def whole(self) -> int:
        """The bytes needed to solve the grid without tiles."""
        return self.lattice.size * self.bytes_per_column


def plan_memory(need: MemoryNeed, budget: Budget | None) -> Tiling | None:
    """Return the tiling, or None to solve the grid whole. Raise InputError if neither fits.

    Without a `budget`, the grid is never tiled.
    """
    free = _SAFE_SHARE * available_bytes()
    given = budget.gigabytes * 1e9 if budget and budget.gigabytes else None
    untiled_output = budget.untiled_output if budget else ""
    if budget and need.settings.solver is not Method.HEXAHEDRAL:
        untiled_output = "this solver"
    may_tile, most = bool(budget) and not untiled_output, min(given or free, free)
    # Halving, rather than following the free memory, gives a resumed run the same tiles.
    limit = given or DEFAULT_MEMORY_GB * 1e9
    while limit > most:
        limit /= 2
    if need.whole <= (min(given or DEFAULT_MEMORY_GB * 1e9, most) if may_tile else most):
        return None
    while may_tile and limit < 2 * most:
        tiling = _tiling(need, min(limit, most))
        if tiling:
            return tiling
        limit *= 2
    if need.whole <= most:
        return None
    raise _too_large(need, most, may_tile, untiled_output)


def _tiling(need: MemoryNeed, limit: float) -> Tiling | None:
    lattice = need.lattice
    room = _SAFE_SHARE * limit - lattice.size * _BYTES_PER_REGION_COLUMN
    if room <= 0:
        return None
    columns = room / 2 / need.solver_bytes_per_column
    coarsening = math.sqrt(lattice.size / min(columns, _MOST_COARSE_COLUMNS))
    coarsening = max(min(coarsening, min(lattice.nx, lattice.ny) / _LEAST_COARSE_CELLS), 2)
    overlap = max(_LEAST_OVERLAP, math.ceil(_OVERLAP_COARSE_CELLS * coarsening))
    side = min(int(math.sqrt(room / 2 / need.bytes_per_column)), _MOST_TILE_SIDE)
    if side - 2 * overlap < _LEAST_CORE:
        return None
    # Air that goes round the hills feels them further away.
    wider = overlap * min((need.settings.alpha or 1) ** -0.6, _MOST_WIDENING)
    wider = max(wider, _SMOOTHING_REACH * math.sqrt(need.settings.horizontal_smoothing))
    overlap = max(overlap, min(int(wider), side // 3))
    at_once = int(room / (side**2 * need.bytes_per_column))
    return Tiling(
        side - 2 * overlap, overlap, coarsening, at_once, int(columns), wider > 1.5 * overlap
    )


def _too_large(need: MemoryNeed, most: float, may_tile: bool, untiled_output: str) -> InputError:
    lattice, smaller = need.lattice, need
    while smaller.whole > most and not (may_tile and _tiling(smaller, most)):
        cell = math.ceil(1.05 * smaller.lattice.cell)
        nx, ny = (round(count * lattice.cell / cell) for count in (lattice.nx, lattice.ny))
        smaller = need._replace(lattice=Lattice(0, 0, cell, nx, ny))
    tiles = " Tiles do not fit either (see MEMORY)." if may_tile else ""
    tiles = (
        f" Tiles would need less, but cannot serve {untiled_output}." if untiled_output else tiles
    )
    return InputError(
        f"The grid is too large: {lattice.nx:,} × {lattice.ny:,} cells of {lattice.cell:g} m with "
        f"{need.settings.layers} layers need about {need.whole / 1e9:,.2f} GB of memory, and "
        f"{most / 1e9:,.2f} GB can be used.{tiles} Set the cell size (RESOLUTION) to "
        f"{smaller.lattice.cell} m or more, or map a smaller area."
    )


def available_bytes() -> int:
    """Return the installed memory, less what is in use if the system reports that."""
    limits = [int(gdal.GetUsablePhysicalRAM())] if hasattr(gdal, "GetUsablePhysicalRAM") else []
    # The GDAL of QGIS for macOS cannot tell.
    if hasattr(os, "sysconf") and "SC_PHYS_PAGES" in os.sysconf_names:
        limits.append(max(os.sysconf("SC_PHYS_PAGES"), 0) * os.sysconf("SC_PAGE_SIZE"))
    meminfo = Path("/proc/meminfo")
    if meminfo.exists():
        lines = [line.split() for line in meminfo.read_text().splitlines()]
        limits += [int(words[1]) * 1024 for words in lines if words[0] == "MemAvailable:"]
    return min(filter(None, limits), default=_ASSUMED_BYTES)
