"""All terrain effects together, as a change to the first guess."""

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
from ..field import NodalChange, PointChange, WindField
from ..profiles.laws import COMMON_HEIGHT_M
from ..relief import Relief
from ..site import Site
from ..speed_up import HEIGHTS_M, long_response, short_waves
from .reach import ThreeWinds
from .shelter import Shelter

# Separation and the ground's tilt are felt up to this share of the hill's height.
_DEPTH_OF_HILL, _LEAST_DEPTH_M = 0.6, 1.0
# A slowing s of the linear theory becomes 1 / (1 + this × s), since eddies keep slow air moving.
_SLOWING = 0.65
# The power law is taken to touch a logarithmic profile at this height.
_TANGENT_M = 30.0
# At 16 bytes a node, what is kept between solves stays near 30 MB.
_LEAST_KEPT_COLUMNS, _MOST_KEPT_NODES = 1000, 2_000_000

# Takes (..., columns, k) u + iv and (..., columns) reference winds, and returns what to add.
LocalChange = Callable[[np.ndarray, np.ndarray], np.ndarray]


def _roughness(site: Site, settings: Settings) -> float:
    if settings.profile is not Profile.POWER_LAW:
        return site.surface.mean_roughness
    return min(_TANGENT_M * math.exp(-1 / max(settings.shear, 0.02)), 1.0)


class TerrainEffects:
    """A site's speed-up, separation and shelter. Each vanishes over flat ground."""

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
        self._relief, roughness = relief, _roughness(site, settings)
        self._only = kept = None if only is None else np.unique(only)
        if around:
            kept = around.lattice.nearest(grid.lattice.places())
        self._shelter: Shelter | None = Shelter(around or grid, roughness, progress, kept)
        self._a, self._b = short_waves(around or grid, roughness, progress, kept)
        own, response = np.s_[:] if only is None else self._only, long_response(roughness)
        self._a += relief.long_a[own, None] * response
        self._b += (relief.long_b_real[own] + 1j * relief.long_b_imag[own])[:, None] * response
        self._heights = HEIGHTS_M + site.surface.mean_displacement
        self._slopes = grid.complex_slopes
        self._kept: dict[tuple[int, ...], tuple[np.ndarray, ...]] = {}

    def without_shelter(self) -> TerrainEffects:
        """Return a copy with only the part that is linear in the wind."""
        linear = copy.copy(self)
        linear._shelter = None
        return linear

    def at(self, columns: np.ndarray, heights: np.ndarray) -> LocalChange:
        """Return the function that gives the effects' change at (columns, k) heights."""
        rows = columns if self._only is None else np.searchsorted(self._only, columns)
        (a, b), shelter = self._kept_linear(columns, rows, heights), self._shelter
        upland = in_precision_of(self._relief.upland[columns, None], heights)
        if shelter is None:
            return lambda winds, _: (a + upland) * winds + b * winds.conj()

        def change(winds: np.ndarray, references: np.ndarray) -> np.ndarray:
            references = in_precision_of(references, heights)
            angles = -2 * np.angle(references)[..., None]
            gain = b * (np.cos(angles) + 1j * np.sin(angles))
            along = a + gain.real
            # What a mast measures across the reference wind gets the linear theory alone.
            veered = b * winds.conj() - gain * winds
            faster = 1 + np.maximum(along, 0)
            open_flow, factor = shelter(references, rows, heights)
            factor *= (1 + upland) * (faster / (1 - _SLOWING * np.minimum(along, 0))) ** open_flow
            gain.imag *= factor * open_flow / faster
            gain.real = factor - 1
            return gain * winds + veered

        return change

    def _kept_linear(
        self, columns: np.ndarray, rows: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, ...]:
        """Return `_linear`, and keep it if it is large: each solve asks for the same blocks."""
        if len(columns) < _LEAST_KEPT_COLUMNS:
            return self._linear(columns, rows, heights)
        key = (int(columns[0]), *heights.shape, heights.itemsize)
        kept = self._kept.get(key)
        if kept is None or not all(map(np.array_equal, kept[:2], (columns, heights))):
            kept = columns.copy(), heights.copy("K"), *self._linear(columns, rows, heights)
            if sum(each[1].size for each in list(self._kept.values())) < _MOST_KEPT_NODES:
                self._kept[key] = kept
        return kept[2:]

    def _linear(
        self, columns: np.ndarray, rows: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return (columns, k) a and b, by which a wind W gains a W + b conj(W) on the hills."""
        separation, hill, slope = (
            in_precision_of(each[columns, None], heights)
            for each in (self._relief.separation, self._relief.hill_height, self._slopes)
        )
        near = np.exp(heights / -np.maximum(_DEPTH_OF_HILL * hill, _LEAST_DEPTH_M))
        attached = np.exp(-np.log(separation) * near)
        a, b = (attached * along_knots(self._heights, t[rows], heights) for t in (self._a, self._b))
        # On a slope the wind tilts with the ground, which takes from its horizontal part.
        square = abs(slope) ** 2
        tilt = near / (2 + 2 * square)
        return a - tilt * square, b - tilt * slope**2

    def nodal_change(self, field: WindField, winds: ThreeWinds, progress: Progress) -> NodalChange:
        """Return all the effects as a change to `field` at its nodes.

        Near the ground the change follows the slopes, so that the adjustment has little to undo.
        """
        grid, change = self._grid, self.point_change(field, winds)
        kept = grid.zero_winds(grid.lattice.size, np.float32)
        low = int(np.searchsorted(grid.sigma * grid.headroom, HEIGHTS_M[-1])) + 1

        def fill(block: slice) -> None:
            columns, heights = np.arange(block.start, block.stop), grid.heights(block, np.float32)
            horizontal, rising = change(columns, heights, low)
            kept[:2, block], kept[2, block, :low] = (horizontal.real, horizontal.imag), rising

        for_each(progress.blocks(grid.lattice.size), fill, progress)
        return lambda columns, nodes: of_columns(kept[..., :nodes], columns)

    def point_change(self, field: WindField, winds: ThreeWinds) -> PointChange:
        """Return all the effects as a change to `field` at any heights."""
        differ, plain = winds.differ, replace(field, changes=())

        def at(columns: np.ndarray, heights: np.ndarray, low: int) -> tuple[np.ndarray, np.ndarray]:
            own = winds.of_columns(columns)
            local, steering = field.from_profile(columns, heights), own.local
            if field.changes:  # an edited first guess may blow another way than its reference
                u, v, _ = field.in_columns(columns, heights)
                local = u + 1j * v
                common = np.full((len(columns), 1), COMMON_HEIGHT_M)
                edits = field.in_columns(columns, common) - plain.in_columns(columns, common)
                steering = steering + edits[0, :, 0] + 1j * edits[1, :, 0]
            effect, change = self.at(columns, heights[:, :low]), np.zeros_like(local)
            if differ:
                lost, gained = own.fading(field.profile, columns, heights)
                change = gained - lost
                near = effect((local - lost)[:, :low], steering) + effect(
                    gained[:, :low], own.aloft
                )
            else:
                near = effect(local[:, :low], steering)
            change[:, low:] += self._relief.upland[columns, None] * (local + change)[:, low:]
            change[:, :low] += near
            return change, (near * in_precision_of(self._slopes[columns, None], near).conj()).real

        return at
