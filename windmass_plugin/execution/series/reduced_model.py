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
from ...core.geometry.grid import Grid
from ...core.progress import Progress
from ...flow.matching.exposure import Exposure, find_exposure
from ...flow.matching.match import is_matched
from ...flow.matching.trials import CountedSolves
from ...flow.model import Effort, RequestSolver, SolveRequest
from ...flow.profiles.hourly import AirPoints, HourlyAir
from ...reading.stations.network import Network
from .basis import Basis, Extract, efforts_for
from .reporting import ReportingSensors
from .snapshots import Fit

_SAMPLE_COLUMNS, _NEAR_EACH_MAST = 1500, 16
# The hills feel the wind up to about their own width above them.
_ALOFT_M = (100.0, 300.0, 800.0)
_GENTLE_SLOPE, _MOST_LEEWAY = 0.005, 3.0


class StepFields(NamedTuple):
    """The wind of some time steps at the probed places, held as `weights` @ `fields`."""

    weights: np.ndarray  # (steps, fields)
    fields: list[np.ndarray]  # each is u, v and w as (3, places)
    misfits: np.ndarray  # (steps,) relative errors of the fit to the sampled first guess
    # (3, steps, sensors) u + iv: matched, before that, and as they would be over flat ground
    at_sensors: np.ndarray | None = None
    air: HourlyAir | None = None  # of these steps; the sums themselves are neutral winds
    points: AirPoints | None = None  # the probed places

    def factors(self, places: slice, steps: slice | np.ndarray) -> np.ndarray:
        """Return what turns neutral winds into those in each step's air, as (places, steps)."""
        shape = len(self.fields[0][0, places]), len(self.weights[steps])
        if not (self.air and self.points and shape[0]):
            return np.broadcast_to(np.float32(1), shape)
        return np.broadcast_to(self.air.factors(self.points.part(places))[:, steps], shape)

    def stacked(self, places: slice) -> np.ndarray:
        """Return the basis fields at some places, as (fields, 3, places)."""
        return np.array([field[:, places] for field in self.fields])

    def at(self, places: slice, steps: slice | np.ndarray = np.s_[:]) -> np.ndarray:
        """Return u, v and w as (3, places, steps)."""
        winds = weighted_sums(self.stacked(places), self.weights[steps])
        winds *= self.factors(places, steps)
        return winds

    def whole(self, step: int) -> np.ndarray:
        """Return the neutral u, v and w of one step at all places, as (3, places)."""
        return sum(map(np.multiply, self.weights[step], self.fields), np.zeros(1))


def weighted_sums(fields: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the (3, places, steps) sums of (fields, 3, places) with (steps, fields) weights."""
    sums = product(fields.reshape(len(fields), -1).T, weights.T)
    return sums.reshape(3, fields.shape[2], len(weights))


class SampledSteps(NamedTuple):
    """Some steps' first guesses at a sample of nodes."""

    winds: np.ndarray  # (steps, columns, k) u + iv
    flat_ground_winds: np.ndarray  # (steps, sensors)
    groups: list[tuple[np.ndarray, ReportingSensors]]  # the steps in which the same sensors report


class ReducedModel:
    """The model of one stability class, which gives steps as weighted sums of solved fields."""

    def __init__(
        self, model: RequestSolver, step_count: int, keep: Extract, progress: Progress
    ) -> None:
        self.solver = model
        self._whole = first_guess = model.first_guess
        network = first_guess.network
        efforts = efforts_for(first_guess.settings, step_count)
        self._basis = Basis(model, efforts, keep)
        self.sample = sample_nodes(first_guess.grid, network, first_guess.settings.levels)
        self._leeway = _steepness_of_sample(first_guess.grid, self.sample[0])
        self.exposure: Exposure | None = None
        if is_matched(first_guess):
            trials = CountedSolves(model, progress.part(0, 0.1))
            self.exposure = find_exposure(first_guess, trials)[0]
            # The eddies are nearly mass-consistent as they are.
            effort = Effort.ONE_CYCLE if Effort.ONE_CYCLE in efforts else efforts[0]
            units = np.eye(2 * network.inside.sum())
            requests = [SolveRequest(None, each, effort=effort) for each in as_complex(units)]
            self._basis.add(requests, progress)
        self._eddy_count = self.size

    @property
    def size(self) -> int:
        """The number of fields so far."""
        return len(self._basis.fields)

    @property
    def solves(self) -> int:
        """How many of the fields were solved."""
        return self._basis.solves

    def first_guesses(
        self,
        winds: np.ndarray,
        gridded: np.ndarray | None,
        nodes: tuple[np.ndarray, np.ndarray],
        progress: Progress,
    ) -> SampledSteps:
        """Evaluate the steps' first guesses at (n,) columns and their (n, k) heights.

        `winds` is (steps, sensors) u + iv in the frame, NaN where a sensor does not report.
        `gridded` is (steps, heights, nodes), for a site with a weather model's nodes.
        """
        which = np.zeros(len(winds), int)
        if winds.size:
            patterns = np.packbits(np.isfinite(winds), axis=1)
            keys = patterns.view(f"V{patterns.shape[1]}").ravel()
            which = np.unique(keys, return_inverse=True)[1]
        sampled, groups = np.empty((len(winds), *nodes[1].shape), np.complex64), []
        flat = winds.astype(complex)
        for kind in range(which.max() + 1):
            progress.check()
            steps = np.flatnonzero(which == kind)
            group = ReportingSensors(self._whole, winds[steps], self.exposure)
            at_nodes = None if gridded is None else gridded[steps]
            sampled[steps] = group.first_guess.sampled(
                group.flat_ground_winds, *nodes, progress, at_nodes
            )
            flat[steps[:, None], np.isfinite(winds[steps[0]])] = group.flat_ground_winds
            groups.append((steps, group))
        return SampledSteps(sampled, flat, groups)

    def solve(
        self,
        winds: np.ndarray,
        gridded: np.ndarray | None,
        counts: np.ndarray,
        tolerance: float,
        progress: Progress,
    ) -> StepFields:
        """Return the steps' fields, growing the basis until it fits to the relative `tolerance`."""
        sampled, flat, groups = self.first_guesses(winds, gridded, self.sample, progress)
        sampled /= np.maximum(self._whole.profile.shape(*self.sample), 0.3)

        def request_of(step: int) -> SolveRequest:
            return SolveRequest(
                flat[step].copy(), gridded=None if gridded is None else gridded[step].copy()
            )

        rows = sampled.reshape(len(winds), -1).view(np.float32).astype(float)
        weights, misfits = self._basis.weights(
            Fit(rows, counts, tolerance * self._leeway), request_of, progress
        )
        at_sensors = np.array(self._basis.at_sensors)
        uncorrected = as_complex(product(weights, as_pairs(at_sensors)))
        if self.exposure is not None:
            for steps, group in groups:
                weights[steps, : self._eddy_count] = group.strengths(
                    uncorrected[steps], at_sensors[: self._eddy_count], progress
                )
        matched = as_complex(product(weights, as_pairs(at_sensors)))
        return StepFields(
            weights.astype(np.float32),
            list(self._basis.fields),
            misfits,
            np.array([matched, uncorrected, flat]),
        )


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
    return columns, np.array([rng.choice(pool, len(columns)) for pool in pools], np.float32).T


def _steepness_of_sample(grid: Grid, columns: np.ndarray) -> float:
    """Return how many times steeper the sampled columns are than the map.

    Misfits arise on slopes, which the sample favours. Round a lone hill, the map's misfit is
    therefore far smaller than the sample's.
    """
    slopes = abs(grid.complex_slopes) + _GENTLE_SLOPE
    return float(np.clip(slopes[columns].mean() / slopes.mean(), 1, _MOST_LEEWAY))
