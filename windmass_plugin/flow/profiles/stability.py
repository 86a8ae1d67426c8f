"""Monin-Obukhov stability from a Pasquill class."""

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
