"""Checking winds for the marks of a wrong unit or column."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress

_FEW_READINGS, _MANY_READINGS, _MANY_DIRECTIONS = 3, 48, 8
# A vane's correction may take a northerly wind a little below zero, and −99 is a code.
_LEAST_OFFSET = -30
_DAY_S = 86_400
# For a mean over at least so many days, the m/s that hardly any site exceeds. Mount Washington's
# year has 16 m/s, and Cape Denison's, the windiest known, 19.
_RARE_MEANS_MS = ((20, 13.0), (2, 22.0), (0, 35.0))
_IMPOSSIBLE_MEAN_MS, _LEAST_MEAN_MS = 30.0, 0.4
_SURFACE_M = 300.0


class UnitDoubts(NamedTuple):
    """Which units neither the table nor the user has stated."""

    speed_is_assumed: bool
    angle_is_assumed: bool
    angle_is_unconfirmed: bool  # the user has not chosen it, whatever the column's name says


class SignCheck:
    """Refuses directions from −180° to 180°. Dropping the negative ones would halve the rose."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._negative: set[int] = set()

    def __call__(self, direction: float) -> None:
        if -180 <= direction < _LEAST_OFFSET and not -100 < direction <= -99:
            self._negative.add(round(direction))
        if len(self._negative) >= _FEW_READINGS:
            raise InputError(
                f"'{self._column}' has negative directions, such as {min(self._negative)}°. If "
                "they are clockwise from north, add 360 to them. If they are mathematical angles, "
                "give u and v."
            )


def check_directions(
    label: str, speeds: np.ndarray, directions: np.ndarray, units: UnitDoubts, progress: Progress
) -> None:
    """Warn of directions that all lie in the first 36°, or refuse them if there are many."""
    blowing = directions[(speeds > 0) & (directions >= 0) & (directions <= 360)]
    # In tens of degrees, 99 is the usual code for a variable wind.
    blowing = blowing[blowing != 99]
    distinct = np.unique(blowing)
    if not units.angle_is_unconfirmed or len(blowing) < _FEW_READINGS or len(distinct) < 2:
        return
    if distinct[-1] <= 36 and (distinct % 1 == 0).all():
        cause = "whole numbers up to 36, so they may be tens of degrees, or numbers of sectors"
    elif distinct[-1] <= 6.3:
        cause = "below 6.3, so they may be radians"
    else:
        return
    message = f"The directions of {label} are all {cause}. Say which they are as DIRECTION_UNIT."
    if (
        units.angle_is_assumed
        and len(blowing) >= _MANY_READINGS
        and len(distinct) >= _MANY_DIRECTIONS
    ):
        raise InputError(message)
    progress.warn_once(f"{message} They are read as degrees.")


def check_mean_speed(
    label: str,
    speeds: np.ndarray,
    seconds: float,
    height: float,
    units: UnitDoubts,
    progress: Progress,
) -> None:
    """Warn of a mean over `seconds` that hardly any site has, or refuse one that none has."""
    if len(speeds) < _FEW_READINGS or height > _SURFACE_M:
        return
    # A few readings far apart are no mean over that time.
    mean, days = speeds.mean(), min(seconds / _DAY_S, len(speeds) / 2)
    rare = next(most for least_days, most in _RARE_MEANS_MS if days >= least_days)
    start = f"The mean speed of {label} is {mean:.1f} m/s"
    if mean > rare:
        fix = (
            "Its unit may be km/h, knots or 0.1 m/s, or it may be the gust. Check SPEED_UNIT and "
            "SPEED_FIELD."
        )
        if mean > _IMPOSSIBLE_MEAN_MS and days >= 2 and units.speed_is_assumed:
            raise InputError(f"{start}, which no site has. {fix}")
        progress.warn_once(f"{start}, which hardly any site has. {fix}")
    elif mean < _LEAST_MEAN_MS and days >= _RARE_MEANS_MS[0][0]:
        progress.warn_once(
            f"{start}, which hardly any site has. The anemometer may be dead. Check it, and "
            "SPEED_UNIT."
        )
