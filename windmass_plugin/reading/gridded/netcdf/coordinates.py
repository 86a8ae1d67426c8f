"""The coordinates that belong to a variable, and among them its heights and ensemble members."""

from __future__ import annotations

import re

import numpy as np

from ...stations.units import LENGTH_UNITS, unit_named, words
from .variables import Dataset, Variable

# Files often fail to list these among a variable's coordinates.
_USUAL = re.compile(
    r"x?lat(itude)?|x?lon(g|gitude)?|(valid_|x)?time|forecast_reference_time|height", re.IGNORECASE
)
_MEMBERS = re.compile(r"number|realization|(ens|ensemble|member)(_member|_id)?\d*", re.IGNORECASE)
_ABOVE_GROUND = re.compile(r"\b(heights?|agl|above ground|z|lev|levels?)\b")
_NOT_ABOVE_GROUND = re.compile(r"\b(altitude|msl|sea|depth|geopotential|layer|hybrid|pressure)\b")


def coordinates_of(variable: Variable, dataset: Dataset) -> list[Variable]:
    """Return a variable's numeric coordinates: its dimensions', those it lists, and usual ones."""
    usual = filter(_USUAL.fullmatch, dataset.variables)
    names = dict.fromkeys([*variable.sizes, *variable.text("coordinates").split(), *usual])
    found = (dataset.variables[name] for name in names if name in dataset.variables)
    return [each for each in found if each.is_numeric and set(each.sizes) <= set(variable.sizes)]


def height_coordinate(coordinates: list[Variable]) -> tuple[Variable, np.ndarray] | None:
    """Return the coordinate of heights above ground, if there is one, and its metres."""
    for each in coordinates:
        description = words(f"{each.name} {each.text('standard_name', 'long_name')}")
        unit = unit_named(each.text("units"), LENGTH_UNITS)
        is_length = unit or (not each.text("units") and "height" in each.name.lower())
        if (
            is_length
            and len(each.sizes) <= 1
            and _ABOVE_GROUND.search(description)
            and not _NOT_ABOVE_GROUND.search(description)
            and each.text("positive") != "down"
        ):
            return each, np.round(each.values * (unit.si if unit else 1), 2)
    return None


def member_numbers(variable: Variable, coordinates: list[Variable]) -> tuple[str, np.ndarray]:
    """Return the dimension of an ensemble's members, or "" for none, and their numbers."""
    for each in coordinates:
        is_member = each.text("standard_name") == "realization" or _MEMBERS.fullmatch(each.name)
        if is_member and len(each.sizes) <= 1:
            return "".join(each.sizes), np.nan_to_num(each.values)
    for name, size in variable.sizes.items():
        if _MEMBERS.fullmatch(name):
            return name, np.arange(size)
    return "", np.array(0)


def spread(values: np.ndarray, own: list[str], sizes: dict[str, int]) -> np.ndarray:
    """Return values along the dimensions `own`, repeated along the others of `sizes`."""
    ordered = np.transpose(values, [own.index(name) for name in sizes if name in own])
    shape = [size if name in own else 1 for name, size in sizes.items()]
    return np.broadcast_to(ordered.reshape(shape), list(sizes.values()))
