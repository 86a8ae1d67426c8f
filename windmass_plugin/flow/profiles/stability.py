"""Monin-Obukhov similarity: how stable or unstable air changes the logarithmic profile."""

from __future__ import annotations

import numpy as np

from ...core.choices import Stability

# L = a z0^b, in metres.
_OBUKHOV = {
    Stability.A: (-11.4, 0.10),
    Stability.B: (-26.0, 0.17),
    Stability.C: (-123.0, 0.30),
    Stability.D: (np.inf, 0.0),
    Stability.E: (123.0, 0.30),
    Stability.F: (26.0, 0.17),
}
# In light winds the flux collapses by night, and convection makes its own gusts by day.
SHORTEST_OBUKHOV_M = 25.0
# Similarity holds only in the lower boundary layer. Above it the profile keeps its departure.
SIMILARITY_DEPTH_M = 150.0


def inverse_obukhov_length(stability: Stability, roughness: float) -> float:
    """Return 1 / L in 1/m for a roughness length in m: negative if unstable, 0 if neutral."""
    factor, exponent = _OBUKHOV[stability]
    return float(1 / (factor * roughness**exponent))


def stability_term(zeta: np.ndarray) -> np.ndarray:
    """Return the log law's stability correction Φ at `zeta` = z / L (Montenegro 2.24)."""
    theta = (1 - 16 * np.minimum(zeta, 0)) ** 0.25
    unstable = (
        np.log((theta**2 + 1) / 2 * ((theta + 1) / 2) ** 2) - 2 * np.arctan(theta) + np.pi / 2
    )
    return np.where(zeta < 0, unstable, -5 * zeta)


def limited(inverse_obukhov: np.ndarray) -> np.ndarray:
    """Return 1 / L, kept smoothly within that of the shortest Obukhov length."""
    return inverse_obukhov / np.hypot(1, SHORTEST_OBUKHOV_M * inverse_obukhov)


def hub_height_inverse_obukhov(stability: Stability, roughness: float) -> float:
    """Return the 1 / L that gives a Pasquill class its usual shear up to hub height.

    A class's own length describes the lowest metres, and would give far too much shear above.
    """
    return float(limited(np.array(inverse_obukhov_length(stability, roughness) / 2)))


def similarity_height(heights: np.ndarray) -> np.ndarray:
    """Return the heights at which Φ is taken, which level off at the similarity depth."""
    return SIMILARITY_DEPTH_M * np.tanh(heights / SIMILARITY_DEPTH_M)


def stratified_over_neutral(
    heights: np.ndarray, inverse_obukhov: np.ndarray, roughness: float
) -> np.ndarray:
    """Return the wind as a multiple of the neutral one with the same u*, above the displacement."""
    term = stability_term(similarity_height(heights) * inverse_obukhov)
    return 1 - (term - stability_term(roughness * inverse_obukhov)) / np.log(heights / roughness)
