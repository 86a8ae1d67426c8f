"""The Obukhov length over land, from the wind and either the sky or two thermometers."""

from __future__ import annotations

from typing import Callable

import numpy as np

from ...core.wind import KARMAN
from ..profiles.stability import SHORTEST_OBUKHOV_M, limited, stratified_over_neutral

_BUOYANCY = 9.81 / 285  # g / T in m/(s² K). The range of T changes it by under a tenth.
_HEAT_CAPACITY = 1200.0  # of air, in J/(m³ K)
_ADIABATIC_K_PER_M = 0.0098
# The ground's energy balance, simplified from Holtslag and van Ulden (1983).
_USUAL_CLOUD, _ALBEDO = 0.5, 0.23
_CLEAR_SKY_LOSS = 90.0  # W/m² of long waves, of which an overcast sky gives back two thirds
_SENSIBLE_SHARE = 0.3  # of the net radiation; the rest evaporates water or warms the soil
_CLEAR_NIGHT_THETA_K = 0.09  # the temperature scale θ*, which is nearly constant by night


def clear_sky_radiation(sun: np.ndarray) -> np.ndarray:
    """Return a clear sky's global radiation in W/m², for the sine of the sun's elevation."""
    return np.maximum(990 * sun - 30, 0)


def heating_and_cooling(
    sun: np.ndarray, cloud: np.ndarray, radiation: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Return a warming ground's heat flux in K m/s, and a cooling one's θ* in K. One is 0.

    `cloud` is a share of the sky, and `radiation` is in W/m². Either may be NaN.
    """
    cloud, clear = np.where(np.isfinite(cloud), cloud, _USUAL_CLOUD), clear_sky_radiation(sun)
    measured = np.clip(radiation, 0, 1.2 * clear + 50)
    sunshine = np.where(np.isfinite(radiation), measured, clear * (1 - 0.75 * cloud**3.4))
    # Evaporation takes the first sunshine, so the flux turns upward only at twice the loss.
    threshold = 2 * _CLEAR_SKY_LOSS * (1 - 2 / 3 * cloud)
    net = (1 - _ALBEDO) * sunshine - threshold
    heating = _SENSIBLE_SHARE * np.maximum(net, 0) / _HEAT_CAPACITY
    return heating, _CLEAR_NIGHT_THETA_K * (1 - cloud**2 / 2) * np.maximum(-net / threshold, 0)


def from_energy_balance(
    speeds: np.ndarray,
    height: np.ndarray,
    roughness: float,
    heating: np.ndarray,
    cooling: np.ndarray,
) -> np.ndarray:
    """Return the 1 / L at which the profile passes through `speeds` at `height`."""
    neutral_friction = KARMAN * speeds / np.log(height / roughness)

    def inverse_obukhov(log_ratio: np.ndarray) -> np.ndarray:
        friction = neutral_friction * np.exp(-log_ratio)
        return limited(KARMAN * _BUOYANCY * (cooling - heating / friction) / friction**2)

    def log_ratio(inverse: np.ndarray) -> np.ndarray:
        return np.log(stratified_over_neutral(height, inverse, roughness))

    extreme = log_ratio(np.sign(cooling - heating) / SHORTEST_OBUKHOV_M)
    return inverse_obukhov(_root(lambda x: x - log_ratio(inverse_obukhov(x)), extreme, 4))


def from_temperatures(
    speeds: np.ndarray,
    height: np.ndarray,
    roughness: float,
    rise: np.ndarray,
    lower: np.ndarray,
    upper: np.ndarray,
) -> np.ndarray:
    """Return 1 / L by the profile method, with `upper` m being `rise` K warmer than `lower`."""
    potential = rise + _ADIABATIC_K_PER_M * (upper - lower)
    neutral_friction = KARMAN * speeds / np.log(height / roughness)

    def heat_term(zeta: np.ndarray) -> np.ndarray:
        return 2 * np.log((1 + np.sqrt(1 - 16 * np.minimum(zeta, 0))) / 2) - 5 * np.maximum(zeta, 0)

    def excess(guess: np.ndarray) -> np.ndarray:
        friction = neutral_friction / stratified_over_neutral(height, guess, roughness)
        shape = np.log(upper / lower) - heat_term(upper * guess) + heat_term(lower * guess)
        return guess - limited(KARMAN**2 * _BUOYANCY * potential / shape / friction**2)

    return _root(excess, np.sign(potential) / SHORTEST_OBUKHOV_M, 7)


def _root(
    rising: Callable[[np.ndarray], np.ndarray], extreme: np.ndarray, halvings: int
) -> np.ndarray:
    """Bisect between 0 and `extreme`. A last secant step keeps the result continuous."""
    low, high = np.minimum(extreme, 0), np.maximum(extreme, 0)
    for _ in range(halvings):
        middle = (low + high) / 2
        over = rising(middle) > 0
        low, high = np.where(over, low, middle), np.where(over, middle, high)
    below, above = rising(low), rising(high)
    return low + (high - low) * np.clip(-below / np.maximum(above - below, 1e-30), 0, 1)
