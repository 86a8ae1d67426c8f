"""Whether a grid is solved whole, in tiles, or not at all; decided before anything is allocated."""

from __future__ import annotations

import math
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
_BYTES_PER_NODE = 85
_BYTES_PER_LEVEL_CELL = 80
_BYTES_PER_REGION_COLUMN = 150
_CLIMATE_BYTES = 800
_FIELDS_PER_SENSOR, _SPARE_FIELDS = 15, 60
_SAFE_SHARE = 0.85
_ASSUMED_BYTES = 8 * 2**30

# Larger tiles gain little, and lose more work when a run is interrupted.
_MOST_TILE_SIDE, _MOST_COARSE_COLUMNS = 600, 160_000
_LEAST_CORE, _LEAST_OVERLAP, _OVERLAP_COARSE_CELLS = 24, 24, 4
_LEAST_COARSE_CELLS, _MOST_WIDENING = 8, 4
# Cells, times the root of the passes: three standard deviations of the filter.
_SMOOTHING_REACH = 1.9


@dataclass(frozen=True)
class Budget:
    """What a run may use. It changes the maps only by whether and how they are tiled."""

    gigabytes: float | None = None
    whole_for: str = ""  # an output that tiles cannot give, if one is wanted
    scheduler: str | None = None
    beside: str | None = None  # the output beside which finished tiles wait

    def __post_init__(self) -> None:
        if self.gigabytes is not None and not 0 < self.gigabytes < math.inf:
            raise InputError(f"The memory budget is {self.gigabytes:g} GB. Give one above 0.")


class Tiling(NamedTuple):
    """Sizes are in cells."""

    core: int
    overlap: int
    coarsening: float
    at_once: int
    spare_columns: int  # how many the solvers round the stations may keep
    lacks_overlap: bool = False  # the settings ask for more overlap than fits


class MemoryNeed(NamedTuple):
    lattice: Lattice
    settings: Settings
    knots: int = 1
    sensors: int = 0
    steps: int = 0

    @property
    def solver_bytes_per_column(self) -> int:
        """Bytes for each column, like the next."""
        nodes = self.settings.layers + 1
        return _BYTES_PER_COLUMN + nodes * _BYTES_PER_NODE + self.knots * _BYTES_PER_LEVEL_CELL

    @property
    def bytes_per_column(self) -> int:
        fields = 2 * self.sensors + min(
            self.steps, _FIELDS_PER_SENSOR * self.sensors + _SPARE_FIELDS
        )
        for_record = _CLIMATE_BYTES + 12 * fields if self.steps else 0
        return self.solver_bytes_per_column + len(self.settings.levels) * (
            _BYTES_PER_LEVEL_CELL + for_record
        )

    @property
    def whole(self) -> int:
        return self.lattice.size * self.bytes_per_column


def plan_memory(need: MemoryNeed, budget: Budget | None) -> Tiling | None:
    """None to solve the grid whole, as it must be without a `budget`."""
    free = _SAFE_SHARE * available_bytes()
    given = budget.gigabytes * 1e9 if budget and budget.gigabytes else None
    whole_for = budget.whole_for if budget else ""
    if budget and need.settings.solver is not Method.HEXAHEDRAL:
        whole_for = "this solver"
    may_tile, most = bool(budget) and not whole_for, min(given or free, free)
    # In whole steps, so that the tiles are the same when an interrupted run is started again.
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
    raise _too_large(need, most, may_tile, whole_for)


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


def _too_large(need: MemoryNeed, most: float, may_tile: bool, whole_for: str) -> InputError:
    lattice, smaller = need.lattice, need
    while smaller.whole > most and not (may_tile and _tiling(smaller, most)):
        cell = math.ceil(1.05 * smaller.lattice.cell)
        nx, ny = (round(count * lattice.cell / cell) for count in (lattice.nx, lattice.ny))
        smaller = need._replace(lattice=Lattice(0, 0, cell, nx, ny))
    tiles = " Tiles do not fit either (see MEMORY)." if may_tile else ""
    tiles = f" Tiles would need less, but cannot serve {whole_for}." if whole_for else tiles
    return InputError(
        f"The grid is too large: {lattice.nx:,} × {lattice.ny:,} cells of {lattice.cell:g} m with "
        f"{need.settings.layers} layers need about {need.whole / 1e9:,.2f} GB of memory, and "
        f"{most / 1e9:,.2f} GB can be used.{tiles} Set the cell size (RESOLUTION) to "
        f"{smaller.lattice.cell} m or more, or map a smaller area."
    )


def available_bytes() -> int:
    """What is installed, less what is in use where the system tells."""
    limits = [int(gdal.GetUsablePhysicalRAM())] if hasattr(gdal, "GetUsablePhysicalRAM") else []
    meminfo = Path("/proc/meminfo")
    if meminfo.exists():
        lines = [line.split() for line in meminfo.read_text().splitlines()]
        limits += [int(words[1]) * 1024 for words in lines if words[0] == "MemAvailable:"]
    return min(filter(None, limits), default=_ASSUMED_BYTES)
