"""A compromise between stations that differ by more than the grid can show."""

from __future__ import annotations

import numpy as np

from ...reading.stations.network import Network

NEAR_CELLS = 2
_SWEEPS = 200


def reconciled(network: Network, winds: np.ndarray, shapes: np.ndarray, cell: float) -> np.ndarray:
    """Return (..., sensors) winds with the differences between close neighbours limited.

    Two may differ by at most the strongest wind for each cell between them, since a steeper change
    would overshoot at the cell centres on either side. Each pair keeps its mean, so two readings at
    one place become their average. `shapes` is the profile's factor at each sensor.
    """
    a, b = network.neighbour_pairs(NEAR_CELLS * cell)
    if not len(a):
        return winds
    steps = np.atleast_2d(winds / shapes).astype(complex)
    cells = abs(network.places[a] - network.places[b]) / cell
    allowed = abs(steps).max(axis=1, keepdims=True) * cells
    for _ in range(_SWEEPS):
        differences = steps[:, a] - steps[:, b]
        row, pair = over = np.nonzero(abs(differences) > allowed + 1e-6)
        if not len(row):
            break
        excess = differences[over] * (1 - allowed[over] / abs(differences[over]))
        first, second, crowding = (row, a[pair]), (row, b[pair]), np.zeros(steps.shape)
        np.add.at(crowding, first, 1)
        np.add.at(crowding, second, 1)
        move = excess / (1 + np.maximum(crowding[first], crowding[second]))
        np.subtract.at(steps, first, move)
        np.add.at(steps, second, move)
    return steps.reshape(winds.shape) * shapes
