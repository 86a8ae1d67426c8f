"""The solved fields that a page stores, at its pixels and round its sensors.

The page applies the terrain's response to a uniform wind to each place's own interpolated wind, and
adjusts the differences between places as over flat ground. Stored fields then add the shelter, the
rest of that adjustment, and the eddies that match the stations.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...core.algebra import as_complex
from ...core.log_heights import along_knots, log_place
from ...core.progress import Progress
from ...core.wind import DIRECTIONS
from ...flow.effects.reach import FADING_EXPONENT, share_of_wind_aloft
from ...flow.field import WindField
from ...flow.guess.first_guess import FirstGuess
from ...flow.guess.interpolation import Interpolation
from ...flow.levels.pixels import Pixels
from ...flow.matching.exposure import Exposure, find_exposure
from ...flow.matching.match import is_matched
from ...flow.matching.trials import CountedSolves
from ...flow.model import FlowModel, SolveRequest
from ...flow.solvers.selection import alpha_of
from .modes import Modes, as_column_winds
from .sample import Sample

# The depths through which the wind aloft and the local wind hold, if they fade. The second is in
# metres for sensors 1 m high. Both are integrals of the fadings in `flow/effects/reach.py`.
ALOFT_DEPTH_M, LOCAL_DEPTH = 900.0, 19.0


class PagePoints:
    """The points at which a page stores the wind.

    They are each level's pixels, and then the four columns round each sensor, at its height.
    """

    def __init__(self, pixels: Pixels, first_guess: FirstGuess, progress: Progress) -> None:
        network, lattice = first_guess.network, first_guess.grid.lattice
        self.levels, self._lattice = first_guess.settings.levels, lattice
        self._pixels = replace(pixels, rotations=np.ones(len(pixels.places)))
        corners, self.sensor_weights = lattice.corners(network.places)
        self.corners, self._sensor_heights = corners.ravel(), np.repeat(network.heights, 4)
        self.highest = first_guess.interpolate(
            network.winds, np.arange(lattice.size), progress
        ).highest
        heights = np.append(np.repeat(self.levels, len(pixels.places)), self._sensor_heights)
        knots = network.knots
        self.fades = Interpolation(first_guess.site, first_guess.settings).relief is not None
        # The model fades the wind at its nodes: (3, points) the two round each, and its share.
        nodes = first_guess.grid.sigma * first_guess.grid.depths(np.arange(lattice.size)).mean()
        below, share = log_place(nodes, heights)
        self.between_nodes = np.array([nodes[below], nodes[below + 1], share])
        self.sample = Sample.of(lattice)
        alpha = float(np.mean(alpha_of(first_guess.site, first_guess.settings)))
        self.shallow_response = self.sample.shallow_response(alpha, nodes[-1])
        self._places = self.of_columns(lattice.places())
        # (knots, points): each departure's share of the wind.
        self.hats = along_knots(knots, np.eye(len(knots)), np.tile(heights, (len(knots), 1)))

    def of_columns(self, values: np.ndarray) -> np.ndarray:
        """Values at the grid's (columns,), interpolated to the (points,)."""
        at_pixels = self._lattice.interpolate(values, self._pixels.places)
        return np.append(np.tile(at_pixels, len(self.levels)), values[self.corners])

    def winds(self, field: WindField, progress: Progress) -> np.ndarray:
        """A field's u, v and w in the model's frame, as (3, points) in m/s."""
        at_pixels = self._pixels.winds(field, self.levels, progress.part(0, 0)).reshape(3, -1)
        near_sensors = field.in_columns(self.corners, self._sensor_heights[:, None])[..., 0]
        return np.hstack([at_pixels, near_sensors]).astype(np.float32)

    def at_sensors(self, winds: np.ndarray) -> np.ndarray:
        """The (..., sensors) u + iv at the sensors, from (..., 3, points) winds."""
        near = winds[..., :2, -len(self.corners) :]
        corners = (near[..., 0, :] + 1j * near[..., 1, :]).reshape(*near.shape[:-2], -1, 4)
        return (corners * self.sensor_weights).sum(axis=-1)

    def local(self, channels: np.ndarray, highest: np.ndarray) -> np.ndarray:
        """Each point's shares of its own wind and of that aloft, as (2, points) u + iv."""
        reference, aloft, *departures = map(self.of_columns, channels)
        lower, upper = share_of_wind_aloft(self.of_columns(highest), self.between_nodes[:2].T).T
        shares = lower + self.between_nodes[2] * (upper - lower)
        of_masts = sum(map(np.multiply, departures, self.hats))
        return np.array([(1 - shares) * reference + of_masts, shares * aloft])

    def estimate(
        self, uniform: np.ndarray, channels: np.ndarray, highest: np.ndarray
    ) -> np.ndarray:
        """The (3, points) wind from the uniform response and the flat-ground adjustment alone."""
        reference, aloft, *departures = channels[:, self.sample.columns]
        # The masts' highest departure holds up to the lid.
        deep = aloft * (not self.fades) + sum(departures[-1:])
        own_depth = LOCAL_DEPTH * highest[self.sample.columns] ** FADING_EXPONENT
        shallow = (aloft * ALOFT_DEPTH_M + (reference - aloft) * own_depth) * self.fades
        flat = self.sample.flat_adjustment(deep, shallow, self.shallow_response)
        flat = self.sample.lattice.interpolate(flat, self._places)
        change = np.array([flat.real, flat.imag, 0 * flat.real])
        return _response(uniform, self.local(channels, highest).sum(axis=0)) + change


@dataclass(frozen=True, eq=False)
class Basis:
    """The solved fields that a page sums to get the wind. Each set is (fields, 3, points)."""

    points: PagePoints
    modes: Modes
    exposure: Exposure | None
    uniform: np.ndarray  # for unit winds towards x and towards y, without shelter or fetch
    shelter: np.ndarray  # what those two add, for unit winds towards each of the `DIRECTIONS`
    patterns: np.ndarray  # for each mode, plain and turned by 90°, less `PagePoints.estimate`
    eddies: np.ndarray  # for unit corrections along x and y at each sensor inside the grid

    @classmethod
    def of(cls, model: FlowModel, pixels: Pixels, progress: Progress) -> Basis:
        """Solve all the fields for a model, with one adjustment for each."""
        first_guess, solver = model.first_guess, model.solver
        points = PagePoints(pixels, first_guess, progress)
        modes = Modes.of(first_guess, points.sample.columns, progress)
        effects = first_guess.effects
        matched = is_matched(first_guess)
        is_directional = effects or first_guess.site.fetch
        linear = FirstGuess(
            replace(first_guess.site, fetch=None),
            first_guess.settings,
            None,
            effects and effects.without_shelter(),
        )
        turns = np.exp(2j * np.pi * np.arange(DIRECTIONS if is_directional else 0) / DIRECTIONS)
        strengths = as_complex(np.eye(2 * first_guess.network.inside.sum() * matched))
        total = 2 + len(turns) + 2 * len(modes.patterns) + len(strengths)
        done = 0
        quiet = progress.part(0, 0)

        def solved(guess: WindField) -> np.ndarray:
            nonlocal done
            done += 1
            progress.advance(0.1 + 0.9 * (done - 1) / total)
            return points.winds(guess.changed_by(solver.adjust(guess, quiet).change), quiet)

        def solved_from(guess: FirstGuess, values: np.ndarray) -> np.ndarray:
            return solved(
                guess.extended_upward(as_column_winds(values, points.highest, points.fades), quiet)
            )

        def stacked(fields: list[np.ndarray]) -> np.ndarray:
            return np.array(fields, np.float32).reshape(len(fields), *uniform.shape[1:])

        even = np.zeros(modes.patterns.shape[1:], dtype=complex)
        even[:2] = 1
        uniform = np.array([solved_from(linear, turn * even) for turn in (1, 1j)])
        shelter = [
            solved_from(first_guess, turn * even) - _response(uniform, turn) for turn in turns
        ]
        patterns = [
            solved_from(linear, values) - points.estimate(uniform, values, points.highest)
            for mode in modes.patterns
            for values in (mode, 1j * mode)
        ]
        eddies = [
            solved(model.guess(SolveRequest(correction_strengths=each), quiet))
            for each in strengths
        ]
        exposure = find_exposure(first_guess, CountedSolves(model, quiet))[0] if matched else None
        return cls(points, modes, exposure, uniform, *map(stacked, (shelter, patterns, eddies)))


def _response(uniform: np.ndarray, winds: np.ndarray | complex) -> np.ndarray:
    return uniform[0] * np.real(winds) + uniform[1] * np.imag(winds)
