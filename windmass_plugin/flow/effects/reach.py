"""How far a station's own wind reaches, sideways and upward, with the terrain effects on."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.algebra import in_precision_of
from ..profiles.profile import VerticalProfile
from ..relief import ATTACHED
from ..site import SensorGround

# A station on ground with an RMS slope of 0.1 says as much as one on a plain 600 m away.
_REPRESENTATIVENESS_M_PER_SLOPE = 6000.0
# Beyond this distance a rugged station's weight falls faster: it speaks only for its own hill.
OWN_HILL_M = 4000.0
# Differences over less than this are due to the ground, and shallow: on a plain, and among hills.
_WEATHER_ON_PLAIN_M, _WEATHER_IN_HILLS_M = 4000.0, 10_000.0
# Such differences fade as the sensors' height ÷ z, to this power.
FADING_EXPONENT = 0.7
# The wider ones begin to fade this far above the sensors, and do so over this depth.
BOUNDARY_LAYER_M, _ENTRAINMENT_M = 300.0, 500.0


class ThreeWinds(NamedTuple):
    """The reference winds u + iv that hold near the ground, at hub height, and far above."""

    local: np.ndarray  # (columns,), like the others
    aloft: np.ndarray
    regional: np.ndarray
    highest: np.ndarray  # the height in m of the sensors nearby, up to which `local` holds

    @property
    def differ(self) -> bool:
        return bool((self.local != self.aloft).any() or (self.local != self.regional).any())

    def of_columns(self, columns: np.ndarray) -> ThreeWinds:
        return ThreeWinds(*(each[columns] for each in self))

    def fading(
        self, profile: VerticalProfile, columns: np.ndarray, heights: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Return what is lost of the local wind and gained of the others, as (columns, k).

        The two stay apart, because each has the fetch and the shelter of its own direction.
        """
        above = heights - in_precision_of(self.highest, heights)[:, None] - BOUNDARY_LAYER_M
        # Carried to the lid, differences would be cancelled by jets across the whole map.
        within = np.exp(np.maximum(above, 0) / -_ENTRAINMENT_M)
        share = share_of_wind_aloft(self.highest, heights)
        local, aloft, regional = profile.full_winds(self[:3], columns, heights)
        return (1 - within * (1 - share)) * local, within * share * aloft + (1 - within) * regional


def representativeness_m(ruggedness: np.ndarray) -> np.ndarray:
    """Return the (sensors,) extra distance in m that lowers the weight of rugged locations."""
    return _REPRESENTATIVENESS_M_PER_SLOPE * ruggedness


def weather_m(sensor_ground: SensorGround) -> np.ndarray:
    """Return the (sensors,) distance in m over which the wind aloft is smoothed."""
    return np.interp(sensor_ground.hilliness, (0, 1), (_WEATHER_ON_PLAIN_M, _WEATHER_IN_HILLS_M))


def localness(ruggedness: np.ndarray) -> np.ndarray:
    """Return how local each sensor's wind is, from 0 on a plain to 1 on rugged ground."""
    return np.minimum(ruggedness / ATTACHED, 1)


def share_of_wind_aloft(highest: np.ndarray, heights: np.ndarray) -> np.ndarray:
    """Return how far the local wind has given way to that aloft, from 0 to 1, as (columns, k).

    `highest` is the (columns,) height in m of the sensors nearby, above which the change begins.
    """
    top = np.maximum(in_precision_of(highest, heights)[:, None], 0.1)
    # It sets in gently, since the grid's layers could not follow a kink.
    return 1 - (1 + np.maximum(heights / top - 1, 0) ** 2) ** (-FADING_EXPONENT / 2)
