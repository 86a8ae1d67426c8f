"""Finding the winds in a NetCDF file."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from ....core.errors import InputError
from ....core.progress import Progress
from ..fields import (
    HIGHEST_M,
    LOWEST_M,
    Contents,
    Field,
    GriddedFile,
    North,
    Quantity,
    long_means_refusal,
)
from ..files import reading
from .coordinates import coordinates_of, height_coordinate, member_numbers, spread
from .geometry import plane_of
from .length import is_cut_off
from .meanings import named_height, north_of, points_downwind, provenance, quantity_of, unit_size
from .times import is_long_mean, mean_period, times_of
from .values import Address, open_values
from .variables import Dataset, Variable, open_dataset

# ERA5's final and preliminary values lie side by side along this, each missing where the other is.
_VERSIONS = "expver"
_REANALYSES = re.compile(r"reanalys|hindcast|era5|merra|cerra|nora3")


class _UnusableError(Exception):
    """A wind cannot be used, though others in the file may be."""


def scan_netcdf(file: GriddedFile, known: dict[Any, Any], progress: Progress) -> Contents:
    """Return a file's winds. `known` keeps the grids of earlier files, which are then shared."""
    with reading(file.name):
        if is_cut_off(file.path):
            raise InputError(file.unreadable)
    contents = Contents(file, open_values, _list_variables)
    with open_dataset(file) as dataset:
        for variable in dataset.variables.values():
            if quantity := quantity_of(variable):
                progress.check()
                try:
                    fields = _fields(variable, quantity, dataset, file.name, known)
                except _UnusableError as reason:
                    contents.refusals.append(str(reason))
                    continue
                contents.fields += fields
                if fields and quantity is not Quantity.DIRECTION and not variable.text("units"):
                    contents.warnings.append(f"'{variable.name}' has no unit; m/s is assumed.")
    return contents


def _fields(
    variable: Variable, quantity: Quantity, dataset: Dataset, name: str, known: dict[Any, Any]
) -> list[Field]:
    """A field along the longest dimension of time, for each index of the other dimensions."""
    subject = f"The wind '{variable.name}' of '{name}'"
    coordinates = coordinates_of(variable, dataset)
    heights_along, heights = _heights(variable, coordinates)
    if not ((heights >= LOWEST_M) & (heights <= HIGHEST_M)).any() or 0 in variable.sizes.values():
        return []
    if is_long_mean(variable, dataset):
        raise _UnusableError(long_means_refusal(name))
    factor = unit_size(variable, quantity)
    if factor is None:
        raise _UnusableError(
            f"{subject} is in '{variable.text('units')}', which is not understood. Convert it to "
            "m/s or degrees."
        )
    plane = plane_of(variable, coordinates, dataset, known)
    if plane is None:
        raise _UnusableError(
            f"{subject} is not on a grid with longitudes and latitudes, or with a known "
            "projection. Download it as a grid, with its longitudes and latitudes."
        )
    sizes = {key: size for key, size in variable.sizes.items() if key not in plane[1:]}
    times = times_of(coordinates, sizes, name)
    if times is None:
        raise _UnusableError(f"{subject} has no date and time. Download it with its times.")
    members_along, members = member_numbers(variable, coordinates)
    explained = {*times.dimensions, heights_along, members_along, _VERSIONS}
    unexplained = [key for key, size in sizes.items() if size > 1 and key not in explained]
    if unexplained or not {heights_along, members_along} <= {"", *sizes}:
        raise _UnusableError(
            f"{subject} varies along '{(*unexplained, heights_along)[0]}', which is not a time, "
            "a height above ground or an ensemble's member. Save one value of it by itself."
        )
    heights = spread(heights, [heights_along] if heights_along else [], sizes)
    members = spread(members, [members_along] if members_along else [], sizes)
    along = max(sorted(times.dimensions), key=sizes.__getitem__, default="")
    others = [key for key in sizes if key != along]
    is_component = quantity in (Quantity.U, Quantity.V)
    north = north_of(variable, dataset) if is_component else North.TRUE
    mean_over_s = mean_period(variable, times, dataset)
    is_reanalysis = bool(_REANALYSES.search(provenance(dataset)))
    fields = []
    for index in np.ndindex(*(sizes[key] for key in others)):
        fixed = dict(zip(others, index))
        line = tuple(fixed.get(key, slice(None)) for key in sizes)
        valid, leads, height, member = (
            np.atleast_1d(each[line]) for each in (times.valid, times.leads, heights, members)
        )
        steps = np.flatnonzero(np.isfinite(valid))
        if len(steps) and LOWEST_M <= height[0] <= HIGHEST_M:
            dimensions = along, plane.row_dimension, plane.column_dimension
            fields.append(
                Field(
                    quantity,
                    float(height[0]),
                    plane.grid,
                    valid[steps].astype(np.int64),
                    leads[steps].astype(np.int64),
                    Address(
                        variable.name, dimensions, fixed, steps, factor, points_downwind(variable)
                    ),
                    north,
                    int(member[0]),
                    mean_over_s,
                    is_reanalysis,
                )
            )
    return fields


def _heights(variable: Variable, coordinates: list[Variable]) -> tuple[str, np.ndarray]:
    """The dimension of the heights, or "" for none, and their metres; NaN if unknown."""
    found, named = height_coordinate(coordinates), named_height(variable)
    # Merged files keep one scalar height for all their variables, so a name counts for more.
    if found and (found[0].sizes or named is None):
        return "".join(found[0].sizes), found[1]
    return "", np.array(np.nan if named is None else named)


def _list_variables(file: GriddedFile) -> list[str]:
    with open_dataset(file) as dataset:
        variables = dataset.variables.values()
        coordinates = {key for v in variables for key in (*v.sizes, *v.text("coordinates").split())}
        return [
            f"{each.name} ({each.text('long_name')})" if each.text("long_name") else each.name
            for each in variables
            if each.sizes and each.name not in coordinates
        ]
