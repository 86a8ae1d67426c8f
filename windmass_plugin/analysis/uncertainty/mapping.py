"""The uncertainty of a resource's mean speed, in every cell and at every level."""

from __future__ import annotations

import json
import math
from functools import lru_cache
from typing import Callable

import numpy as np

from ...core.parallel import for_each
from ...core.progress import Progress
from ...execution.series.series import SeriesModel
from ...execution.series.summary import MapKey
from ...flow.levels.rim import edge_distances, rim_width
from ...reading.terrain.dem import Terrain
from .differences import Constants
from .error_budget import PARTS, ErrorBudget
from .locations import Landscape, Locations
from .sensors import Sensors
from .sources import Sources

# At the edge of mountains the map errs by this share, and that halves so often across the rim.
_EDGE_ERROR, _RIM_HALVINGS = 0.15, 3.0
_FULL_RIM_M = 2000.0
# Without the terrain effects, the model errs this many times as much on slopes.
_WITHOUT_EFFECTS = 2.0
_LEAST_SPEED_MS = 1e-3
_BLOCK_PIXELS, _SAMPLE_PIXELS = 8192, 2000
# The promising ground is this share of the map, with the most power.
_PROMISING_SHARE = 0.2


class Uncertainty:
    """The standard deviation of the long-term mean speed, worked out from a solved resource.

    It needs only the mean speeds and the site, so it is the same for a map in tiles.
    """

    def __init__(
        self,
        terrain: Terrain,
        series: SeriesModel,
        maps: Callable[[MapKey], np.ndarray],
        period_error: float,
        progress: Progress,
    ) -> None:
        self.terrain, self.levels, self._maps = terrain, series.settings.levels, maps
        self._site, self._period_error, self._progress = series.site, period_error, progress
        self._landscape = Landscape(series.site, progress)
        self._sensors = Sensors(series, self._landscape)
        self.left_out, constants = self._sensors.left_out(), Constants()
        if not series.settings.has_effects:
            constants = constants._replace(slopes=_WITHOUT_EFFECTS * constants.slopes)
        self.budget = ErrorBudget.of(constants, self.left_out)
        self._places = terrain.layout.pixel_places().ravel()
        self._rim_width, self._to_edge = rim_width(terrain), edge_distances(terrain)
        self.speeds = lru_cache(1)(self._read_speeds)
        self.shares = lru_cache(None)(self._shares)

    def sources(self, level: int) -> Sources:
        """What the map of the level with this index rests on."""
        sensors, nodes = self._sensors.nearest_to(self.levels[level]), self._site.nodes
        heights = (float(nodes.heights[0]), float(nodes.heights[-1])) if nodes else None
        return Sources(
            self._sensors.locations(sensors),
            self._sensors.errors[sensors],
            self._site.whole.cell,
            heights,
        )

    def locations(self, level: int, pixels: np.ndarray) -> Locations:
        """The locations of some pixels of the flattened map, which must have terrain."""
        speeds, usual = self.speeds(level)
        speed_ups = np.log(np.maximum(speeds[pixels], _LEAST_SPEED_MS) / usual)
        return self._landscape.at(
            self._places[pixels], np.full(len(pixels), self.levels[level]), speed_ups
        )

    def parts(self, sources: Sources, at: Locations, pixels: np.ndarray) -> dict[str, np.ndarray]:
        """Return each of the `PARTS` as a variance, in shares of the speed squared."""
        width = max(self._rim_width, 1e-3)
        at_edge = _EDGE_ERROR * width / _FULL_RIM_M * (1 + 2 * at.hilliness) / 3
        rim = at_edge * 0.5 ** (_RIM_HALVINGS * self._to_edge(pixels, at.places) / width)
        others = {"period": np.full(len(pixels), self._period_error**2), "rim": rim**2}
        return self.budget.parts(sources.terms(at), at.speed_ups) | others

    def map(self, level: int) -> np.ndarray:
        """Return the standard deviation in m/s as (rows, columns), NaN without terrain."""
        return self.shares(level) * self.speeds(level)[0].reshape(self.terrain.mapped.shape)

    def promising(self) -> np.ndarray:
        """Return the pixels of the flattened map that have the most power at the top level."""
        power = self._maps(MapKey("power", len(self.levels) - 1)).ravel()
        known = np.flatnonzero(np.isfinite(power))
        return known[power[known] >= np.quantile(power[known], 1 - _PROMISING_SHARE)]

    def is_in_rim(self, pixels: np.ndarray) -> np.ndarray:
        return self._to_edge(pixels, self._places[pixels]) < self._rim_width

    def report(self, progress: Progress) -> dict[str, str]:
        """Log the parts on the promising ground at the top level, and return them as notes."""
        level, pixels = len(self.levels) - 1, sample_of(self.promising(), _SAMPLE_PIXELS)
        parts = self.parts(self.sources(level), self.locations(level, pixels), pixels)
        sizes = {name: math.sqrt(parts[name].mean()) for name in PARTS}
        ranked, whole = sorted(sizes, key=lambda name: -sizes[name]), math.hypot(*sizes.values())
        (largest, remedy), budget = PARTS[ranked[0]], self.budget
        rest = ", ".join(
            f"{PARTS[name][0]} {sizes[name]:.0%}" for name in ranked[1:] if sizes[name] >= 0.005
        )
        summary = (
            f"On the windiest fifth of the map, the long-term mean speed at "
            f"{self.levels[level]:g} m is uncertain by {whole:.0%} (one standard deviation). The "
            f"largest part, {sizes[ranked[0]]:.0%}, is from {largest}. {remedy}"
        )
        progress.log(f"{summary} The other parts: {rest}.")
        if budget.masts:
            error = math.sqrt(np.mean(self.left_out.errors**2))
            progress.log(
                f"Predicted from each other, the mean speeds of {budget.masts} masts err by "
                f"{error:.0%} RMS. So the model's own parts are taken {budget.scale:.2f} times."
            )
        shares = json.dumps({name: round(sizes[name], 4) for name in ranked})
        return {"uncertainty": summary, "uncertainty_parts": shares}

    def _read_speeds(self, level: int) -> tuple[np.ndarray, float]:
        """Return the flattened map of the mean speed, and its median."""
        speeds = self._maps(MapKey("speed", level)).ravel()
        return speeds, max(float(np.nanmedian(speeds)), _LEAST_SPEED_MS)

    def _shares(self, level: int) -> np.ndarray:
        """Return the standard deviation as a share of the mean speed, as (rows, columns)."""
        known, sources = np.flatnonzero(np.isfinite(self.speeds(level)[0])), self.sources(level)
        shares = np.full(len(self._places), np.nan, np.float32)

        def fill(block: slice) -> None:
            pixels = known[block]
            shares[pixels] = np.sqrt(
                sum(self.parts(sources, self.locations(level, pixels), pixels).values())
            )

        for_each(self._progress.blocks(len(known), _BLOCK_PIXELS), fill, self._progress)
        return shares.reshape(self.terrain.mapped.shape)


def sample_of(pixels: np.ndarray, most: int) -> np.ndarray:
    """Return at most so many of the pixels, always the same ones."""
    return np.sort(np.random.default_rng(0).choice(pixels, min(most, len(pixels)), replace=False))
