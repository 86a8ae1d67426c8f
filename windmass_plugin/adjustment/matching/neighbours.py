"""A compromise between stations that differ by more than the grid can show."""

from __future__ import annotations

import numpy as np

from ...stations.network import Network

_NEAR_CELLS = 2
_SWEEPS = 200


def reconciled(network: Network, shapes: np.ndarray, cell: float) -> np.ndarray:
    """The winds, drawn together until no two differ by more than the strongest wind per cell.

    A steeper change would have to overshoot at the cells' centres on either side. Each pair
    keeps its mean, so two readings at one place become their average.
    """
    winds = network.winds / shapes
    a, b = network.rivals_within(_NEAR_CELLS * cell)
    allowed = abs(winds).max() * abs(network.places[a] - network.places[b]) / cell
    for _ in range(_SWEEPS):
        differences = winds[a] - winds[b]
        over = abs(differences) > allowed + 1e-6
        if not over.any():
            break
        excess = differences[over] * (1 - allowed[over] / abs(differences[over]))
        crowding = np.bincount(np.concatenate([a[over], b[over]]), minlength=len(winds))
        move = excess / (1 + np.maximum(crowding[a[over]], crowding[b[over]]))
        np.subtract.at(winds, a[over], move)
        np.add.at(winds, b[over], move)
    return winds * shapes
