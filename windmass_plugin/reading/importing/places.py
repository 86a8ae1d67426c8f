"""Where a table's rows were measured."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...core.errors import InputError
from ...core.formats import WGS84
from ...core.geometry.crs import spatial_reference, transform
from ..stations.columns import find_column
from ..stations.sensors import Cells
from ..stations.units import words
from ..stations.values import number, text_of
from .options import Position

_DATUMS = {"WGS84": WGS84, "NAD83": "EPSG:4269", "NAD27": "EPSG:4267"}
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(
    rf"([NSEW+\-−]?)\s*{_PART}\s*(?:[°º˚:dD]|DEG)?\s*(?:{_PART}\s*['′’:mM]?\s*(?:{_PART}\s*(?:[\"″”]|''|′′|s(?=\s*[NSEW]))?)?)?\s*([NSEWnsew]?)"
)


@lru_cache(maxsize=4096)
def degrees_of(cell: str, hemispheres: str) -> float:
    """Parse decimal degrees, or degrees, minutes and seconds. `hemispheres` is "NS" or "EW"."""
    text = text_of(cell)
    if " " not in text and not math.isnan(number(text)):
        return number(text)
    match = _SEXAGESIMAL.fullmatch(re.sub(r"(?<=\d)m\s*([\d.,]+)s$", r"'\1", text))
    if match is None:
        return math.nan
    degrees, minutes, seconds = (number(part or 0) for part in match.groups()[1:4])
    signs = (match[1] + match[5]).upper()
    if set(signs) - set(f"+-−{hemispheres}"):
        raise InputError(
            f"The coordinate '{text}' is in the other one's column. Swap longitude and latitude."
        )
    if max(minutes, seconds) >= 60:
        return math.nan
    return (degrees + minutes / 60 + seconds / 3600) * (-1 if set(signs) & set("-−SW") else 1)


class PlaceReader:
    """Reads a row's coordinates; `crs` is the one that the user gave, if any."""

    def __init__(
        self,
        names: Sequence[str],
        crs: str | None,
        crs_is_geographic: bool,
        chosen: Sequence[str | None] = (None, None),
    ) -> None:
        angles = [find_column(axis, None, names) for axis in ("longitude", "latitude")]
        metres = [find_column(axis, name, names) for axis, name in zip("xy", chosen)]
        if any(chosen):
            angles = [own or angle for own, angle in zip(metres, angles)]
        self._in_degrees = all(angles) and not (all(metres) and crs and not crs_is_geographic)
        self.columns = [name for name in (angles if self._in_degrees else metres) if name]
        # A column such as "Longitude (W)" counts westward.
        self._signs = [
            -1 if re.search(r" (w|west|s|south)$", words(name)) else 1 for name in self.columns
        ]
        self._angles_crs = crs if crs and crs_is_geographic else WGS84
        self._projected_crs = None if crs_is_geographic else crs
        self._crs_is_geographic = crs_is_geographic
        # WindNinja says in each row whether its coordinates are projected, and on which datum.
        self._system, self._datum = (
            next((name for name in names if words(name).startswith(start)), "")
            for start in ("coord sys", "datum wgs")
        )
        self._parts = [
            [
                name
                for name in names
                if re.fullmatch(rf"{axis}\w* (min|sec|hem|dir)\w*", words(name))
            ]
            for axis in ("lon", "lat")
        ]
        # All the columns that it reads.
        self.sources = [*self.columns, self._system, self._datum, *self._parts[0], *self._parts[1]]

    def __call__(self, cells: Cells) -> Position | None:
        """Return the row's position: NaN if it has none, and None if the table has none."""
        if len(self.columns) < 2:
            return None
        x, y = ("" if cells[column] is None else str(cells[column]) for column in self.columns)
        projected = text_of(cells.get(self._system)).upper() == "PROJCS"
        if projected or not (self._in_degrees or self._crs_is_geographic):
            return Position(complex(number(x), number(y)), self._projected_crs)
        x, y = (
            " ".join([text, *(str(cells[p]) for p in parts)])
            for text, parts in zip((x, y), self._parts)
        )
        longitude, latitude = degrees_of(x, "EW"), degrees_of(y, "NS")
        longitude, latitude = (
            -abs(a) if sign < 0 else a for a, sign in zip((longitude, latitude), self._signs)
        )
        if abs(latitude) > 90 or abs(longitude) > 360 or (longitude, latitude) == (0, 0):
            longitude = latitude = math.nan
        longitude -= 360 * (longitude > 180)
        crs = _DATUMS.get(text_of(cells.get(self._datum)).upper(), self._angles_crs)
        return Position(complex(longitude, latitude), crs)


def longitude_of(position: Position) -> float:
    """Return a position's longitude; NaN if its CRS is unknown."""
    if position.crs is None:
        return math.nan
    crs = spatial_reference(position.crs)
    return float(transform(np.array([position.place]), crs, spatial_reference(WGS84))[0].real)


def position_at(longitude: float, latitude: float) -> Position | None:
    """Return the position in WGS 84; None for no such place, or for a logger's unset 0, 0."""
    if not (abs(latitude) <= 90 and abs(longitude) <= 360) or latitude == longitude == 0:
        return None
    return Position(complex(longitude - 360 * (longitude > 180), latitude), WGS84)
