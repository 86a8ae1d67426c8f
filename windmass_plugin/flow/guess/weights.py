"""How much each mast counts in each column."""

from __future__ import annotations

import numpy as np

from ...core.geometry.lattice import Lattice
from ...core.settings import Settings
from ..effects.reach import OWN_HILL_M, localness
from ..site import Site

# Floors, so that a column at a mast's own place or altitude does not divide by zero.
_LEAST_DISTANCE_M = 1e-6
_LEAST_RISE_M = 1.0
# A weather model's error is half the same this far away, or this far above or below.
_BIAS_REACH_M, _BIAS_RISE_M = 50_000.0, 300.0


class Weights:
    """The masts' interpolation weights.

    They are inverse distance (Winter 12) within radii (Rangegowda 3.1), blended with inverse
    difference in ground height (Montenegro 2.22).
    """

    def __init__(
        self,
        site: Site,
        settings: Settings,
        representativeness_m: np.ndarray,
        trust: np.ndarray | float = 1.0,
    ) -> None:
        """`representativeness_m` is added in quadrature to each sensor's distance.

        `trust` multiplies each mast's weight.
        """
        self._grid, network = site.grid, site.network
        self._exponent = settings.distance_exponent
        self._epsilon = settings.epsilon
        masts = network.masts
        radii = np.where(np.isnan(network.radii), settings.radius or np.inf, network.radii)
        self.places = np.array([network.places[mast].mean() for mast in masts])
        self.radii = np.array([radii[mast].max() for mast in masts])
        self.representativeness_m = np.array([representativeness_m[mast].mean() for mast in masts])
        local = localness(site.sensor_ground.ruggedness)
        # The weight is also divided by 1 + this × the squared distance.
        self.decay = np.array([local[mast].mean() for mast in masts]) / OWN_HILL_M**2
        self._trust = trust
        self.altitudes = np.array([site.sensor_ground.altitudes[mast].mean() for mast in masts])
        # The ground's height is known only over the grid.
        self.has_altitude = np.array([network.inside[mast].any() for mast in masts])

    def __call__(self, columns: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return (columns, masts) weights that sum to 1, and each column's nearness to a mast.

        Beyond every radius all masts count. Nearness is 1 at a mast or without radii, and falls
        smoothly to 0 at the radius.
        """
        squares = self._squared_distances(self._grid.lattice.places(columns))
        counted, closest = np.ones((1, len(self.places)), dtype=bool), np.zeros(len(squares))
        if np.isfinite(self.radii).any():
            reach = squares / self.radii**2
            closest = reach.min(axis=1)
            counted = (reach <= 1) | (closest[:, None] > 1)
        weights = _normalised(counted * self._by_distance(squares))
        if self._epsilon < 1:
            rises = abs(self._grid.ground.ravel()[columns, None] - self.altitudes)
            by_height = (counted & self.has_altitude) / np.maximum(rises, _LEAST_RISE_M)
            by_height = _normalised(
                np.where(by_height.any(axis=1, keepdims=True), by_height, weights)
            )
            weights = self._epsilon * weights + (1 - self._epsilon) * by_height
        return weights, (1 - np.minimum(closest, 1)) ** 2

    def likeness(self, columns: slice | np.ndarray) -> np.ndarray:
        """Return `bias_share` as (columns, masts)."""
        squares = self._squared_distances(self._grid.lattice.places(columns))
        rises = self._grid.ground.ravel()[columns, None] - self.altitudes
        return bias_share(squares, rises)

    def over_area(self, area: Lattice) -> np.ndarray:
        """Return the (masts,) mean of the weights by distance over an area."""
        x, y = (np.linspace(axis[0], axis[-1], 17)[1::2] for axis in (area.x, area.y))
        squares = self._squared_distances((x + 1j * y[:, None]).ravel())
        return _normalised(self._by_distance(squares)).mean(axis=0)

    def _squared_distances(self, places: np.ndarray) -> np.ndarray:
        # Stored mast by mast, which makes numpy's inner loops long.
        east, north = (part(places) - part(self.places)[:, None] for part in (np.real, np.imag))
        return np.maximum(east**2 + north**2, _LEAST_DISTANCE_M**2).T

    def _by_distance(self, squares: np.ndarray) -> np.ndarray:
        weights = (squares + self.representativeness_m**2) ** (-self._exponent / 2)
        return weights * (self._trust / (1 + self.decay * squares))


def bias_share(squared_distances: np.ndarray, rises: np.ndarray) -> np.ndarray:
    """Return how much of a weather model's error at a mast holds so far away and above it."""
    return 1 / (1 + squared_distances / _BIAS_REACH_M**2 + (rises / _BIAS_RISE_M) ** 2)


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / np.einsum("cs->c", weights)[:, None]
