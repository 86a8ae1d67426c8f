"""A turbine's yield in every cell of a resource file, and at given places."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.progress import Progress
from ...reading.resource_file import Distribution, ResourceReader
from ...reading.turbines.power_curve import PowerCurve
from .distribution import HOURS_PER_YEAR, at_hub, level_weights
from .exceedance import exceeded_powers

YIELDS = ("energy", "capacity_factor", "speed", "air_density", "p50", "p75", "p90", "uncertainty")
_STRIP_CELLS = 50_000


@dataclass(frozen=True, eq=False)
class Turbine:
    """A power curve, the air density in kg/m³ that it holds for, and the losses in per cent."""

    curve: PowerCurve
    curve_density: float
    losses: float = 0.0

    def yields(
        self, around: Sequence[tuple[float, Distribution]], *, with_exceedance: bool = True
    ) -> np.ndarray:
        """`YIELDS` as (8, cells), from the weights and distributions of the levels round a hub.

        P75 and P90 are NaN without an uncertainty, or without `with_exceedance`.
        """
        power, speed, density = at_hub(around, self.curve, self.curve_density)
        unknown = np.full(speed.shape, np.nan)
        # The levels err together, so their uncertainties are interpolated as their speeds are.
        uncertainty = np.sum(
            [
                weight * (unknown if level.uncertainty is None else level.uncertainty)
                for weight, level in around
            ],
            axis=0,
        )
        exceeded = [unknown, unknown]
        if with_exceedance and np.isfinite(uncertainty).any():
            exceeded = exceeded_powers(
                lambda ratio: at_hub(around, self.curve, self.curve_density, ratio)[0],
                power,
                np.divide(uncertainty, speed, out=np.zeros(speed.shape), where=speed > 0),
                (0.75, 0.9),
            )
        gross = np.array([power, *exceeded]) * HOURS_PER_YEAR / 1e3
        net = gross * (1 - self.losses / 100)
        return np.stack([gross[0], power / self.curve.rated, speed, density, *net, uncertainty])


def yield_maps(
    resource: ResourceReader,
    turbine: Turbine,
    height: float,
    progress: Progress,
    *,
    with_exceedance: bool,
) -> np.ndarray:
    """`YIELDS` as (8, rows, columns). P75 and P90 are slow, so they can be left out."""
    weights, (ny, nx) = level_weights(resource.levels, height), resource.shape
    maps = np.empty((len(YIELDS), ny, nx), dtype=np.float32)
    for rows in progress.blocks(ny, _STRIP_CELLS // nx + 1):
        window = 0, rows.start, nx, rows.stop - rows.start
        around = [(weight, resource.read(level, window)) for level, weight in weights.items()]
        yields = turbine.yields(around, with_exceedance=with_exceedance)
        maps[:, rows] = yields.reshape(len(YIELDS), -1, nx)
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
    """The values of `yield_maps` as (8, places), bilinear between cells; NaN off the map.

    `places` are x + iy in the resource's CRS, and `heights` are their hub heights in metres.
    """
    (ny, nx), values = resource.shape, np.full((len(YIELDS), len(places)), np.nan)
    weights = {height: level_weights(resource.levels, height) for height in set(heights.tolist())}
    i, j = resource.reader.pixels_at(places)
    for k in np.flatnonzero((i >= 0) & (i <= nx) & (j >= 0) & (j <= ny)):
        progress.advance(k / len(places))
        corners, shares = Lattice(0, 0, 1, nx, ny).corners(np.array([i[k] + 1j * j[k]]))
        top, left = divmod(int(corners[0, 0]), nx)
        window = left, top, 2, 2
        levels = weights[heights[k]].items()
        cells = turbine.yields([(weight, resource.read(level, window)) for level, weight in levels])
        known = np.isfinite(cells[0])
        shares = shares[0, known]
        if shares.sum() >= 0.5:
            values[:, k] = (cells[:, known] * shares).sum(axis=1) / shares.sum()
    missed = np.isnan(values[0]).sum()
    if missed:
        progress.warn(f"{missed} of {len(places)} turbines lie outside the map, and get no values.")
    return values
