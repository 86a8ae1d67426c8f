"""Solved fields, each kept only at the places where it will be needed."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ..adjustment.interface import Solver
from ..field import WindField
from ..progress import Progress
from ..stations.network import Network

# u, v and w as (3, places). It must be linear in the field.
Probe = Callable[[WindField], np.ndarray]

# The fields' own errors then stay well under that of leaving most steps out of the basis.
_TOLERANCE = 2e-4


class Basis:
    def __init__(self, solver: Solver, network: Network, probe: Probe) -> None:
        self._solver, self._network, self._probe = solver, network, probe
        self.fields: list[np.ndarray] = []
        self._at_sensors: list[np.ndarray] = []

    def add(self, guess: WindField, progress: Progress) -> None:
        field = guess.changed_by(self._solver.adjust(guess, progress, (), _TOLERANCE).change)
        self.fields.append(self._probe(field).astype(np.float32))
        u, v, _ = field.sample(self._network.places, self._network.heights)
        self._at_sensors.append(u + 1j * v)

    def at_sensors(self) -> np.ndarray:
        """(fields, sensors) u + iv."""
        return np.reshape(self._at_sensors, (len(self.fields), len(self._network.names))) + 0j
