"""The error of carrying a mean speed from one location to another.

Each term is a shape that grows with one kind of difference. Times its constant squared, it is a
variance of the logarithm of the speed. The terms are taken to be independent, and so add up.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...flow.relief import ATTACHED
from .locations import Locations

_USUAL_DISTANCE_M, _DISTANCE_EXPONENT = 10_000.0, 0.8
# Errors from the nearby ground are alike within this distance, plus so many times the height.
_ALIKE_WITHIN_M, _ALIKE_WITHIN_HEIGHTS = 150.0, 5.0
# Stable air is blocked by hills, and pools between them, from about this difference in altitude.
_DEEP_VALLEY_M = 250.0
_LEAST_HILL_M = 1.0
# Cells of this size, plus twice the height, lose half of what small slopes and patches do.
_DETAIL_M = 300.0
# Slopes that are lost altogether count this many times as much as those that are only blurred.
_SHOWN_GAIN = 4.0
# A change of e times in the roughness disturbs as much as a slope of this size.
_SLOPE_OF_PATCHES = 0.05
# The profile over water is this much surer than over land.
_SURER_AT_SEA = 0.5


class Constants(NamedTuple):
    """Each term's standard deviation, as a share of the speed, where its shape is 1."""

    height: float = 0.035  # for each factor e between the heights
    distance: float = 0.026  # at 10 km
    speed_up: float = 0.16  # of the difference between the speed-ups
    slopes: float = 0.25  # deep among steep hills
    altitude: float = 0.075  # between a ridge and a deep valley
    hedges: float = 0.053  # from what no map shows, round each place at 10 m
    roughness: float = 0.011  # for each factor e between the roughness lengths
    cells: float = 0.3  # of the RMS slope, where the cells are far too large


# The part of the uncertainty that each term belongs to.
PART_OF_TERM = ("height", "distance", *["terrain"] * 3, *["roughness"] * 2, "cells")


def differences(a: Locations, b: Locations, cell: float) -> np.ndarray:
    """Return the shapes as (`Constants`, ...), for locations that broadcast against each other."""
    distance, log_ratio = abs(a.places - b.places), np.log(a.heights / b.heights)
    reach = _ALIKE_WITHIN_M + _ALIKE_WITHIN_HEIGHTS * np.sqrt(a.heights * b.heights)
    alike = np.exp(-distance / reach - abs(log_ratio) / 2)

    def apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """The variance of the difference between two errors of these sizes."""
        return first**2 + second**2 - 2 * alike * first * second

    over_land = _SURER_AT_SEA + (1 - _SURER_AT_SEA) * (a.land + b.land) / 2
    return np.array(
        np.broadcast_arrays(
            (over_land * log_ratio) ** 2,
            (distance / _USUAL_DISTANCE_M) ** _DISTANCE_EXPONENT,
            (a.speed_ups - b.speed_ups) ** 2,
            apart(_slopes(a), _slopes(b)),
            -np.expm1(-(((a.ground - b.ground) / _DEEP_VALLEY_M) ** 2)),
            apart(_hedges(a), _hedges(b)),
            (a.log_roughness - b.log_roughness) ** 2 + apart(a.patchiness, b.patchiness),
            apart(_lost_detail(a, cell), _lost_detail(b, cell)),
        )
    )


def _slopes(at: Locations) -> np.ndarray:
    """The error sets in where the flow separates, and then grows no more.

    Wakes and cold air lie between the hills, so it fades on and above their crests.
    """
    separated = np.tanh((at.steepness / ATTACHED) ** 2)
    clearance = np.maximum(at.heights + at.prominence, 0)
    return separated * np.exp(-clearance / np.maximum(at.hill_height, _LEAST_HILL_M))


def _hedges(at: Locations) -> np.ndarray:
    return at.land * np.sqrt(20 / (at.heights + 10))


def _lost_detail(at: Locations, cell: float) -> np.ndarray:
    """What the DEM shows within the cells, and the share of the rest that even it may lack."""
    shown = at.lost_slopes * np.exp(-np.pi * at.heights / cell)
    detail = np.hypot(at.ruggedness, _SLOPE_OF_PATCHES * at.patchiness)
    return np.hypot(_SHOWN_GAIN * shown, detail * cell / (cell + _DETAIL_M + 2 * at.heights))
