"""WAsP's resource grid: a line of fixed widths for each cell, with twelve sectors."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from ...analysis.resource import Assessment
from ...core.errors import InputError
from ...core.geometry.layout import Layout
from ...core.progress import Progress
from ...core.quantities import SECTORS
from ...core.weibull import from_moments
from ...execution.series.summary import MapKey

_SECTOR = "%4d%4d%5d"


def check_wrg(layout: Layout, levels: tuple[float, ...], level: float) -> None:
    """Refuse a .wrg whose cells would not be in true metres, or whose level is not mapped."""
    if not layout.frame.is_map_crs:
        raise InputError(
            "A .wrg needs square cells in true metres, which the DEM's CRS does not have. "
            "Reproject the DEM to UTM, or leave OUTPUT_WRG empty."
        )
    if level not in levels:
        raise InputError(f"WRG_LEVEL is {level:g} m. Give one of LEVELS, or add it to them.")


def write_wrg(path: Path, resource: Assessment, progress: Progress) -> None:
    """Write each cell's Weibull fits, for all directions and by sector, at the requested level.

    Readers need every cell, so one without terrain is written as a dead calm at sea level.
    """
    detail = resource.whole_grid()
    height = resource.requested.sector_level or 0.0
    layout = resource.terrain.layout
    level = resource.settings.levels.index(height)
    a, k, power = (
        resource.map(MapKey(name, level)).ravel()[detail.pixels.indices]
        for name in ("a", "k", "power")
    )
    shares, *moments = detail.climate.sectors()
    sector_a, sector_k = from_moments(*moments)
    # Readers divide by a sector's A and k, even where the wind never came from it.
    unused = ~(sector_a > 0)
    sector_a = np.where(unused, a[:, None], sector_a)
    sector_k = np.where(unused, k[:, None], sector_k)

    def south_first(values: np.ndarray, empty: float) -> np.ndarray:
        spread = detail.pixels.as_map(values.T)[..., ::-1, :].astype(float)
        return np.nan_to_num(spread.reshape(*spread.shape[:-2], -1).T, nan=empty)

    ny, nx = layout.shape
    places = layout.map_places(np.arange(ny)[::-1], np.arange(nx)).ravel()
    sectors = np.stack(
        [
            _per_mille(south_first(shares, 1 / SECTORS)),
            np.maximum(np.rint(10 * south_first(sector_a, 0)), 1),
            np.rint(100 * south_first(sector_k, 2)),
        ],
        axis=2,
    )
    table = np.column_stack(
        [
            places.real,
            places.imag,
            south_first(detail.pixels.ground, 0),
            south_first(a, 0),
            south_first(k, 2),
            south_first(power, 0),
            sectors.reshape(len(places), -1),
        ]
    )
    x, y = (_widest_fixed(part, 9) for part in (places.real, places.imag))
    hub = _widest_fixed(np.array(height), 5, most=int(height % 1 > 0)) % height
    line = f"GridPoint  {x} {y}%8.1f{hub}%5.2f%6.3f%15.4f{SECTORS:3d}{_SECTOR * SECTORS}\n"
    with path.open("w", encoding="ascii", newline="\r\n") as file:
        file.write(f"{nx} {ny} {(x % places[0].real).strip()} {(y % places[0].imag).strip()} ")
        file.write(f"{layout.lattice.cell:.10g}\n")
        for block in progress.blocks(len(table)):
            file.writelines(line % tuple(row) for row in table[block].tolist())
            progress.advance(block.stop / len(table))


def _widest_fixed(values: np.ndarray, width: int, most: int = 2) -> str:
    """A format with as many decimals as fit."""
    digits = max(len(f"{end:.0f}") for end in (values.min(), values.max()))
    return f"%{width}.{max(0, min(most, width - 1 - digits))}f"


def _per_mille(shares: np.ndarray) -> np.ndarray:
    """Shares as whole numbers that add up to 1,000 in each row."""
    return np.diff(np.rint(1000 * np.cumsum(shares, axis=1)), prepend=0)
