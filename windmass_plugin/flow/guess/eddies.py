"""Divergence-free corrections around each sensor, with which matching closes its misfit.

Changing a station's value in the first guess is a poor way to steer the result: the adjustment
removes the divergent part of the change, and near the ground it can cancel or reverse it. A
correction drawn from a stream function, and bent to follow the ground, is mass-consistent already.
It passes through the adjustment nearly untouched, whatever the terrain and α.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...core.blas import product
from ...core.geometry.grid import of_columns
from ...core.log_heights import along_knots
from ...core.progress import Progress
from ..effects.reach import localness, share_of_wind_aloft
from ..field import WindField
from .first_guess import FirstGuess

_BLOCK_PAIRS = 100_000
_REACH_OF_DIAGONAL = 1 / 8
_LEAST_REACH_CELLS = 4
# On rugged ground a misfit is local: it reaches as far as the sensor feels the ground.
_FOOTPRINT_HEIGHTS, _LEAST_FOOTPRINT_CELLS = 10.0, 0.3
# It ends within three times the mast's height, so that it makes no hot spot higher up.
_KNOT_RATIO, _LOCAL_KNOTS = 3 ** (1 / 5), 4
_FADING_KNOTS_M = np.array([50.0, 200, 2000])


class Eddies:
    """One pair of eddies for each sensor inside the grid, scaled by its correction strength.

    A strength s is u + iv at the sensor's own height. It adds the curl of (s × r) f(r), where f
    falls logarithmically from 1 within a cell to 0 beyond an eighth of the grid's diagonal. With
    all those scales in equal parts, near neighbours can differ without moving the wind far away.
    With the terrain effects, it fades above the mast, and shrinks on rugged ground to a patch.
    """

    def __init__(self, first_guess: FirstGuess) -> None:
        network, self._lattice = first_guess.network, first_guess.grid.lattice
        self._grid = first_guess.grid
        self._profile, self._knots = first_guess.profile.linear, network.knots
        self._places = network.places[network.inside]
        self._heights = network.heights[network.inside]
        whole, sensor_ground = first_guess.site.whole, first_guess.site.sensor_ground
        cell, inside = whole.cell, network.inside
        amounts = (network.shares / first_guess.sensor_shapes[:, None])[inside]
        tops = network.tops[network.mast_labels][inside]
        local = localness(sensor_ground.ruggedness)[inside]
        footprint = np.maximum(_FOOTPRINT_HEIGHTS * tops, _LEAST_FOOTPRINT_CELLS * cell)
        diagonal = np.hypot(whole.nx, whole.ny)
        wide = max(_REACH_OF_DIAGONAL * diagonal, _LEAST_REACH_CELLS) * cell
        reach = wide * np.minimum(footprint / wide, 1) ** local
        self._core_squared, self._reach_squared = np.minimum(cell, reach / 2) ** 2, reach**2
        if first_guess.site.relief:
            # Each fading needs a knot at its start and its end. Masts of similar height share them.
            steps = np.ceil(np.log(tops) / np.log(_KNOT_RATIO))
            starts, ends = (_KNOT_RATIO ** (steps + more) for more in (0, _LOCAL_KNOTS))
            self._knots = np.union1d(network.knots, [*starts, *ends, *_FADING_KNOTS_M])
            knots = np.tile(self._knots, (len(amounts), 1))
            gone = np.clip(np.log(knots / starts[:, None]) / np.log(ends / starts)[:, None], 0, 1)
            fading = (1 - share_of_wind_aloft(starts, knots)) * (1 - local[:, None] * gone)
            amounts = along_knots(network.knots, amounts, knots) * fading
        self._amounts, self._local = amounts, local
        # The fading takes many knots, and their tables much memory.
        self._dtype: type = np.complex64 if first_guess.site.relief else complex

    def added_to(self, guess: WindField, strengths: np.ndarray, progress: Progress) -> WindField:
        """Return `guess` with the eddies of these (inside sensors,) u + iv strengths added."""
        alone = self.alone(strengths, progress)
        # Apart, the eddies stay the same in all winds. Merged, they are quicker to evaluate.
        is_apart = bool(guess.profile.fetch or guess.profile.air)
        departure = alone.departure * (not is_apart)
        for block in progress.blocks(len(departure) if guess.departure.any() else 0):
            knots = np.tile(self._knots, (block.stop - block.start, 1))
            departure[block] += along_knots(guess.knots, guess.departure[block], knots)
        corrections = alone.departure if is_apart else None
        added = replace(guess, knots=self._knots, departure=departure, corrections=corrections)
        return added.changed_by(*alone.changes)

    def alone(self, strengths: np.ndarray, progress: Progress) -> WindField:
        """Return the field of the eddies alone, with the w that makes them follow the ground."""
        table: np.ndarray = np.empty((self._lattice.size, len(self._knots)), self._dtype)
        active = np.flatnonzero(strengths)
        amounts = (strengths[:, None] * self._amounts)[active]
        for block in progress.blocks(self._lattice.size, _BLOCK_PAIRS // (len(active) + 1) + 1):
            direct, mirrored = self._kernel(self._lattice.places(block), active)
            table[block] = product(
                np.hstack([direct, mirrored]), np.vstack([amounts, amounts.conj()])
            )
        level = WindField(self._grid, self._profile, np.zeros(len(table)), self._knots, table)

        slopes = self._grid.complex_slopes

        def along_the_ground(columns: np.ndarray, nodes: int) -> np.ndarray:
            heights = self._grid.heights(columns, np.float32)[:, :nodes]
            rising = (of_columns(table, columns) * slopes[columns, None].conj()).real
            wind = np.zeros((3, nodes, len(columns)), np.float32).swapaxes(1, 2)
            wind[2] = along_knots(self._knots, rising, heights) * self._profile.shape(
                columns, heights
            )
            return wind

        return level.changed_by(along_the_ground)

    def response(self) -> np.ndarray:
        """Return the unadjusted u and v per unit strength, as (sensors, 2, strengths, 2)."""
        columns, weights = self._lattice.corners(self._places)
        count = len(self._places)
        heights = self._heights[:, None]
        amounts = along_knots(self._knots, self._amounts, np.tile(self._heights, (count, 1))).T
        east, north = np.zeros((2, count, count), dtype=complex)
        for corner, weight in zip(columns.T, weights.T):
            direct, mirrored = self._kernel(self._lattice.places(corner))
            scale = weight[:, None] * self._profile.shape(corner, heights) * amounts
            east += scale * (direct + mirrored)
            north += scale * 1j * (direct - mirrored)
        both = np.stack([east, north], axis=2)
        return np.stack([both.real, both.imag], axis=1)

    def _kernel(
        self, places: np.ndarray, stations: np.ndarray | slice = np.s_[:]
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return (places, stations) a and b: a strength s adds the wind a s + b conj(s)."""
        offsets = places[:, None] - self._places[stations]
        squares = offsets.real**2 + offsets.imag**2
        reach, core = self._reach_squared[stations], self._core_squared[stations]
        outer, inner, scale = reach + squares, core + squares, np.log(reach / core)
        # So shallow a correction needs no return flow: the air makes way above it.
        slope = (1 - self._local[stations]) * (1 / outer - 1 / inner) / scale
        return np.log(outer / inner) / scale + squares * slope, -slope * offsets**2
