"""Results as xarray datasets. xarray is optional, and is imported only here."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import xarray

# The dimensions' names, the values, and their unit.
Variable = tuple[Sequence[str], Any, str]


def dataset(
    variables: Mapping[str, Variable], coordinates: Mapping[str, Variable], notes: Mapping[str, Any]
) -> xarray.Dataset:
    """Return a dataset whose variables carry their units, with `notes` as its attributes."""
    try:
        import xarray
    except ModuleNotFoundError:
        raise ModuleNotFoundError(
            "to_xarray() needs xarray. Install it with: pip install xarray", name="xarray"
        ) from None
    data, axes = (
        {
            name: (tuple(dimensions), values, {"units": unit} if unit else {})
            for name, (dimensions, values, unit) in each.items()
        }
        for each in (variables, coordinates)
    )
    return xarray.Dataset(data, axes, dict(notes))


def map_axes(geotransform: Sequence[float], shape: Sequence[int]) -> dict[str, Variable]:
    """Return the y and x of the pixel centres of a north-up map of (rows, columns)."""
    west, width, _, north, _, height = geotransform
    return {
        "y": (["y"], north + height * (np.arange(shape[0]) + 0.5), ""),
        "x": (["x"], west + width * (np.arange(shape[1]) + 0.5), ""),
    }


def as_datetimes(seconds: np.ndarray) -> np.ndarray:
    """Return seconds since 1970 as UTC times, in the nanoseconds that older xarray needs."""
    return seconds.astype("datetime64[s]").astype("datetime64[ns]")
