"""The land's stratification in each time step, as one mast sees it."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.choices import Stability
from ...reading.records.alignment import AlignedRecord
from ...reading.records.readings import NO_STABILITY
from ..profiles.hourly import fading_aloft
from ..profiles.stability import (
    SHORTEST_OBUKHOV_M,
    SIMILARITY_DEPTH_M,
    hub_height_inverse_obukhov,
    stratified_over_neutral,
)
from .daily_cycle import USUAL_STRENGTH, strength_of_stratification
from .obukhov import from_energy_balance, from_temperatures, heating_and_cooling
from .sun import DAY_S, sine_of_elevation

# Stratification slows the wind below a reversal height, and frees it above. Like the stable layer's
# depth, that height grows as the root of L. This is its value at the shortest L.
_LOWEST_REVERSAL_M = 37.5
_LEAST_SPEED_MS, _TURNING_MS = 0.1, 0.5
# A daily mean is taken as the mean of so many times of day.
_PHASES = 8


class Land(NamedTuple):
    """The land whose stratification is sought, and where on Earth it lies."""

    roughness: float
    displacement: float
    latitude: float
    longitude: float

    def above_canopy(self, heights: np.ndarray | float) -> np.ndarray:
        """Return heights above the displacement height, kept smoothly out of the canopy."""
        return np.hypot(np.maximum(heights - self.displacement, 0), 3 * self.roughness)

    def log_factors(self, heights: np.ndarray | float, inverse_obukhov: np.ndarray) -> np.ndarray:
        """Return ln(stratified wind / neutral wind) at full strength, under one wind aloft."""
        above = self.above_canopy(heights)
        reversal = _LOWEST_REVERSAL_M / np.sqrt(SHORTEST_OBUKHOV_M * abs(inverse_obukhov) + 1e-9)
        here, unchanged = (
            stratified_over_neutral(each, inverse_obukhov, self.roughness)
            for each in (above, np.minimum(reversal, 2 * SIMILARITY_DEPTH_M))
        )
        return fading_aloft(above) * np.log(here / unchanged)


class Stratification(NamedTuple):
    """Each step's 1 / L as (phases, steps), and how much of its textbook effect the site has."""

    inverse_obukhov: np.ndarray
    strength: np.ndarray

    @classmethod
    def of(
        cls,
        land: Land,
        record: AlignedRecord,
        levels: np.ndarray,
        speeds: np.ndarray,
        water: np.ndarray,
    ) -> Stratification:
        """Find it from a mast's (levels, steps) speeds, as they would be over that land.

        `water` is the (steps,) share upwind of the mast, which weakens its daily cycle.
        """
        times, (cloud, radiation, rise, lower, upper) = record.times, record.weather_columns()
        # Each step takes the lowest level that reports, since that feels the ground most.
        lowest = np.isfinite(speeds).argmax(axis=0)
        height = land.above_canopy(levels[lowest])
        wind = np.fmax(speeds[lowest, np.arange(len(times))], _LEAST_SPEED_MS)
        if len(times) > 2 and not (np.diff(times) % DAY_S).any():
            phases = times + DAY_S * np.arange(_PHASES)[:, None] / _PHASES
            sun = sine_of_elevation(phases, land.latitude, land.longitude)
            forcing = heating_and_cooling(sun, cloud, np.nan * radiation)
            return cls(
                from_energy_balance(wind, height, land.roughness, *forcing),
                np.full(len(times), USUAL_STRENGTH),
            )
        sun = sine_of_elevation(times, land.latitude, land.longitude)
        inverse = from_energy_balance(
            wind, height, land.roughness, *heating_and_cooling(sun, cloud, radiation)
        )
        strength = _strength(land, times, levels, speeds, inverse, water)
        # Thermometers within the canopy say nothing about the air above it.
        measured = np.isfinite(rise) & (lower > land.displacement)
        if measured.any():
            ends = (land.above_canopy(each[measured]) for each in (lower, upper))
            inverse[measured] = from_temperatures(
                wind[measured], height[measured], land.roughness, rise[measured], *ends
            )
        classed = record.stabilities != NO_STABILITY
        by_class = np.array(
            [hub_height_inverse_obukhov(each, land.roughness) for each in Stability]
        )
        inverse[classed] = by_class[record.stabilities[classed]]
        return cls(inverse[None], np.where(measured | classed, 1, strength))

    def log_factors(self, land: Land, heights: np.ndarray) -> np.ndarray:
        """Return the logarithm of the factor on the neutral wind, as (heights, steps)."""
        rows = (
            np.exp(self.strength * land.log_factors(height, self.inverse_obukhov)).mean(axis=0)
            for height in heights
        )
        return np.array([np.log(row) for row in rows], np.float32)


def _strength(
    land: Land,
    times: np.ndarray,
    levels: np.ndarray,
    speeds: np.ndarray,
    inverse: np.ndarray,
    water: np.ndarray,
) -> np.ndarray:
    """Fit the strength to the daily cycle of a mast's shear, or else to that of its one speed."""
    counts = np.isfinite(speeds).sum(axis=1)
    low, high = np.flatnonzero(counts >= counts.max() / 2)[[0, -1]]
    lower, upper = ((1 - water) * land.log_factors(levels[k], inverse) for k in (low, high))
    if levels[high] < 1.4 * levels[low]:
        return strength_of_stratification(times, land.longitude, speeds[low], lower, levels[low])
    # Breezes and slope winds move both heights alike, so their ratio is the surer sign.
    turning = (speeds[[low, high]] > _TURNING_MS).all(axis=0)
    ratios = np.where(turning, speeds[low], np.nan) / np.where(turning, speeds[high], 1)
    return strength_of_stratification(times, land.longitude, ratios, lower - upper, 10.0)
