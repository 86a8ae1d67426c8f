"""The reduced model: every step's adjusted field from a basis that grows as the steps need it.

The adjustment is linear, but the first guess is not: stations drop out, and some profiles bend
with the wind. So each step's first guess is evaluated at a sample of nodes, and fitted there by
those of a few steps that are really solved. The same weights then hold for the adjusted fields.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.algebra import as_complex, as_pairs
from ...core.blas import product
from ...core.choices import Method
from ...core.geometry.grid import Grid
from ...core.progress import Progress
from ...flow.matching.exposure import Exposure, find_exposure
from ...flow.matching.match import is_matched
from ...flow.matching.trials import CountedSolves
from ...flow.model import RequestSolver, SolveRequest
from ...flow.profiles.hourly import AirPoints, HourlyAir
from ...reading.stations.network import Network
from .basis import Basis, Extract
from .reporting import ReportingSensors
from .snapshots import SnapshotSelector

_SAMPLE_COLUMNS, _NEAR_EACH_MAST = 1500, 16
_EXACT_PICKS = 16
# The hills feel the wind up to about their own width above them.
_ALOFT_M = (100.0, 300.0, 800.0)


class StepFields(NamedTuple):
    """The wind of some time steps at the probed places, held as `weights` @ `fields`."""

    weights: np.ndarray  # (steps, fields)
    fields: list[np.ndarray]  # each is u, v and w as (3, places)
    misfits: np.ndarray  # (steps,) errors of the fit to the sampled first guess
    at_sensors: np.ndarray | None = None  # (2, steps, sensors) u + iv; matched, and before that
    air: HourlyAir | None = None  # of these steps; the sums themselves are neutral winds
    points: AirPoints | None = None  # the probed places

    def in_air(
        self, winds: np.ndarray, places: slice, steps: slice | np.ndarray = np.s_[:]
    ) -> np.ndarray:
        """Scale neutral (3, places, steps) winds, in place, to those in each step's air."""
        if self.air and self.points and winds.size:
            winds *= self.air.factors(self.points.part(places))[:, steps]
        return winds

    def stacked(self, places: slice) -> np.ndarray:
        """Return the basis fields at some places, as (3, places, fields)."""
        return np.stack([field[:, places] for field in self.fields], axis=2)

    def at(self, places: slice, steps: slice | np.ndarray = np.s_[:]) -> np.ndarray:
        """Return u, v and w as (3, places, steps)."""
        chosen, weights = self.stacked(places), self.weights[steps]
        winds = product(chosen.reshape(-1, len(self.fields)), weights.T)
        return self.in_air(winds.reshape(3, chosen.shape[1], len(weights)), places, steps)

    def whole(self, step: int) -> np.ndarray:
        """Return the neutral u, v and w of one step at all places, as (3, places)."""
        return sum(map(np.multiply, self.weights[step], self.fields), np.zeros(1))


class ReducedModel:
    """The model of one stability class, which gives steps as weighted sums of solved fields."""

    def __init__(self, model: RequestSolver, keep: Extract, progress: Progress) -> None:
        self._whole = first_guess = model.first_guess
        network = first_guess.network
        has_cycles = first_guess.settings.solver is Method.HEXAHEDRAL
        exact = _EXACT_PICKS + 2 * len(network.names) if has_cycles else np.inf
        self._basis, self._selector = Basis(model, keep, exact), SnapshotSelector()
        self._sample = sample_nodes(first_guess.grid, network, first_guess.settings.levels)
        # Each sensor's flat-ground speed and measured speed, summed over the steps.
        self.speeds = np.zeros((2, len(network.names)))
        self.exposure: Exposure | None = None
        if is_matched(first_guess):
            self.exposure = find_exposure(first_guess, CountedSolves(model, progress.part(0, 0.1)))[
                0
            ]
            units = np.eye(2 * network.inside.sum())
            for index, strengths in enumerate(as_complex(units)):
                part = progress.part(index / len(units), (index + 1) / len(units))
                self._basis.add(SolveRequest(correction_strengths=strengths), part)
        self._eddy_count = self.size

    @property
    def size(self) -> int:
        """The number of fields solved so far."""
        return len(self._basis.fields)

    def solve(
        self,
        winds: np.ndarray,
        tolerance: float,
        progress: Progress,
        gridded: np.ndarray | None = None,
    ) -> StepFields:
        """Return the steps' fields, growing the basis until it fits to the relative `tolerance`.

        `winds` is (steps, sensors) u + iv in the frame, NaN where a sensor does not report.
        `gridded` is (steps, heights, nodes), for a site with a weather model's nodes.
        """
        which = np.zeros(len(winds), int)
        if winds.size:
            which = np.unique(np.isfinite(winds), axis=0, return_inverse=True)[1].ravel()
        members = [np.flatnonzero(which == kind) for kind in range(which.max() + 1)]
        groups, rows = [], np.empty((len(winds), 2 * self._sample[1].size))
        scale = np.maximum(self._whole.profile.shape(*self._sample), 0.3)
        for steps in members:
            progress.check()
            group = ReportingSensors(self._whole, winds[steps], self.exposure)
            at_nodes = None if gridded is None else gridded[steps]
            sampled = group.first_guess.sampled(
                group.flat_ground_winds, *self._sample, progress, at_nodes
            )
            rows[steps] = as_pairs((sampled / scale).reshape(len(steps), -1))
            groups.append(group)
            present = np.isfinite(winds[steps[0]])
            self.speeds[:, present] += (
                abs(group.flat_ground_winds).sum(0),
                abs(winds[steps][:, present]).sum(0),
            )

        requests = []
        for pick in self._selector.cover(rows, tolerance, progress):
            group, row = groups[which[pick]], np.searchsorted(members[which[pick]], pick)
            flat_ground_winds = winds[pick].astype(complex)
            flat_ground_winds[np.isfinite(flat_ground_winds)] = group.flat_ground_winds[row]
            at_nodes = None if gridded is None else gridded[pick].copy()
            requests.append(SolveRequest(flat_ground_winds, gridded=at_nodes))
        self._basis.add_picks(requests, progress)
        if not self.size:  # nothing but calms so far; an empty basis would have no shape
            self._basis.add(SolveRequest(), progress)

        weights, misfits = self._basis.weights(self._selector, rows)
        at_sensors = np.array(self._basis.at_sensors)
        uncorrected = as_complex(product(weights, as_pairs(at_sensors)))
        if self.exposure is not None:
            for steps, group in zip(members, groups):
                weights[steps, : self._eddy_count] = group.strengths(
                    uncorrected[steps], at_sensors[: self._eddy_count], progress
                )
        both = np.array([as_complex(product(weights, as_pairs(at_sensors))), uncorrected])
        return StepFields(weights.astype(np.float32), list(self._basis.fields), misfits, both)


def sample_nodes(
    grid: Grid, network: Network, levels: tuple[float, ...]
) -> tuple[np.ndarray, np.ndarray]:
    """Return the (n,) columns and (n, 3) heights in m at which first guesses are fitted.

    The columns lie all over the grid, and around each mast, where the weights change fastest.
    """
    lattice, rng = grid.lattice, np.random.default_rng(0)
    shape = len(network.masts), _NEAR_EACH_MAST
    distances = lattice.cell * (max(lattice.nx, lattice.ny) / 4) ** rng.random(shape)
    centres = network.places[[mast[0] for mast in network.masts], None]
    near = lattice.corners((centres + distances * np.exp(2j * np.pi * rng.random(shape))).ravel())
    # Shelter differs from one slope to the next, so half of the columns go to the steep ground.
    steep = abs(grid.complex_slopes) ** 2 + 1e-9
    odds = (steep / steep.sum() + 1 / lattice.size) / 2
    spread = rng.choice(lattice.size, min(_SAMPLE_COLUMNS, lattice.size), False, odds)
    columns = np.concatenate([spread, near[0][:, 0]])
    pools = levels, np.union1d(levels, network.heights), _ALOFT_M
    return columns, np.column_stack([rng.choice(pool, len(columns)) for pool in pools]).astype(
        np.float32
    )
