"""The rules that a site must meet, each with its milder values and its words."""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any

import numpy as np
from osgeo import ogr
from scipy.ndimage import label

from ...core.errors import InputError
from ...core.gdal_calls import gdal_failures
from ...core.progress import Progress
from ...core.wind_classes import wind_class
from ...reading.shapes import Shapes
from .keep_away import too_near
from .plots import Plots
from .screening import Rule

# Sums of equal plots may fall this share short of the area that they stand for.
_ROUNDING = 1e-6
_ROUND_NUMBERS = (9, 8, 7, 6, 5, 4, 3, 2.5, 2, 1.5, 1)


def rim_rule(rim: str, plots: Plots, progress: Progress) -> Rule:
    """Keep out of the rim, which is WKT in the map's CRS."""
    with gdal_failures(InputError, f"{plots.resource.name} has an unreadable rim. Make it again."):
        outside = ~plots.touched_by([ogr.CreateGeometryFromWkt(rim)], progress)
    advice = "Map the resource again, with a DEM that reaches 2 km beyond its extent."
    return _fixed(outside, "outside the map's uncertain rim", advice)


def terrain_rule(slopes: np.ndarray) -> Rule:
    """Keep to where the DEM gives a slope."""
    advice = "Give the DEM that the resource was made from."
    return _fixed(np.isfinite(slopes), "with heights in the DEM", advice)


def water_rule(water: np.ndarray) -> Rule:
    """Keep off the plots of the mask `water`."""
    return Rule(
        "ALLOW_WATER",
        [True, None],
        lambda mask, _: mask & ~water,
        lambda on_land: "on land" if on_land else "on land or water",
    )


def class_rule(least: int, power: np.ndarray, height: float, plots: Plots) -> Rule:
    """Keep the cells whose power density has at least this class."""
    classes = wind_class(power, height)
    return Rule(
        "MIN_CLASS",
        range(least, 0, -1),
        lambda mask, value: mask & plots.of_cells(classes >= value),
        lambda value: f"of class {value} or better at {height:g} m",
    )


def capacity_rule(least: float, factors: np.ndarray, height: float, plots: Plots) -> Rule:
    """Keep the cells with at least this gross capacity factor."""
    return Rule(
        "MIN_CAPACITY",
        [least, *(k / 100 for k in range(100, -1, -1) if k / 100 < least)],
        lambda mask, value: mask & plots.of_cells(np.nan_to_num(factors) >= value),
        lambda value: f"with a gross capacity factor of at least {value:g} at {height:g} m",
    )


def slope_rule(steepest: float, slopes: np.ndarray) -> Rule:
    """Keep the plots whose steepest pixel has at most so many degrees."""
    known = np.nan_to_num(slopes)
    return Rule(
        "MAX_SLOPE",
        [steepest, *range(math.floor(steepest) + 1, 91)],
        lambda mask, value: mask & (known <= value),
        lambda value: f"no steeper than {value:g}°",
    )


def distance_rule(shapes: Shapes, distance: float, plots: Plots, progress: Progress) -> Rule:
    """Keep the plots that lie wholly beyond `distance` metres from the shapes."""

    # The user's distance, and the last two that were tried in its place.
    @lru_cache(3)
    def beyond(metres: float) -> np.ndarray:
        return ~too_near(shapes, metres, plots, progress)

    def words(metres: float | None) -> str:
        if metres is None:
            return f"regardless of '{shapes.name}'"
        return f"at least {metres:g} m from '{shapes.name}'" if metres else f"off '{shapes.name}'"

    if beyond(distance).all():
        progress.warn(
            f"Nothing of '{shapes.name}' lies within {distance:g} m of the map. If something "
            "should, check that layer's CRS and selection."
        )
    values = [*_down_from(distance, 10), None]
    return Rule(
        f"the distance from '{shapes.name}'",
        values,
        lambda mask, metres: mask & beyond(metres),
        words,
    )


def area_rule(least: float, plots: Plots) -> Rule:
    """Keep the pieces of at least so many km². Plots that meet only at a corner are apart."""

    def keep(mask: np.ndarray, km2: float) -> np.ndarray:
        numbers, count = label(mask)
        return np.append(False, plots.sums(numbers, count) >= km2 * (1 - _ROUNDING))[numbers]

    return Rule(
        "MIN_AREA",
        _down_from(least, plots.side**2 / 1e6),
        keep,
        lambda km2: f"in one piece of at least {km2:g} km²" if km2 else "of any size",
    )


def _fixed(passing: np.ndarray, words: str, advice: str) -> Rule:
    return Rule("", [True], lambda mask, _: mask & passing, lambda _: words, advice)


def _down_from(first: float, smallest: float) -> list[Any]:
    """Return a value, the round numbers below it down to `smallest`, and 0."""
    numbers = (float(f"{each}e{power}") for power in range(7, -7, -1) for each in _ROUND_NUMBERS)
    return list(dict.fromkeys([first, *(k for k in numbers if smallest <= k < first), 0]))
