"""All terrain effects together: an α for each column, and a change to the first guess."""

from __future__ import annotations

import copy
import math
from dataclasses import replace
from typing import Callable

import numpy as np

from ...core.algebra import in_precision_of
from ...core.choices import Profile
from ...core.geometry.grid import Grid, of_columns
from ...core.log_heights import along_knots
from ...core.parallel import for_each
from ...core.progress import Progress
from ...core.settings import Settings
from ..field import NodalChange, WindField
from ..profiles.laws import COMMON_HEIGHT_M
from ..profiles.profile import VerticalProfile
from ..relief import ATTACHED, Relief
from ..site import SensorGround, Site
from .inner_layer import HEIGHTS_M, inner_layer
from .shelter import Shelter

# A station on ground with an RMS slope of 0.1 says as much as one on a plain 800 m away.
_REPRESENTATIVENESS_M_PER_SLOPE = 8000.0
# The share of the wind that a wake takes out of the first guess, at α = 1.
_WAKE_LOSS = 0.55
# What the ground does to the wind fades over the surface layer's depth.
SURFACE_LAYER_M = 100.0
# The power law is taken to touch a logarithmic profile at this height.
_TANGENT_M = 30.0

# Takes (..., columns, k) u + iv and (..., columns) reference winds, and returns what to add.
LocalChange = Callable[[np.ndarray, np.ndarray], np.ndarray]


def representativeness_m(sensor_ground: SensorGround) -> np.ndarray:
    """Return the (sensors,) extra distance in m that lowers the weight of rugged locations."""
    return _REPRESENTATIVENESS_M_PER_SLOPE * sensor_ground.ruggedness


def localness(sensor_ground: SensorGround) -> np.ndarray:
    """Return how local each sensor's misfit is, from 0 on a plain to 1 on rugged ground."""
    return np.minimum(sensor_ground.ruggedness / ATTACHED, 1)


def share_of_wind_aloft(
    hilliness: np.ndarray, highest: np.ndarray, heights: np.ndarray
) -> np.ndarray:
    """Return how far the local wind has given way to that aloft, from 0 to 1, as (columns, k).

    `highest` is the (columns,) height in m of the sensors nearby, above which the change begins.
    """
    above = np.maximum(heights - in_precision_of(highest, heights)[:, None], 0)
    return in_precision_of(hilliness, heights)[:, None] * (1 - np.exp(-above / SURFACE_LAYER_M))


def _roughness(site: Site, settings: Settings) -> float:
    if settings.profile is not Profile.POWER_LAW:
        return site.surface.mean_roughness
    return min(_TANGENT_M * math.exp(-1 / max(settings.shear, 0.002)), 1.0)


class TerrainEffects:
    """A site's separation, shelter and near-ground speed-up. Each vanishes over flat ground."""

    def __init__(
        self,
        site: Site,
        relief: Relief,
        settings: Settings,
        progress: Progress,
        *,
        around: Grid | None = None,
        only: np.ndarray | None = None,
    ) -> None:
        """`around` is a larger grid that holds the site; `only` limits the columns prepared."""
        self._grid = grid = site.grid
        self.alpha, self.hilliness = relief.alpha, relief.hilliness
        self._only = kept = None if only is None else np.unique(only)
        if around:
            kept = around.lattice.nearest(grid.lattice.places())
        self._shelter = Shelter(around or grid, progress, kept)
        self._inner = inner_layer(around or grid, _roughness(site, settings), progress, kept)
        self._inner_heights = HEIGHTS_M + site.surface.mean_displacement
        self._wake_loss = _WAKE_LOSS
        self._slopes = grid.complex_slopes[:, None]

    def without_shelter(self) -> TerrainEffects:
        """Return a copy without the shelter, which makes it linear in the wind."""
        linear = copy.copy(self)
        linear._wake_loss = 0.0
        return linear

    def at(self, columns: np.ndarray, heights: np.ndarray) -> LocalChange:
        """Return the function that gives the effects' change at (columns, k) heights."""
        alpha, slope = (
            in_precision_of(x, heights) for x in (self.alpha[columns, None], self._slopes[columns])
        )
        rows = columns if self._only is None else np.searchsorted(self._only, columns)
        attached = np.clip(2 - alpha, 0, 1)
        a, b = (attached * along_knots(self._inner_heights, t[rows], heights) for t in self._inner)
        # A large α makes climbing too cheap; on a slope, the wind still tilts with the ground.
        square = abs(slope) ** 2
        tilt = (1 / (1 + square) - 1 / (alpha**2 + square)) / 2 * np.exp(-heights / SURFACE_LAYER_M)
        a, b = a - tilt * square, b - tilt * slope**2

        # The adjustment refills part of a wake, and the more so the smaller α is.
        loss = self._wake_loss / np.sqrt(alpha)

        def change(winds: np.ndarray, references: np.ndarray) -> np.ndarray:
            gain = a * winds + b * winds.conj()
            return gain - loss * self._shelter(references, rows, heights) * (winds + gain)

        return change

    def fading(
        self,
        profile: VerticalProfile,
        references: np.ndarray,
        aloft: np.ndarray,
        highest: np.ndarray,
        columns: np.ndarray,
        heights: np.ndarray,
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return what is lost of the local wind, and gained of that `aloft`, as (columns, k).

        The two stay apart, because each has the fetch and the shelter of its own direction.
        """
        share = share_of_wind_aloft(self.hilliness[columns], highest, heights)
        lost, gained = (
            share * profile.wind(winds, columns, heights) * profile.factor(winds, columns, heights)
            for winds in (references, aloft)
        )
        return lost, gained

    def nodal_change(
        self, field: WindField, aloft: np.ndarray, highest: np.ndarray, progress: Progress
    ) -> NodalChange:
        """Return all the effects as a change to `field` at its nodes.

        Near the ground the change follows the slopes, so that the adjustment has little to undo.
        """
        grid = self._grid
        reach = max(self._shelter.deepest, 5 * SURFACE_LAYER_M)
        low = int(np.searchsorted(grid.sigma * grid.headroom, reach)) + 1
        plain = replace(field, changes=())
        kept = grid.zero_winds(grid.lattice.size, np.float32)

        def fill(block: slice) -> None:
            columns, references = np.arange(block.start, block.stop), field.reference[block]
            heights = grid.heights(block, np.float32)
            lost = gained = np.zeros(heights.shape, np.complex64)
            if fades := not np.array_equal(references, aloft[block]):
                lost, gained = self.fading(
                    field.profile, references, aloft[block], highest[block], columns, heights
                )
            winds = field.from_profile(columns, heights[:, :low])
            if field.changes:  # an edited first guess may blow another way than its reference
                u, v, _ = field.in_columns(columns, heights[:, :low])
                winds = u + 1j * v
                common = np.full((len(columns), 1), COMMON_HEIGHT_M)
                edits = field.in_columns(columns, common) - plain.in_columns(columns, common)
                references = references + edits[0, :, 0] + 1j * edits[1, :, 0]
            local, change = self.at(columns, heights[:, :low]), gained - lost
            near = local(winds - lost[:, :low], references)
            if fades:
                near += local(gained[:, :low], aloft[block])
            change[:, :low] += near
            kept[:2, block] = change.real, change.imag
            kept[2, block, :low] = (near * in_precision_of(self._slopes[block], near).conj()).real

        for_each(progress.blocks(grid.lattice.size), fill, progress)
        return lambda columns: of_columns(kept, columns)
