"""The grid of a NetCDF variable, and the dimensions of its rows and columns."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

import numpy as np

from ...stations.units import LENGTH_UNITS, unit_named
from ..grids import AxesGrid, ListedGrid, ModelGrid
from ..projections import MapProjection, Projection
from .mappings import projection_of
from .variables import Dataset, Variable

# Patterns of a coordinate's name or standard name, and of its unit.
_LONGITUDE = ("x?lon(g|gitude)?", "degrees?_?e(ast)?")
_LATITUDE = ("x?lat(itude)?", "degrees?_?n(orth)?")
_X = "xc?|rlon|west_east|easting|projection_x_coordinate|grid_longitude"
_Y = "yc?|rlat|south_north|northing|projection_y_coordinate|grid_latitude"
# Of cfgrib, whose cut of a single node has no other trace of its projection.
_PROJECTED_TYPES = ("lambert", "polar_stereographic", "rotated_ll")


class Plane(NamedTuple):
    """A variable's grid. A dimension is "" where the file has just a scalar coordinate."""

    grid: ModelGrid
    row_dimension: str
    column_dimension: str


def plane_of(
    variable: Variable, coordinates: list[Variable], dataset: Dataset, known: dict[Any, Any]
) -> Plane | None:
    """Return a variable's grid, or None if it has none. `known` keeps grids, to share them."""
    x, y = (_named(coordinates, pattern) for pattern in (_X, _Y))
    mapping = dataset.variables.get(variable.text("grid_mapping").partition(":")[0])
    projection = projection_of(mapping, _unit_m(x)) if mapping else None
    others = [each for each in coordinates if each not in (x, y)]
    longitude, latitude = (_named(others, *patterns) for patterns in (_LONGITUDE, _LATITUDE))
    if longitude and latitude:
        is_projected = projection or x or variable.text("grib_gridtype") in _PROJECTED_TYPES
        is_listed = longitude.sizes.keys() == latitude.sizes.keys()
        if is_listed and (is_projected or not _is_one_node(longitude, latitude)):
            return _listed(longitude, latitude, x, projection, known)
        return _axes(longitude, latitude, None, known)
    if x and y and (projection or re.fullmatch(_LONGITUDE[1], x.text("units"))):
        return _axes(x, y, projection, known)
    return None


def _named(coordinates: list[Variable], name: str, unit: str = "") -> Variable | None:
    for each in coordinates:
        labels = (each.name.lower(), each.text("standard_name"))
        if any(re.fullmatch(name, label) for label in labels):
            return each
        if unit and re.fullmatch(unit, each.text("units").lower()):
            return each
    return None


def _is_one_node(longitude: Variable, latitude: Variable) -> bool:
    return all(size == 1 for each in (longitude, latitude) for size in each.sizes.values())


def _unit_m(axis: Variable | None) -> float:
    unit = unit_named(axis.text("units"), LENGTH_UNITS) if axis else None
    return unit.si if unit else 1.0


def _axes(
    x: Variable, y: Variable, projection: Projection | None, known: dict[Any, Any]
) -> Plane | None:
    if len(x.sizes) > 1 or len(y.sizes) > 1:
        return None
    across, up = (
        each.values.ravel() * (_unit_m(each) if isinstance(projection, MapProjection) else 1)
        for each in (x, y)
    )
    if not all(len(each) and np.isfinite(each).all() for each in (across, up)):
        return None
    key = (across.tobytes(), up.tobytes(), projection)
    grid = known.setdefault(key, AxesGrid(across, up, projection))
    rows, columns = ("".join(each.sizes) if each.values.size > 1 else "" for each in (y, x))
    return Plane(grid, rows, columns)


def _listed(
    longitude: Variable,
    latitude: Variable,
    x: Variable | None,
    projection: Projection | None,
    known: dict[Any, Any],
) -> Plane | None:
    names = list(latitude.sizes)[-2:]
    if list(longitude.sizes) != list(latitude.sizes):
        return None
    rows, columns = ["", "", *names][-2:]
    # A single dimension that is neither x nor y lists scattered points.
    is_line = x or re.fullmatch(f"{_X}|{_Y}", columns)
    if len(names) == 1 and not is_line and not _is_one_node(longitude, latitude):
        return None
    shape = [latitude.sizes[name] for name in names]
    # WRF repeats its coordinates for each time.
    leading = [1] * (len(latitude.sizes) - len(names))

    def nodes(start: list[int], count: list[int]) -> np.ndarray:
        box = [0] * len(leading) + start, leading + count
        east, north = (each.unpacked(each.read(*box)) for each in (longitude, latitude))
        return np.reshape(east + 1j * north, [1, 1, *count][-2:])

    if x and len(x.sizes) < 2:
        is_transposed = "".join(x.sizes) != columns
    else:
        is_transposed = bool(re.fullmatch(_Y, columns))
    # A continent's coordinates are large, so the files of one model are known by two corners.
    corners = (nodes([end * (n - 1) for n in shape], [1] * len(shape)).item() for end in (0, 1))
    key = (*shape, *corners, is_transposed, projection)
    if key not in known:
        places = nodes([0] * len(shape), shape)
        if not (abs(places.imag) <= 90).all() or not np.isfinite(places).all():
            return None
        known[key] = ListedGrid(places.T if is_transposed else places, projection)
    return Plane(known[key], columns, rows) if is_transposed else Plane(known[key], rows, columns)
