"""A turbine's gross yield in every cell of a resource file, and at given places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.progress import Progress
from ...reading.resource_file import Distribution, ResourceReader
from ...reading.turbines.power_curve import PowerCurve
from .distribution import HOURS_PER_YEAR, at_hub, level_weights

_YIELDS = ("energy_mwh", "capacity_factor", "speed_ms", "air_density")
_STRIP_CELLS = 50_000


@dataclass(frozen=True, eq=False)
class Turbine:
    """A power curve, and the air density in kg/m³ that it holds for."""

    curve: PowerCurve
    curve_density: float

    def yields(self, around: Sequence[tuple[float, Distribution]]) -> np.ndarray:
        """`_YIELDS` as (4, cells), from the weights and distributions of the levels round a hub."""
        power, speed, density = at_hub(around, self.curve, self.curve_density)
        return np.stack([power * HOURS_PER_YEAR / 1e3, power / self.curve.rated, speed, density])


def yield_maps(
    resource: ResourceReader, turbine: Turbine, height: float, progress: Progress
) -> np.ndarray:
    """Energy in MWh a year, capacity factor, mean speed and air density, as (4, rows, columns)."""
    weights, (ny, nx) = level_weights(resource.levels, height), resource.shape
    maps = np.empty((len(_YIELDS), ny, nx), dtype=np.float32)
    for rows in progress.blocks(ny, _STRIP_CELLS // nx + 1):
        window = 0, rows.start, nx, rows.stop - rows.start
        around = [(weight, resource.read(level, window)) for level, weight in weights.items()]
        maps[:, rows] = turbine.yields(around).reshape(len(_YIELDS), -1, nx)
        progress.advance(rows.stop / ny)
    return maps


def hub_heights(own: np.ndarray, usual: float, progress: Progress) -> np.ndarray:
    """The turbines' `own` hub heights in metres, with `usual` and a warning where one is NaN."""
    if np.isnan(own).any():
        progress.warn(f"{np.isnan(own).sum()} turbines have no hub height, and take {usual:g} m.")
    return np.where(np.isnan(own), usual, own)


def yields_at(
    resource: ResourceReader,
    turbine: Turbine,
    places: np.ndarray,
    heights: np.ndarray,
    progress: Progress,
) -> np.ndarray:
    """The values of `yield_maps` as (4, places), bilinear between cells; NaN off the map.

    `places` are x + iy in the resource's CRS, and `heights` are their hub heights in metres.
    """
    (ny, nx), values = resource.shape, np.full((len(_YIELDS), len(places)), np.nan)
    weights = {height: level_weights(resource.levels, height) for height in set(heights.tolist())}
    i, j = resource.reader.pixels_at(places)
    for k in np.flatnonzero((i >= 0) & (i <= nx) & (j >= 0) & (j <= ny)):
        progress.advance(k / len(places))
        corners, shares = Lattice(0, 0, 1, nx, ny).corners(np.array([i[k] + 1j * j[k]]))
        top, left = divmod(int(corners[0, 0]), nx)
        window = left, top, 2, 2
        levels = weights[heights[k]].items()
        cells = turbine.yields([(weight, resource.read(level, window)) for level, weight in levels])
        shares = shares[0] * np.isfinite(cells[0])
        if shares.sum() >= 0.5:
            values[:, k] = np.nan_to_num(cells) @ shares / shares.sum()
    missed = np.isnan(values[0]).sum()
    if missed:
        progress.warn(f"{missed} of {len(places)} turbines lie outside the map, and get no values.")
    return values
