"""Whether places lie within polygons that are given as closed rings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np


def within(rings: Sequence[np.ndarray], places: np.ndarray) -> np.ndarray:
    """Return whether each place (x + iy) lies within an odd number of the closed rings."""
    from matplotlib.path import Path

    flat, order = places.ravel(), np.argsort(places.real, axis=None)
    x, inside = flat.real[order], np.zeros(places.size, dtype=bool)
    for ring in rings:
        near = order[slice(*np.searchsorted(x, [ring.real.min(), ring.real.max()]))]
        near = near[(flat.imag[near] >= ring.imag.min()) & (flat.imag[near] <= ring.imag.max())]
        outline = Path(np.column_stack([ring.real, ring.imag]))
        inside[near] ^= outline.contains_points(np.column_stack([flat.real[near], flat.imag[near]]))
    return inside.reshape(places.shape)
