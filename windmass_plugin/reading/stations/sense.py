"""Checking winds for the marks of a wrong unit or column."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...core.errors import InputError
from ...core.progress import Progress
from .doubts import FEW_READINGS, UnitDoubts
from .station import Station

_MANY_READINGS, _MANY_DIRECTIONS = 48, 8
_DAY_S = 86_400
# For a mean over at least so many days, the m/s that hardly any site exceeds. Mount Washington's
# year has 16 m/s, and Cape Denison's, the windiest known, 19.
_RARE_MEANS_MS = ((20, 13.0), (2, 22.0), (0, 35.0))
_IMPOSSIBLE_MEAN_MS, _LEAST_MEAN_MS = 30.0, 0.4
_SURFACE_M = 300.0


def check_directions(
    label: str, speeds: np.ndarray, directions: np.ndarray, units: UnitDoubts, progress: Progress
) -> None:
    """Warn of directions that all lie in the first 36°, or refuse them if there are many."""
    blowing = directions[(speeds > 0) & (directions >= 0) & (directions <= 360)]
    # In tens of degrees, 99 is the usual code for a variable wind.
    blowing = blowing[blowing != 99]
    distinct = np.unique(blowing)
    if not units.angle_is_unconfirmed or len(blowing) < FEW_READINGS or len(distinct) < 2:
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
    if len(speeds) < FEW_READINGS or height > _SURFACE_M:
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


def check_stations(stations: Sequence[Station], units: UnitDoubts, progress: Progress) -> None:
    """Check the directions and the mean speed of one moment's stations."""
    speeds, directions, heights = np.array([(s.speed, s.direction, s.height) for s in stations]).T
    check_directions("the stations", speeds, directions, units, progress)
    check_mean_speed("the stations", speeds, 0, heights.max(), units, progress)
