"""The terrain's own speed-up or shelter at each station."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...core.algebra import as_complex, as_pairs
from ...core.progress import Progress, listed
from ...reading.stations.network import Network
from ..guess.first_guess import LEAST_EXPOSURE, FirstGuess
from ..model import Solution, SolveRequest
from ..solvers.interface import QUICK
from .trials import ROUGH_TOLERANCE, CountedSolves, is_cycle_enough

_NOTABLE_GAIN = 1.35


@dataclass(frozen=True, eq=False)
class Exposure:
    """The terrain's speed-up and turning of the wind at each sensor, stored as its inverse."""

    inverses: np.ndarray  # (sensors, 2, 2): from a measured u and v to those over flat ground

    def of_sensors(self, kept: np.ndarray) -> Exposure:
        return Exposure(self.inverses[kept])

    def over_flat_ground(self, winds: np.ndarray, first_guess: FirstGuess) -> np.ndarray:
        """Return the flat-ground winds that would give the measured (..., sensors) u + iv."""
        flat = _applied(self.inverses, winds)
        if first_guess.effects is None:
            return flat
        # The effects scale the speed only: a sheltered vane says little about the wind above.
        most = np.maximum(abs(winds) / np.maximum(LEAST_EXPOSURE * abs(flat), 1e-12), 1)
        gain = 1 / first_guess.shelter_at_sensors(flat)
        # Shelter turns on a few degrees of direction, so only half of it is trusted.
        return flat * np.minimum(np.minimum(gain, np.sqrt(gain)), most)

    def on_the_hills(self, flat: np.ndarray, first_guess: FirstGuess) -> np.ndarray:
        """Return what the sensors would measure in (..., sensors) flat-ground winds."""
        return _applied(np.linalg.inv(self.inverses), flat) * first_guess.shelter_at_sensors(flat)


def _applied(matrices: np.ndarray, winds: np.ndarray) -> np.ndarray:
    return as_complex(np.einsum("nab,...nb->...na", matrices, as_pairs(winds[..., None])))[..., 0]


def warn_of_shelter(
    network: Network, flat: np.ndarray, given: np.ndarray, progress: Progress
) -> None:
    """Warn of sheltered stations that make the map much windier than they measured.

    `flat` and `given` are each sensor's flat-ground and measured speed, or their sums over a
    record.
    """
    raised = flat > _NOTABLE_GAIN * given
    if raised.any() and (given[raised].sum() > given[~raised].sum() / 3):
        gains = (
            f"{network.names[k]} ({flat[k] / given[k]:.1f} times)" for k in np.flatnonzero(raised)
        )
        progress.warn(
            f"Hills or obstacles shelter {listed(gains)}, so the map is windier than measured "
            "there. That is uncertain; add a station on open ground."
        )


def find_exposure(first_guess: FirstGuess, solve: CountedSolves) -> tuple[Exposure, list[Solution]]:
    """Solve uniform unit winds towards x and y, and return the exposure and both solutions."""
    inside = first_guess.network.inside
    tolerance = QUICK if is_cycle_enough(first_guess) else ROUGH_TOLERANCE
    both = [solve(SolveRequest(uniform=wind), [], tolerance) for wind in (1, 1j)]
    winds = [solved.at_sensors[inside] for solved in both]
    responses = np.stack(winds, axis=1) / first_guess.sensor_shapes[inside, None]
    matrices = np.tile(np.eye(2), (len(inside), 1, 1))
    matrices[inside] = _limited(np.stack([responses.real, responses.imag], axis=1))
    return Exposure(np.linalg.inv(matrices)), both


def _limited(exposure: np.ndarray) -> np.ndarray:
    """Raise (sensors, 2, 2) responses so that each passes at least `LEAST_EXPOSURE` of any wind."""
    shares, axes = np.linalg.eigh((exposure + exposure.transpose(0, 2, 1)) / 2)
    lacking = np.maximum(LEAST_EXPOSURE - shares, 0)
    return exposure + np.einsum("nak,nk,nbk->nab", axes, lacking, axes)
