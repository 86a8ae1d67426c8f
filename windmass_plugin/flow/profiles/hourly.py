"""The air of each time step, as a factor on the neutral wind under the same wind aloft.

The model solves neutral fields. Each measurement is divided by the factor at its own place and
height, and the result is multiplied by it. So the stations stay matched, and a record needs no
more solves for having days and nights.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ...core.log_heights import along_knots, log_place

# The factor is tabulated at these heights, and at those of tall masts.
AIR_HEIGHTS_M = 100 * 2.0 ** (np.arange(-12, 8) / 2)
# Stratification dies out between these heights, which puts a light night's jet near 200 m.
_FADE_FROM_M, _FADE_TO_M = 100.0, 1000.0
# The sea has no daily cycle. It is slightly stable in the mean, which adds to its shear exponent.
_WATER_EXPONENT, _WATER_UNCHANGED_AT_M = 0.01, 10.0
# Above the top measurement, its shear changes the profile's exponent by at most this much.
GREATEST_CHANGE = 0.15
# A mast's shear tells about the land and the weather within about this distance.
_SHEAR_REACH_M = 30_000.0


class MastShear(NamedTuple):
    """What one mast's measured shear adds to the logarithm of the factor."""

    place: complex
    generality: float  # from 0 where the shear is the spot's own, to 1 on a plain
    footprint: float  # the radius in m of that spot
    water: np.ndarray  # (steps,) the share of water upwind of it
    logs: np.ndarray  # (heights, steps)


class AirPoints(NamedTuple):
    """The places at which factors are wanted."""

    places: np.ndarray  # x + iy in the frame
    heights: np.ndarray  # m above ground
    water: np.ndarray | None = None  # (directions, places) upwind, if the surface has a map

    def part(self, chosen: slice | np.ndarray) -> AirPoints:
        """Return some of the places."""
        water = None if self.water is None else self.water[:, chosen]
        return AirPoints(self.places[chosen], self.heights[chosen], water)


@dataclass(frozen=True, eq=False)
class HourlyAir:
    """The logarithm of each step's factor, linear in the logarithm of height between `heights`."""

    heights: np.ndarray
    land: np.ndarray  # (heights, steps)
    sectors: np.ndarray  # (steps,) the nearest of the `DIRECTIONS`
    water: float = 0.0  # its share, where the surface has no map
    masts: Sequence[MastShear] = ()

    def of_steps(self, steps: np.ndarray) -> HourlyAir:
        """Return the air of some steps."""
        masts = [m._replace(water=m.water[steps], logs=m.logs[:, steps]) for m in self.masts]
        return replace(self, land=self.land[:, steps], sectors=self.sectors[steps], masts=masts)

    def factors(self, points: AirPoints) -> np.ndarray:
        """Return the factors as (places, steps), or as (1, steps) if all places have the same."""
        heights = (
            points.heights[:1] if (points.heights == points.heights[:1]).all() else points.heights
        )
        below, share = log_place(self.heights, heights)
        share = share[:, None].astype(np.float32)

        def at_heights(table: np.ndarray) -> np.ndarray:
            return table[below] * (1 - share) + table[below + 1] * share

        logs = at_heights(self.land)
        water: np.ndarray = np.full((1, 1), self.water, np.float32)
        if points.water is not None and points.water.any():
            water = points.water.T.astype(np.float32)[:, self.sectors]
        logs = logs + water * (at_heights(self._over_water[:, None]) - logs)
        for mast, weights in zip(self.masts, self._mast_weights(points.places)):
            # Over water, a land mast's shear says nothing; nor the other way round.
            logs = logs + weights[:, None] * (1 - abs(water - mast.water)) * at_heights(mast.logs)
        return np.exp(logs)

    def of_moment(self, heights: np.ndarray, water: np.ndarray | None) -> np.ndarray:
        """Return the first step's factors at (columns, k) heights, for (columns,) water shares."""
        share = np.full(len(heights), self.water) if water is None else water.astype(np.float32)
        logs = self.land[:, 0] + share[:, None] * (self._over_water - self.land[:, 0])
        return np.exp(along_knots(self.heights, logs, heights))

    @property
    def _over_water(self) -> np.ndarray:
        logs = _WATER_EXPONENT * np.log(self.heights / _WATER_UNCHANGED_AT_M)
        return (fading_aloft(self.heights) * logs).astype(np.float32)

    def _mast_weights(self, places: np.ndarray) -> list[np.ndarray]:
        """Inverse square distance, against a neutral mast that always stands at the reach."""
        squares = [np.maximum(abs(places - mast.place) ** 2, 1e-6) for mast in self.masts]
        total = sum(1 / square for square in squares) + _SHEAR_REACH_M**-2
        return [
            (
                (m.generality + (1 - m.generality) * np.exp(-square / m.footprint**2))
                / (square * total)
            ).astype(np.float32)
            for m, square in zip(self.masts, squares)
        ]


def fading_aloft(heights: np.ndarray) -> np.ndarray:
    """Return 1 in the lower boundary layer, falling smoothly to 0 at its top."""
    share = np.clip(np.log(heights / _FADE_FROM_M) / np.log(_FADE_TO_M / _FADE_FROM_M), 0, 1)
    return 1 - share**2 * (3 - 2 * share)
