"""From the sites' winds to the columns'."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..effects.effects import doubts
from ..scene import Scene
from ..settings import Settings
from ..support.algebra import as_complex, as_pairs
from ..support.blas import product
from .weights import Weights

# Where winds truly meet head-on, a calm remains.
MOST_RESTORED = 4.0
# Weather systems are wider than this; what differs over less is the hills' doing, and shallow.
_WEATHER_M = 10_000.0


class Interpolated(NamedTuple):
    table: np.ndarray  # (steps, columns, 1 + knots): the reference wind, then the departures
    aloft: np.ndarray  # (steps, columns): the reference wind without its local differences
    highest: np.ndarray  # (columns,): how high the sensors round it reach


class Interpolation:
    """With a background wind, the sites hold corrections to it, which fade with distance."""

    def __init__(self, scene: Scene, settings: Settings) -> None:
        self.near = Weights(scene, settings, doubts(scene.footing))
        self.wide = Weights(scene, settings, np.hypot(doubts(scene.footing), _WEATHER_M))
        self._corrects, self._tops = scene.background is not None, scene.network.tops
        self.relief = scene.relief if len(self._tops) > 1 and not self._corrects else None

    def __call__(self, at_sites: np.ndarray, columns: np.ndarray | slice) -> Interpolated:
        """`at_sites` is (steps, sites, 1 + knots)."""
        weights, nearness = self.near(columns)
        table, highest = _weighted(weights, at_sites), np.einsum("cs,s->c", weights, self._tops)
        if self._corrects:
            table *= nearness[:, None]
        if self.relief is None:
            return Interpolated(table, table[..., 0], highest)
        wide = self.wide(columns)[0]
        aloft = _weighted(wide, at_sites[..., :1])[..., 0]
        for winds, shares in ((table[..., 0], weights), (aloft, wide)):
            # Among hills, stations differ in direction without the wind between them being weak.
            speeds = product(abs(at_sites[..., 0]), shares.T)
            lost = np.minimum(speeds / np.maximum(abs(winds), 1e-12), MOST_RESTORED) - 1
            winds *= 1 + self.relief.hilliness[columns] * lost
        return Interpolated(table, aloft, highest)


def _weighted(weights: np.ndarray, at_sites: np.ndarray) -> np.ndarray:
    steps, sites, count = at_sites.shape
    flat = as_pairs(at_sites.swapaxes(0, 1).reshape(sites, -1))
    return as_complex(product(weights, flat)).reshape(-1, steps, count).swapaxes(0, 1)
