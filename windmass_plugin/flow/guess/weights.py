"""How much each mast counts in each column."""

from __future__ import annotations

import numpy as np

from ...core.settings import Settings
from ..site import Site

# Floors, so that a column at a mast's own place or altitude does not divide by zero.
_LEAST_DISTANCE_M = 1e-6
_LEAST_RISE_M = 1.0


class Weights:
    """The masts' interpolation weights.

    They are inverse distance (Winter 12) within radii (Rangegowda 3.1), blended with inverse
    difference in ground height (Montenegro 2.22).
    """

    def __init__(self, site: Site, settings: Settings, representativeness_m: np.ndarray) -> None:
        """`representativeness_m` is added in quadrature to each sensor's distance."""
        self._grid, network = site.grid, site.network
        self._exponent = settings.distance_exponent
        self._epsilon = settings.epsilon
        masts = network.masts
        radii = np.where(np.isnan(network.radii), settings.radius or np.inf, network.radii)
        self.places = np.array([network.places[mast].mean() for mast in masts])
        self.radii = np.array([radii[mast].max() for mast in masts])
        self.representativeness_m = np.array([representativeness_m[mast].mean() for mast in masts])
        self.altitudes = np.array([site.sensor_ground.altitudes[mast].mean() for mast in masts])
        # The ground's height is known only over the grid.
        self.has_altitude = np.array([network.inside[mast].any() for mast in masts])

    def __call__(self, columns: slice | np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return (columns, masts) weights that sum to 1, and each column's nearness to a mast.

        Beyond every radius all masts count. Nearness is 1 at a mast or without radii, and falls
        smoothly to 0 at the radius.
        """
        offsets = self._grid.lattice.places(columns)[:, None] - self.places
        squares = np.maximum(offsets.real**2 + offsets.imag**2, _LEAST_DISTANCE_M**2)
        counted, closest = np.ones((1, len(self.places)), dtype=bool), np.zeros(len(squares))
        if np.isfinite(self.radii).any():
            reach = squares / self.radii**2
            closest = reach.min(axis=1)
            counted = (reach <= 1) | (closest[:, None] > 1)
        weights = _normalised(
            counted * (squares + self.representativeness_m**2) ** (-self._exponent / 2)
        )
        if self._epsilon < 1:
            rises = abs(self._grid.ground.ravel()[columns, None] - self.altitudes)
            by_height = (counted & self.has_altitude) / np.maximum(rises, _LEAST_RISE_M)
            by_height = _normalised(
                np.where(by_height.any(axis=1, keepdims=True), by_height, weights)
            )
            weights = self._epsilon * weights + (1 - self._epsilon) * by_height
        return weights, (1 - np.minimum(closest, 1)) ** 2


def _normalised(weights: np.ndarray) -> np.ndarray:
    return weights / np.einsum("cs->c", weights)[:, None]
