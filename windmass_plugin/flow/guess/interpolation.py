"""The horizontal interpolation of the masts' winds to the grid's columns."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.algebra import as_complex, as_pairs
from ...core.blas import product
from ...core.settings import Settings
from ..effects.reach import representativeness_m, weather_m
from ..site import Site
from .weights import Weights

# The largest factor by which a lost speed is restored, so that opposing winds still leave a calm.
MOST_RESTORED = 4.0


class Interpolated(NamedTuple):
    """The masts' winds interpolated to some columns, as u + iv in m/s."""

    table: np.ndarray  # (steps, columns, 1 + knots): the reference wind, then the departures
    aloft: np.ndarray  # (steps, columns): the reference wind without its local differences
    highest: np.ndarray  # (columns,): the weighted geometric mean of the masts' tops, in m


class Interpolation:
    """The weighted mean of the masts' winds in any columns.

    With a background or gridded wind, the masts hold corrections to it, which fade with distance.
    """

    def __init__(self, site: Site, settings: Settings) -> None:
        extra_m = representativeness_m(site.sensor_ground.ruggedness)
        self.near = Weights(site, settings, extra_m)
        self._is_gridded, self._tops = site.nodes is not None, site.network.tops
        self._corrects = self._is_gridded or site.background is not None
        # A taller mast knows more of the wind aloft.
        self.wide = Weights(
            site, settings, np.hypot(extra_m, weather_m(site.sensor_ground)), self._tops
        )
        self._whole = site.whole
        self.relief = site.relief if len(self._tops) > 1 and not self._corrects else None

    def __call__(self, at_masts: np.ndarray, columns: np.ndarray | slice) -> Interpolated:
        """Interpolate `at_masts`, which is (steps, masts, 1 + knots), to `columns`."""
        weights, nearness = self.near(columns)
        alike = self.near.likeness(columns) if self._is_gridded else 1
        table = _weighted(weights * alike, at_masts)
        highest = np.exp(np.einsum("cs,s->c", weights, np.log(self._tops)))
        if self._corrects:
            table *= nearness[:, None]
        if self.relief is None:
            return Interpolated(table, table[..., 0], highest)
        wide = self.wide(columns)[0]
        aloft = _weighted(wide, at_masts[..., :1])[..., 0]
        for winds, shares in ((table[..., 0], weights), (aloft, wide)):
            # Among hills, stations differ in direction without the wind between them being weak.
            speeds = product(abs(at_masts[..., 0]), shares.T)
            lost = np.minimum(speeds / np.maximum(abs(winds), 1e-12), MOST_RESTORED) - 1
            winds *= 1 + self.relief.hilliness[columns] * lost
        return Interpolated(table, aloft, highest)

    def regional(self, at_masts: np.ndarray) -> np.ndarray | None:
        """Return the (steps,) mean reference wind of the whole area, if differences fade aloft."""
        if self.relief is None:
            return None
        return np.einsum("sm,m->s", at_masts[..., 0], self.wide.over_area(self._whole))


def _weighted(weights: np.ndarray, at_masts: np.ndarray) -> np.ndarray:
    steps, masts, count = at_masts.shape
    flat = as_pairs(at_masts.swapaxes(0, 1).reshape(masts, -1))
    return as_complex(product(weights, flat)).reshape(-1, steps, count).swapaxes(0, 1)
