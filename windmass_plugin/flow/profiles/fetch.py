"""How the surface upwind changes the wind, after the European Wind Atlas (Troen and Petersen).

Far upwind, the wind is in balance with the surface by the geostrophic drag law. After each change
of roughness an internal boundary layer grows, within which the wind takes on the new surface. The
surface is sampled in ever wider steps along each direction, and each step counts as one change.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter

from ...core.geometry.lattice import Lattice
from ...core.log_heights import along_knots
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.wind import DIRECTIONS, between_directions
from ...reading.surface.surface import FETCH_REACH_M, RIM_CELLS, Surface
from .drag_law import TROPICS_DEG, typical_friction, wide_surface_wind
from .laws import COMMON_HEIGHT_M, LogarithmicLaw

# The heights of the table. The last is above the boundary layer, where the surface is not felt.
_HEIGHTS_M = COMMON_HEIGHT_M * 2.0 ** np.arange(-6, 4)
_STEP_RATIO = 1.5
# Each sample is a mean over a patch with this standard deviation, as a share of its distance.
_BLUR = 0.13
# The boundary layer takes an hour or two of travel to come into balance with a new surface, both in
# its friction and in its stratification.
_MEMORY_M = 40_000.0
# Air from far upwind has come with the wind aloft, which friction has not turned. That wind blows
# this many degrees further clockwise in the north, and takes over within this distance.
_VEER_DEG, _VEER_WITHIN_M = 25.0, 3000.0
_LAYER_GROWTH = 0.9
# As shares of the layer's height: the wind is the new surface's below one, and the old above two.
_ADJUSTED_BELOW, _UNTOUCHED_ABOVE = 0.09, 0.3


@dataclass(frozen=True, eq=False)
class Fetch:
    """What the upwind surface does in each column, for each of the `DIRECTIONS`."""

    gains: np.ndarray  # (directions, columns, heights): the wind over the surface law's, less 1
    water: np.ndarray  # (directions, columns): the share of water upwind
    only: np.ndarray | None = None  # the ascending columns that it holds, if not all

    @classmethod
    def of(
        cls,
        surface: Surface,
        lattice: Lattice,
        latitude: float,
        progress: Progress,
        only: np.ndarray | None = None,
    ) -> Fetch:
        """Work it out for all columns, or for `only` some."""
        only = None if only is None else np.unique(only)
        columns = np.arange(lattice.size) if only is None else only
        gains = np.empty((DIRECTIONS, len(columns), len(_HEIGHTS_M)), np.float16)
        water = np.empty((DIRECTIONS, len(columns)), np.float16)
        upwind, law = UpwindSurface(surface, lattice, latitude, progress), LogarithmicLaw(surface)
        # Above the common height, all surfaces' winds draw together towards the one aloft.
        reach = np.clip(
            np.log(_HEIGHTS_M[-1] / _HEIGHTS_M) / np.log(_HEIGHTS_M[-1] / COMMON_HEIGHT_M), 0, 1
        )
        scale = reference_scale(surface, latitude)

        def fill(block: slice) -> None:
            own = columns[block]
            roughness, displacement = surface.at(own)
            # Within a canopy the factor stays that of its top.
            heights = np.maximum(_HEIGHTS_M, displacement + np.e * roughness)
            by_law = scale * law.shape(own, heights)
            for direction in range(DIRECTIONS):
                winds, water[direction, block] = upwind.winds(
                    own, heights - displacement, direction
                )
                gains[direction, block] = (winds / by_law - 1) * reach

        for_each(progress.blocks(len(columns), 8192), fill, progress)
        return cls(gains, water, only)

    def factor(self, winds: np.ndarray, columns: np.ndarray, heights: np.ndarray) -> np.ndarray:
        """Return the factor on the surface law at (columns, k) heights, for (columns,) u + iv."""
        first, second, share = between_directions(winds, DIRECTIONS)
        rows, share = self._rows(columns), share[:, None].astype(np.float32)
        gains = self.gains[first, rows] * (1 - share) + self.gains[second, rows] * share
        return 1 + along_knots(_HEIGHTS_M, gains, heights)

    def water_of(self, columns: np.ndarray) -> np.ndarray:
        """Return the share of water upwind, as (directions, columns)."""
        return self.water[:, self._rows(columns)]

    def _rows(self, columns: np.ndarray) -> np.ndarray:
        return columns if self.only is None else np.searchsorted(self.only, columns)


def reference_scale(surface: Surface, latitude: float) -> float:
    """Return the reference wind in m/s over the mean surface, under the typical wind aloft."""
    above = COMMON_HEIGHT_M - surface.mean_displacement
    return float(wide_surface_wind(math.log(surface.mean_roughness), above, latitude))


def internal_layer_height(fetch: np.ndarray | float, log_roughness: np.ndarray) -> np.ndarray:
    """Return h in m, where (h / z0)(ln(h / z0) - 1) = 0.9 fetch / z0 (Panofsky and Dutton)."""
    roughness = np.exp(log_roughness)
    growth = _LAYER_GROWTH * fetch / roughness
    scaled = np.e + growth / np.log(np.e + growth / 4)
    for _ in range(2):  # Newton's method
        scaled = (scaled + growth) / np.log(scaled)
    return scaled * roughness


class UpwindSurface:
    """The surface's maps, blurred for each distance at which they are sampled."""

    def __init__(
        self, surface: Surface, lattice: Lattice, latitude: float, progress: Progress
    ) -> None:
        self._surface, self._lattice, self._latitude = surface, lattice, latitude
        count = max(math.ceil(math.log(2 * FETCH_REACH_M / lattice.cell, _STEP_RATIO)), 1)
        self._fetches = (lattice.cell / 2 * _STEP_RATIO ** np.arange(count)).tolist()
        self._samples: list[tuple[float, Lattice, np.ndarray]] = []
        maps = surface.surroundings
        for fetch in self._fetches:
            progress.check()
            distance = fetch * _STEP_RATIO**0.5
            own = next((m for m in maps if distance < 0.75 * RIM_CELLS * m.lattice.cell), maps[-1])
            # Sampling between cells blurs too.
            blur = math.sqrt(max((_BLUR * distance / own.lattice.cell) ** 2 - 0.2, 0))
            logs, wet = (gaussian_filter(values, blur, mode="nearest") for values in own[1:])
            # As one complex map, the two are sampled at the cost of one.
            both = np.pad(logs + 1j * wet, (0, 1), "edge").astype(np.complex64)
            self._samples.append((distance, own.lattice, both))

    def winds(
        self, columns: np.ndarray, heights: np.ndarray, direction: int
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return the wind in m/s under the typical wind aloft, and the share of water upwind.

        `heights` are (columns, k) above the displacement height, and ascend in each column.
        """
        log_roughness, water = self._along(columns, direction)
        logs = np.log(heights.T.astype(np.float32, order="C"))
        friction = typical_friction(log_roughness[-1], self._latitude)
        winds = friction * np.maximum(logs - log_roughness[-1], 1)
        lowest, blend = logs.min(axis=1), math.log(_UNTOUCHED_ABOVE / _ADJUSTED_BELOW)
        for step in reversed(range(len(self._fetches))):
            new, old = log_roughness[step], log_roughness[step + 1]
            layer = np.log(internal_layer_height(self._fetches[step], np.maximum(new, old)))
            # The two profiles meet at the layer's top.
            friction = friction * (layer - old) / (layer - new)
            top = layer + math.log(_UNTOUCHED_ABOVE)
            reached = slice(np.searchsorted(lowest, top.max()))
            within = np.clip((top - logs[reached]) / blend, 0, 1)
            winds[reached] += within * (
                friction * np.maximum(logs[reached] - new, 1) - winds[reached]
            )
        return winds.T, water

    def _along(self, columns: np.ndarray, direction: int) -> tuple[list[np.ndarray], np.ndarray]:
        """Return ln z0 under the columns and after each step upwind, and the share of water."""
        places, towards = self._lattice.places(columns), np.exp(2j * np.pi * direction / DIRECTIONS)
        before = np.log(self._surface.roughness[columns]).astype(np.float32)
        felt, weight = [before], 1.0
        water: np.ndarray = np.zeros(len(columns))
        beyond = [*self._fetches[1:], math.inf]
        for fetch, end, (distance, lattice, surface) in zip(self._fetches, beyond, self._samples):
            sampled = _bilinear(
                lattice, surface, places - distance * towards * self._veer(distance)
            )
            here, wet = sampled.real, sampled.imag
            # A far change counts less, since the drag law has already taken over from it.
            felt.append(felt[-1] + (here - before) * math.exp(-fetch / _MEMORY_M))
            remaining = math.exp(-end / _MEMORY_M)
            before, water, weight = here, water + (weight - remaining) * wet, remaining
        return felt, water

    def _veer(self, distance: float) -> complex:
        """Return the turn from the surface wind to the path that the air took from `distance`."""
        hemisphere = min(max(self._latitude / TROPICS_DEG, -1), 1)
        degrees = _VEER_DEG * hemisphere * -math.expm1(-distance / _VEER_WITHIN_M)
        return complex(np.exp(-1j * math.radians(degrees)))


def _bilinear(lattice: Lattice, padded: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Sample a map whose last row and column are repeated. This is twice as quick as scipy."""
    x, y = lattice.indices(places)
    x, y = np.clip(x, 0, lattice.nx - 1), np.clip(y, 0, lattice.ny - 1)
    i, j, width = x.astype(int), y.astype(int), lattice.nx + 1
    east, north, first = (x - i).astype(np.float32), (y - j).astype(np.float32), j * width + i
    a, b, c, d = (padded.take(first + step) for step in (0, 1, width, width + 1))
    lower, upper = a + east * (b - a), c + east * (d - c)
    return lower + north * (upper - lower)
