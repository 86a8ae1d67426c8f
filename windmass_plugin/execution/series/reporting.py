"""The first guess and station matching for time steps in which the same sensors report."""

from __future__ import annotations

import numpy as np

from ...core.algebra import as_pairs
from ...core.blas import product
from ...core.log_heights import along_knots
from ...core.progress import Progress
from ...flow.guess.first_guess import FirstGuess
from ...flow.matching.exposure import Exposure
from ...flow.matching.neighbours import reconciled
from ...flow.matching.strengths import bounded_strengths


class ReportingSensors:
    """Time steps in which the same sensors report, with their first guess and flat-ground winds.

    `winds` is (steps, sensors) u + iv for the whole network, NaN for the sensors that are silent.
    """

    def __init__(self, whole: FirstGuess, winds: np.ndarray, exposure: Exposure | None) -> None:
        self._whole, self._present = whole, np.isfinite(winds[0])
        self._given = self._measured = self.flat_ground_winds = winds[:, self._present]
        self.first_guess = whole.of_sensors(self._present)
        network = self.first_guess.network
        if exposure is not None:
            shapes, cell = self.first_guess.sensor_shapes, whole.grid.lattice.cell
            self._measured = reconciled(network, self._given, shapes, cell)
            self.flat_ground_winds = exposure.of_sensors(self._present).over_flat_ground(
                self._measured, self.first_guess
            )

    def strengths(
        self, uncorrected: np.ndarray, responses: np.ndarray, progress: Progress
    ) -> np.ndarray:
        """Return the (steps, eddies) weights of the network's eddies that close the misfits.

        `uncorrected` is (steps, sensors) and `responses` (eddies, sensors), for the whole network.
        """
        inside = self.first_guess.network.inside
        if not inside.any():
            return np.zeros((len(uncorrected), len(responses)))
        matched = np.flatnonzero(self._present)[inside]
        own = np.kron(self._own_eddies(), np.eye(2))
        response = product(own, as_pairs(responses[:, matched])).T
        wanted = as_pairs(self._measured[:, inside] - uncorrected[:, matched])
        strongest = np.maximum(
            abs(self._given).max(1), abs(as_pairs(uncorrected[:, matched])).max(1)
        )
        return product(bounded_strengths(response, wanted, strongest, progress), own)

    def _own_eddies(self) -> np.ndarray:
        """Return each reporting sensor's eddy as a weighted sum of the whole network's eddies.

        They differ on a mast, where a sensor takes over the heights of a silent one.
        """
        whole, network = self._whole.network, self.first_guess.network
        shares = along_knots(
            network.knots, network.shares, np.tile(whole.heights, (len(network.names), 1))
        )
        same_mast = whole.mast_labels[self._present, None] == whole.mast_labels
        shares = same_mast * shares * self._whole.sensor_shapes
        return (shares / self.first_guess.sensor_shapes[:, None])[network.inside][:, whole.inside]
